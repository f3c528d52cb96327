"""Interprets arrays' attributes: by netCDF's CF conventions, or as legacy QCoDeS sets them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from physics.files.maps.variables import TEXT_ATTRIBUTES, Unpacking, Variable, described

# An array's name, values, dimensions and attributes.
Entry = tuple[str, Any, tuple[str, ...], Mapping[str, Any]]


def from_netcdf(arrays: list[Entry]) -> list[Variable]:
    """Variables with their units, true values and NaN for missing ones, as the attributes say."""
    variables, gathered = [], {}
    for name, values, dimensions, attributes in arrays:
        texts = {key: _text(attributes.get(key)) for key in TEXT_ATTRIBUTES}
        if texts["compress"]:
            gathered[name] = (values, texts["compress"].split())
            continue
        dimensions = dimensions if len(dimensions) == values.ndim else ()
        variables.append(described(name, _unpacked(values, attributes), dimensions, texts))
    # An interrupted sweep may be saved as a list of points, each with its flat index in the planned
    # grid ("compression by gathering"). Each point gets its own voltages from that index.
    numbers = {variable.alias: n for n, variable in enumerate(variables)}
    for name, (index, axes) in gathered.items():
        places = np.unravel_index(index, [len(variables[numbers[axis]].values) for axis in axes])
        for axis, place in zip(axes, places, strict=True):
            whole = variables[numbers[axis]]
            variables[numbers[axis]] = replace(
                whole, values=whole.values[place], dimensions=(name,)
            )
    return variables


def _text(value: object) -> str:
    text = value[:400].decode(errors="replace") if isinstance(value, bytes) else value
    # A lone byte above ASCII is most often the µ of a unit.
    return text[:400].replace("\ufffdV", "µV") if isinstance(text, str) else ""


def _numbers(attributes: Mapping[str, Any], key: str) -> list[Any]:
    given = np.ravel(attributes.get(key, ()))
    return list(given) if given.dtype.kind in "fiub" else []


def _packing(attributes: Mapping[str, Any]) -> tuple[float, float] | None:
    """The scale and the offset that turn the stored numbers into values, if there are any."""
    scale, offset = _numbers(attributes, "scale_factor"), _numbers(attributes, "add_offset")
    return (float([*scale, 1][0]), [*offset, 0][0]) if scale or offset else None


def _unpacked(stored: Any, attributes: Mapping[str, Any]) -> Any:
    values = stored
    for key in ("_FillValue", "missing_value"):
        for marker in filter(np.isfinite, _numbers(attributes, key)[:1]):
            values = np.where(stored == marker, np.nan, values)
    if packing := _packing(attributes):
        values = values * packing[0] + packing[1]
    return _within_valid_range(values, stored, attributes)


def _within_valid_range(values: Any, stored: Any, attributes: Mapping[str, Any]) -> Any:
    """`values` with NaN where they lie outside the file's valid range.

    The range applies to the numbers as they are `stored`, before any scale and offset.
    """
    both = _numbers(attributes, "valid_range")
    lowest = both[:1] if len(both) == 2 else _numbers(attributes, "valid_min")[:1]
    highest = both[1:] if len(both) == 2 else _numbers(attributes, "valid_max")[:1]
    for limits, is_beyond in ((lowest, np.less), (highest, np.greater)):
        for limit in limits:
            # But if integers are stored and the limit is a float, it is meant for the values.
            is_unpacked = stored.dtype.kind in "iu" and limit.dtype.kind == "f"
            # As a Python number, the limit is rounded to the precision of the values.
            beyond = is_beyond((values if is_unpacked else stored).real, limit.item())
            values = np.where(beyond, np.nan, values) if beyond.any() else values
    return values


def from_decoded(name: str, array: Any) -> Entry:
    """The entry for an array of xarray.

    xarray has already applied a file's scale and offset to the values, but not to their valid
    range. So the stored numbers are worked out again here, to compare them with that range.
    """
    values, attributes = np.asarray(array), array.attrs
    encoding = getattr(array, "encoding", {})
    if packing := _packing(encoding):
        stored = (values - packing[1]) / packing[0]
        if np.dtype(encoding.get("dtype", float)).kind in "iu":
            stored = np.rint(stored).astype(np.int64)
        values = _within_valid_range(values, stored, attributes)
        attributes = {key: v for key, v in attributes.items() if not str(key).startswith("valid_")}
    return name, values, tuple(map(str, array.dims)), attributes


def from_legacy_qcodes(entries: list[Entry], unpacking: Unpacking) -> list[Entry]:
    """Restores the shapes of arrays that legacy QCoDeS wrote; any others stay as they are.

    That program stores each array as one column, with the planned shape and the gates as
    attributes.
    """
    shapes, sizes = {}, {}
    for name, values, _, attributes in entries:
        shape = tuple(map(int, _numbers(attributes, "shape")))
        if shape and min(shape) > 0 and 0 < values.size == len(values) <= math.prod(shape):
            shapes[name], sizes[name] = shape, (math.prod(shape), values.itemsize)
    admitted = unpacking.admit(sizes)
    others = [entry for entry in entries if entry[0] not in shapes]
    return [_reshaped(e, shapes[e[0]]) for e in entries if e[0] in admitted] + others


def _reshaped(entry: Entry, shape: tuple[int, ...]) -> Entry:
    name, values, _, attributes = entry
    # A sweep that was stopped has written only its first points.
    rest = np.full(math.prod(shape) - values.size, np.nan)
    values = np.concatenate([values.ravel(), rest]).reshape(shape)
    # "set_arrays" names the gate along each side. A gate's own array lists only the gates that are
    # swept more slowly, so its own name is added for the last side.
    dimensions = (*map(str, attributes.get("set_arrays", ())), name.rpartition("/")[2])
    # Some versions write the unit as Python prints a list: ['mV'].
    units = {key: _text(attributes.get(key)).strip("[]'") for key in ("unit", "units")}
    label = attributes.get("long_name") or attributes.get("label")
    return name, values, dimensions[: len(shape)], {**attributes, **units, "long_name": label}
