"""Opens a measured map from a file, its bytes, or arrays. docs/measured-maps.md lists the forms."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from physics.base import Notice, ScenarioError, Weight
from physics.base.checks import flag, quote
from physics.base.interrupt import InterruptError
from physics.files.maps import binary, conventions, foreign
from physics.files.maps.arrange import PARTS, Instructions
from physics.files.maps.matlab import is_matlab, read_matlab_5
from physics.files.maps.measured import MAX_POINTS, MeasuredMap, check_points
from physics.files.maps.ranges import read_range
from physics.files.maps.search import columns_of, find_map, is_wide
from physics.files.maps.text import read_text
from physics.files.maps.variables import Unpacking, Variable, is_called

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
    x_range: str | Sequence[float | str] | None = None,
    y_range: str | Sequence[float | str] | None = None,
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
    x_range, y_range: for a matrix z[y, x] that was saved without its voltages, those of its first
        and last column, and of its first and last row. Numbers are in `unit`, or else in V, and
        a text such as "-8mV,8mV" has its own unit. With `transpose` the matrix is z[x, y].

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
    ranges = read_range("x", x_range), read_range("y", y_range)
    unpacking, order_known, names_decide = Unpacking(), False, False
    with np.errstate(all="ignore"):
        if isinstance(source, bytes | bytearray):
            content = bytes(source)
            variables = _parse(content, unpacking)
            names_decide = is_matlab(content) or _are_waves(content, variables)
        elif hasattr(source, "coords"):
            variables = _from_xarray(source, unpacking)
        else:
            axes = {
                n: v
                for n, v, span in zip("xy", (x, y), ranges, strict=True)
                if v is not None or not span
            }
            variables, signal = _from_arrays(axes | {"signal": source}), _own_name(signal)
            x, y = ("x" if "x" in axes else None), ("y" if "y" in axes else None)
            order_known = True
        if not (isinstance(x, str | None) and isinstance(y, str | None)):
            raise ScenarioError("x and y must be names, since this source has its own voltages.")
        name, _, part = (signal or "").rpartition(".")
        name, part = (name, part) if part in PARTS else (signal or "", "")
        transpose = flag("transpose", transpose)
        choices = Instructions(
            x, y, name, part, (units[0], units[1]), ranges, transpose, order_known
        )
        left_out = " ".join(unpacking.left_out[:3])
        try:
            measured = find_map(variables, choices)
        except ScenarioError as refusal:
            raise refusal.after(left_out) if left_out else refusal from None
        # In MATLAB, meshgrid puts x along the last side but ndgrid along the first, as Igor does.
        # So the order does not tell which gate is x. Arrays named x and y decide it by their names.
        first, second, _ = measured.names
        is_free = names_decide and not (x or y or any(ranges))
        if is_free and is_called(first, "y") and is_called(second, "x"):
            measured = find_map(variables, replace(choices, x=second, y=first))
    notice = Notice("arrays_left_out", Weight.REMARK, f"Not all arrays are read. {left_out}")
    return replace(measured, notices=(*measured.notices, notice)) if left_out else measured


def _are_waves(content: bytes, variables: list[Variable]) -> bool:
    """Whether it is a text that holds lists of voltages apart from its matrix, as Igor's does."""
    return len(variables) > 1 and not (is_binary(content) or variables[0].dimensions)


def names_in(content: bytes) -> list[str]:
    """The names of a file's arrays or columns; none if it cannot be read."""
    try:
        with np.errstate(all="ignore"):
            variables = [v for v in _parse(content, Unpacking()) if v.values.size > 1]
    except ScenarioError:
        return []
    columns = [c for v in variables for c in (v.columns if is_wide(v) else columns_of(v))]
    return list(dict.fromkeys(variable.name for variable in variables + columns))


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


def _parse(content: bytes, unpacking: Unpacking) -> list[Variable]:
    _check_length(len(content))
    reader: Callable[[bytes, Unpacking], list[Variable]]
    if content.startswith(_ZIP):
        reader, kind = binary.read_npz, "npz"
    elif content.startswith(_NETCDF):
        reader, kind = binary.read_classic_netcdf, "netCDF"
    elif _is_hdf5(content) or content.startswith(b"MATLAB 7.3 MAT-file"):
        reader, kind = binary.read_hdf5, "MATLAB" if is_matlab(content) else "HDF5"
    elif is_matlab(content):
        reader, kind = read_matlab_5, "MATLAB"
    elif what := foreign.foreign_format(content):
        raise foreign.refusal(what)
    else:
        return read_text(content)
    # Whatever a library raises for a damaged file becomes a refusal.
    try:
        return reader(content, unpacking)
    except (ScenarioError, InterruptError, MemoryError):
        raise
    except Exception as error:
        raise ScenarioError(
            f"The {kind} file is damaged or incomplete: {quote(str(error))}. Export it again."
        ) from error


def _from_xarray(source: Any, unpacking: Unpacking) -> list[Variable]:
    signals = getattr(source, "data_vars", None)
    if signals is None:
        signals = {"signal" if source.name is None else source.name: source}
    arrays = {str(n): a for n, a in {**source.coords, **signals}.items() if a.dtype.kind in "fiucb"}
    sizes = {name: (math.prod(a.shape), a.dtype.itemsize) for name, a in arrays.items()}
    entries = [conventions.from_decoded(name, arrays[name]) for name in unpacking.admit(sizes)]
    return conventions.from_netcdf(entries)


def _from_arrays(arrays: dict[str, object]) -> list[Variable]:
    """The signal comes last. An axis that is given by its range has no array."""
    variables = []
    for name, given in arrays.items():
        try:
            array = np.asanyarray(given)
        except ValueError:
            array = np.array(None)
        if array.dtype.kind not in "fiucb" or array.size < 2:
            raise ScenarioError(
                f"{name} must be an array of numbers, as in load_map(values, x=x, y=y), but is "
                f"{quote(given)}. For even steps, x_range and y_range can stand in for x and y."
            )
        if array.size > MAX_POINTS:
            check_points(*array.shape)
        if np.ma.is_masked(array):
            array = np.where(np.ma.getmaskarray(array), np.nan, array)
        variables.append(Variable(name, np.asarray(array)))
    shape = variables[-1].values.shape
    if any(v.values.shape != shape and v.values.size not in shape for v in variables):
        sizes = ", ".join(f"{v.name} {v.values.shape}" for v in variables)
        raise ScenarioError(f"The signal must have the shape (y, x), but the shapes are {sizes}.")
    return variables
