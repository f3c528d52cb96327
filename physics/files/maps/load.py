"""Opens a measured map from a file, its bytes, or arrays. docs/measured-maps.md lists the forms."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from physics.base import ScenarioError
from physics.base.checks import quote
from physics.base.interrupt import InterruptError
from physics.files.maps import binary
from physics.files.maps.arrange import arrange
from physics.files.maps.measured import MeasuredMap
from physics.files.maps.text import read_text
from physics.files.maps.variables import SizeLimit, Variable

MAX_MAP_BYTES = 400_000_000
_HDF5 = b"\x89HDF\r\n\x1a\n"


def load_map(
    source: str | os.PathLike[str] | bytes | ArrayLike,
    *,
    x: str | ArrayLike | None = None,
    y: str | ArrayLike | None = None,
    signal: str | None = None,
    unit: str | tuple[str, str] | None = None,
) -> MeasuredMap:
    """A map from a path, a file's bytes, an xarray DataArray or Dataset, or an array of values.

    x, y: the names of the left and the right island's gate; by default x is the fast axis. For
        an array of values, the voltages: one for each column and row, or one for each value.
    signal: its name; for a complex one also with ".real", ".imag", ".abs" or ".phase". By
        default, the one with the most structure.
    unit: "V", "mV" or "µV", for both axes or as a pair, in place of what the file says.
    """
    units = tuple(unit) if isinstance(unit, tuple | list) else (unit, unit)
    if len(units) != 2:
        raise ScenarioError(f"unit must be one unit, or one for each axis, but is {quote(unit)}.")
    if isinstance(source, str | os.PathLike):
        source = _read(Path(source))
    with np.errstate(all="ignore"):
        if isinstance(source, bytes | bytearray):
            variables = _parse(bytes(source))
        elif hasattr(source, "coords"):
            variables = _from_xarray(source)
        else:
            variables, x, y, signal = _from_arrays(source, x, y), "x", "y", _own_name(signal)
        if not (isinstance(x, str | None) and isinstance(y, str | None)):
            raise ScenarioError("x and y must be names, since this source has its own voltages.")
        return arrange(variables, x, y, signal, (units[0], units[1]))


def names_in(content: bytes) -> list[str]:
    """Those of a file's arrays or columns; none if it cannot be read."""
    try:
        with np.errstate(all="ignore"):
            return [variable.name for variable in _parse(content) if variable.values.size > 1]
    except ScenarioError:
        return []


def is_binary(content: bytes) -> bool:
    """Whether it begins as npz, npy, netCDF, HDF5 or a database does."""
    marks = (b"PK\x03", b"CDF\x01", b"CDF\x02", b"\x93NUMPY", b"SQLite format")
    return content.startswith(marks) or _is_hdf5(content)


def _is_hdf5(content: bytes) -> bool:
    # MATLAB and others put a block of their own in front.
    return any(content.startswith(_HDF5, start) for start in (0, 512, 1024, 2048))


def _own_name(signal: str | None) -> str:
    return f"signal.{signal.rpartition('.')[2]}" if signal and signal != "signal" else "signal"


def _read(path: Path) -> bytes:
    try:
        _check_length(path.stat().st_size)
        with path.open("rb") as file:
            return file.read(path.stat().st_size or MAX_MAP_BYTES + 1)
    except (OSError, UnicodeError) as error:
        raise ScenarioError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from error


def _check_length(length: int) -> None:
    if length > MAX_MAP_BYTES:
        raise ScenarioError(f"The file must be at most {MAX_MAP_BYTES // 10**6} MB, but is more.")


def _parse(content: bytes) -> list[Variable]:
    _check_length(len(content))
    if content.startswith(b"PK"):
        return _guarded(binary.read_npz, content, "npz")
    if content.startswith((b"CDF\x01", b"CDF\x02")):
        return _guarded(binary.read_classic_netcdf, content, "netCDF")
    if _is_hdf5(content):
        return _guarded(binary.read_hdf5, content, "HDF5")
    if content.startswith(b"\x93NUMPY"):
        raise ScenarioError("An npy file has no voltages. Save x, y and the signal with savez.")
    if content.startswith(b"SQLite format"):
        raise ScenarioError("The file is a database. Export the run as netCDF or CSV.")
    return read_text(content)


def _guarded(
    reader: Callable[[bytes], list[Variable]], content: bytes, kind: str
) -> list[Variable]:
    """The libraries raise all kinds of errors for a damaged file; an interruption must pass."""
    try:
        return reader(content)
    except (ScenarioError, InterruptError, MemoryError):
        raise
    except Exception as error:
        raise ScenarioError(
            f"The {kind} file is damaged or incomplete: {quote(str(error))}. Export it again."
        ) from error


def _from_xarray(source: Any) -> list[Variable]:
    signals = getattr(source, "data_vars", None)
    if signals is None:
        signals = {"signal" if source.name is None else source.name: source}
    limit, arrays = SizeLimit(), []
    for name, array in {**source.coords, **signals}.items():
        if array.dtype.kind in "fiucb":
            limit.add(array.shape, array.dtype.itemsize)
            arrays.append((str(name), np.asarray(array), tuple(map(str, array.dims)), array.attrs))
    return binary.from_netcdf(arrays)


def _from_arrays(values: object, x: object, y: object) -> list[Variable]:
    variables = []
    for name, given in (("x", x), ("y", y), ("signal", values)):
        try:
            array = np.asanyarray(given)
        except ValueError:
            array = np.array(None)
        if array.dtype.kind not in "fiucb" or array.size < 2:
            raise ScenarioError(
                f"{name} must be an array of numbers, as in load_map(values, x=x, y=y), but is "
                f"{quote(given)}."
            )
        SizeLimit().add(array.shape, array.itemsize)
        if np.ma.is_masked(array):
            array = np.where(np.ma.getmaskarray(array), np.nan, array)
        variables.append(Variable(name, np.asarray(array)))
    shape = variables[2].values.shape
    if any(v.values.shape != shape and v.values.size not in shape for v in variables):
        sizes = ", ".join(f"{v.name} {v.values.shape}" for v in variables)
        raise ScenarioError(f"The signal must have the shape (y, x), but the shapes are {sizes}.")
    return variables
