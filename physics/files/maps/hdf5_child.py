"""A program that unpacks an HDF5 file from stdin, since a damaged one can crash the library.

Its two arguments are the most numbers allowed in one array, and in all of them together. It writes
a line of JSON, and then each array as npy. The JSON has "entries" with the arrays' names,
dimensions and attributes, and "left_out" with the name of each that is not read and the reason. For
a log of Labber it has only "labber". The program imports nothing of the package, so that it starts
quickly.
"""

import io
import json
import math
import re
import sys
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

_MAX_ENTRIES = 10_000
_MAX_CHUNKS = 200_000
# Deflate, shuffle, checksum, szip, n-bit, scale-offset and LZF. Any other would load a plug-in.
_FILTERS = {1, 2, 3, 4, 5, 6, 32000}
_ATTRIBUTES = (
    *("long_name", "units", "unit", "compress", "NAME", "label"),
    *("_FillValue", "missing_value", "scale_factor", "add_offset", "valid_min", "valid_max"),
)
_LIST_ATTRIBUTES = ("valid_range", "shape", "set_arrays")
_LONGEST_LIST = 32  # NumPy's arrays once had at most this many dimensions
_MATLAB_NUMBERS = re.compile(r"double|single|logical|u?int\d+|struct")
_OUTSIDE = "is a link to data outside the file, which is never followed. Save the data in the file."


# For each entry that is not read, its name and the reason, which is blank if it is too large.
_LeftOut = list[tuple[str, str]]


def _datasets(file: Any, left_out: _LeftOut) -> Iterator[tuple[Any, str]]:
    """Each array of numbers in the file, with its path.

    Soft links are skipped, since whatever they point to inside the file is found anyway.
    """
    groups, seen, count = [("", file["/"])], {file["/"]}, 0
    while groups:
        prefix, group = groups.pop(0)
        for name in group:
            path, link = f"{prefix}{name}", group.get(name, getlink=True)
            if (count := count + 1) > _MAX_ENTRIES:
                left_out.append((path, f"and the rest are past the {_MAX_ENTRIES}th entry."))
                return
            if isinstance(link, h5py.SoftLink):
                continue
            if not isinstance(link, h5py.HardLink):
                left_out.append((path, _OUTSIDE))
                continue
            if (entry := group[name]) in seen or _is_matlab_extra(entry, path):
                continue
            seen.add(entry)
            if isinstance(entry, h5py.Group):
                groups.append((f"{path}/", entry))
            elif isinstance(entry, h5py.Dataset):
                if entry.is_virtual or entry.external:
                    left_out.append((path, _OUTSIDE))
                elif (
                    entry.shape
                    and all(entry.shape)
                    and (_is_numeric(entry.dtype) or _fields(entry))
                ):
                    yield entry, path


def _is_matlab_extra(entry: Any, path: str) -> bool:
    """Whether it is no data, although MATLAB stores it as numbers.

    That holds for texts, objects, cells, and empty and sparse arrays.
    """
    given = entry.attrs
    if path in ("#refs#", "#subsystem#") or "MATLAB_empty" in given or "MATLAB_sparse" in given:
        return True
    return not _MATLAB_NUMBERS.fullmatch(str(_plain(given.get("MATLAB_class", "double"))))


def _is_labber(file: Any) -> bool:
    data = file["Data"] if isinstance(file.get("Data", getlink=True), h5py.HardLink) else None
    has_channels = isinstance(data, h5py.Group) and "Channel names" in data
    return has_channels or ("Step list" in file and "Log list" in file)


def _is_complex(dtype: Any) -> bool:
    """Whether each entry is a pair of floats, named as a real and an imaginary part."""
    names = tuple(name.lower() for name in dtype.names or ())
    known = names in (("r", "i"), ("re", "im"), ("real", "imag"))
    return known and all(dtype[i].kind == "f" for i in (0, 1))


def _is_numeric(dtype: Any) -> bool:
    return dtype.kind in "fiucb" or _is_complex(dtype)


def _fields(dataset: Any) -> list[str]:
    """The columns of numbers in a table of records; none for any other array."""
    names = () if _is_complex(dataset.dtype) else dataset.dtype.names or ()
    return [name for name in names if _is_numeric(dataset.dtype[name].base)]


def _affordable(names: dict[Any, str], most: int, room: float, left_out: _LeftOut) -> set[Any]:
    """The datasets that can be unpacked. The smallest are served first, as `Unpacking` does."""
    admitted = set()
    for dataset in sorted(names, key=lambda dataset: dataset.size):
        storage, chunk = dataset.id.get_create_plist(), math.prod(dataset.chunks or dataset.shape)
        cost = math.prod(dataset.shape) * max(1, dataset.dtype.itemsize / 8)
        if dataset.size > most or cost > room:
            left_out.append((names[dataset], ""))
        elif {storage.get_filter(i)[0] for i in range(storage.get_nfilters())} - _FILTERS:
            left_out.append((names[dataset], "needs a plug-in to unpack. Compress it with gzip."))
        elif chunk > 2 * most or dataset.size > _MAX_CHUNKS * chunk:
            left_out.append((names[dataset], "has too large or too small chunks. Export it again."))
        else:
            room -= cost
            admitted.add(dataset)
    return admitted


def _numbers(values: Any) -> Any:
    if _is_complex(values.dtype):
        return values[values.dtype.names[0]] + 1j * values[values.dtype.names[1]]
    return values.astype(values.dtype.str)


def _plain(value: Any) -> Any:
    """An attribute's first entry as a text or a number, which JSON can hold; else None."""
    value = np.ravel(value)[:1].tolist()
    if value and isinstance(value[0], bytes):
        return value[0].decode(errors="replace")
    return value[0] if value and isinstance(value[0], str | int | float) else None


def _attributes(given: Any) -> dict[str, Any]:
    single = {key: _plain(given[key]) for key in _ATTRIBUTES if key in given}
    lists = {key: np.ravel(given[key])[:_LONGEST_LIST] for key in _LIST_ATTRIBUTES if key in given}
    return single | {key: [_plain(entry) for entry in entries] for key, entries in lists.items()}


def _unpack(content: bytes, most: int, most_in_all: int) -> tuple[dict[str, Any], list[Any]]:
    with h5py.File(io.BytesIO(content), "r") as file:
        if _is_labber(file):
            return {"labber": True}, []
        left_out: _LeftOut = []
        names = dict(_datasets(file, left_out))
        is_matlab = content.startswith(b"MATLAB")
        if is_matlab:
            # A workspace may hold any number of settings, each as an array of one number.
            names = {dataset: path for dataset, path in names.items() if dataset.size > 1}
        # An array is named without its groups, unless two would then share a name.
        ends = [path.rpartition("/")[2] for path in names.values()]
        if len(set(ends)) == len(ends):
            names = dict(zip(names, ends, strict=True))
        admitted = _affordable(names, most, most_in_all, left_out)
        entries, arrays = [], []
        for dataset, name in names.items():
            given = dataset.attrs
            attributes = _attributes(given)
            if dataset not in admitted or "not a netCDF variable" in str(attributes.get("NAME")):
                continue
            scales = given.get("DIMENSION_LIST", ())
            dimensions = [names.get(file[s[0]], "") if len(s) else "" for s in scales]
            # Such an array is a dimension scale: it holds the coordinates of its own dimension.
            if "CLASS" in given and dataset.ndim == 1:
                dimensions = [name]
            fields = _fields(dataset)
            stored = dataset.fields(fields)[()] if fields else dataset[()]
            # MATLAB stores an array column by column, so HDF5 sees it transposed.
            if is_matlab or "MATLAB_class" in given:
                stored = stored.T
            for label, values in [(field, stored[field]) for field in fields] or [(name, stored)]:
                # A table's attributes, such as a unit, cannot hold for all of its columns.
                entries.append(
                    (label, dimensions if all(dimensions) else [], {} if fields else attributes)
                )
                arrays.append(_numbers(values))
        return {"entries": entries, "left_out": left_out}, arrays


def main() -> None:
    header, arrays = _unpack(sys.stdin.buffer.read(), *map(int, sys.argv[1:]))
    output = io.BytesIO()
    output.write(json.dumps(header).encode() + b"\n")
    for array in arrays:
        np.save(output, array, allow_pickle=False)
    sys.stdout.buffer.write(output.getbuffer())


if __name__ == "__main__":
    main()
