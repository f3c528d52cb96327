"""Opens a measured map from a file, its bytes, or arrays. docs/measured-maps.md lists the forms."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from physics.base import ScenarioError
from physics.base.checks import flag, quote
from physics.base.interrupt import InterruptError
from physics.files.maps import binary, conventions, foreign
from physics.files.maps.arrange import arrange
from physics.files.maps.matlab import is_matlab
from physics.files.maps.measured import MeasuredMap
from physics.files.maps.text import read_text
from physics.files.maps.variables import SizeLimit, Variable, is_called

_MOST_BYTES = 400_000_000
# The first bytes of each format. Those of zip include the byte after "PK", since a heading could
# begin with these two letters.
_ZIP = (b"PK\x03", b"PK\x05")
_NETCDF = (b"CDF\x01", b"CDF\x02")
_HDF5 = b"\x89HDF\r\n\x1a\n"


def load_map(
    source: str | os.PathLike[str] | bytes | ArrayLike,
    *,
    x: str | ArrayLike | None = None,
    y: str | ArrayLike | None = None,
    signal: str | None = None,
    unit: str | tuple[str, str] | None = None,
    transpose: bool = False,
) -> MeasuredMap:
    """Read a measured map: one signal over the voltages of two gates.

    source: a path, a file's bytes, an xarray DataArray or Dataset, or an array of values. A file
        may be a table of text, or in the npz, netCDF, HDF5 or MATLAB format.
    x, y: the names of the left and the right island's gate; by default x is the fast axis. For
        an array of values, the voltages: one for each column and row, or one for each value.
    signal: its name; for a complex one also with ".real", ".imag", ".abs" or ".phase". By
        default, the one with the most structure.
    unit: "V", "mV" or "µV", for both axes or as a pair, in place of what the file says.
    transpose: read a square array between two lists of voltages as z[x, y], not as z[y, x].
        Naming x or y never does that: it leaves each value at its own pair of voltages.

    The result is a `MeasuredMap`. Its `x` and `y` rise and are in V, and its `values` have the
    shape (len(y), len(x)) and keep their unit. Read its notices: they say how the source was
    understood.

    >>> import numpy as np
    >>> import islandpump as ip
    >>> x, y = np.linspace(0, 20, 41), np.linspace(10, -10, 21)  # in mV
    >>> measured = ip.load_map(np.sin(x + y[:, None]), x=x, y=y, unit="mV")
    >>> measured.values.shape, measured.y[[0, -1]]
    ((21, 41), array([-0.01,  0.01]))
    """
    units = tuple(unit) if isinstance(unit, tuple | list) else (unit, unit)
    if len(units) != 2:
        raise ScenarioError(f"unit must be one unit, or one for each axis, but is {quote(unit)}.")
    if isinstance(source, str | os.PathLike):
        source = _read(Path(source))
    transpose, order_known, from_matlab = flag("transpose", transpose), False, False
    with np.errstate(all="ignore"):
        if isinstance(source, bytes | bytearray):
            variables, from_matlab = _parse(bytes(source)), is_matlab(bytes(source[:128]))
        elif hasattr(source, "coords"):
            variables = _from_xarray(source)
        else:
            variables, x, y, signal = _from_arrays(source, x, y), "x", "y", _own_name(signal)
            order_known = True
        if not (isinstance(x, str | None) and isinstance(y, str | None)):
            raise ScenarioError("x and y must be names, since this source has its own voltages.")
        arranged = partial(
            arrange,
            variables,
            signal=signal,
            units=(units[0], units[1]),
            transpose=transpose,
            order_known=order_known,
        )
        measured = arranged(x, y)
        # In MATLAB, meshgrid puts x along the last side but ndgrid along the first, so the order
        # does not tell which gate is x. If the arrays are named x and y, their names decide.
        first, second, _ = measured.names
        if from_matlab and not (x or y) and is_called(first, "y") and is_called(second, "x"):
            return arranged(second, first)
        return measured


def names_in(content: bytes) -> list[str]:
    """The names of a file's arrays or columns; none if it cannot be read."""
    try:
        with np.errstate(all="ignore"):
            return [variable.name for variable in _parse(content) if variable.values.size > 1]
    except ScenarioError:
        return []


def is_binary(content: bytes) -> bool:
    """Whether the file is in a binary format that we recognise, even one that we cannot read."""
    is_read = content.startswith(_ZIP + _NETCDF) or _is_hdf5(content) or is_matlab(content)
    return is_read or bool(foreign.foreign_format(content))


def _is_hdf5(content: bytes) -> bool:
    # MATLAB and others put a block of their own in front.
    return any(content.startswith(_HDF5, start) for start in (0, 512, 1024, 2048))


def _own_name(signal: str | None) -> str:
    """What to ask for in a bare array, which is called "signal": "abs" becomes "signal.abs"."""
    return f"signal.{signal.rpartition('.')[2]}" if signal and signal != "signal" else "signal"


def _read(path: Path) -> bytes:
    try:
        _check_length(path.stat().st_size)
        with path.open("rb") as file:
            return file.read(path.stat().st_size or _MOST_BYTES + 1)
    except (OSError, UnicodeError) as error:
        raise ScenarioError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from error


def _check_length(length: int) -> None:
    if length > _MOST_BYTES:
        raise ScenarioError(f"The file must be at most {_MOST_BYTES // 10**6} MB, but is more.")


def _parse(content: bytes) -> list[Variable]:
    _check_length(len(content))
    if content.startswith(_ZIP):
        return _guarded(binary.read_npz, content, "npz")
    if content.startswith(_NETCDF):
        return _guarded(binary.read_classic_netcdf, content, "netCDF")
    if _is_hdf5(content) or content.startswith(b"MATLAB 7.3 MAT-file"):
        return _guarded(binary.read_hdf5, content, "MATLAB" if is_matlab(content) else "HDF5")
    if is_matlab(content):
        return _guarded(binary.read_matlab_5, content, "MATLAB")
    if what := foreign.foreign_format(content):
        raise foreign.refusal(what)
    return read_text(content)


def _guarded(
    reader: Callable[[bytes], list[Variable]], content: bytes, kind: str
) -> list[Variable]:
    """Runs `reader`, and turns whatever a library raises for a damaged file into a refusal."""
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
            arrays.append(conventions.from_decoded(str(name), array))
    return conventions.from_netcdf(arrays)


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
