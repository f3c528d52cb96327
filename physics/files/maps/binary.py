"""Reads the arrays of npz, netCDF and HDF5 files. Nothing outside the file is ever opened."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib import format as npy

from physics.files.maps.variables import TEXT_ATTRIBUTES, Budget, Variable, described, labelled
from physics.model.checks import ScenarioError, quote
from physics.model.interrupt import checkpoint

_NUMERIC = "fiucb"
_MAX_OBJECTS = 5000
# Deflate, shuffle, checksum, szip, n-bit, scale-offset and LZF. Any other would load a plug-in.
_FILTERS = {1, 2, 3, 4, 5, 6, 32000}
_PACKING = ("_FillValue", "missing_value", "scale_factor", "add_offset")


def read_npz(content: bytes) -> list[Variable]:
    budget, wanted, pickled = Budget(), [], []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = [entry for entry in archive.infolist() if entry.filename.endswith(".npy")]
        if not members:
            raise ScenarioError(
                "The file is an archive without NumPy arrays. Unpack it, or save a spreadsheet "
                "as CSV."
            )
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ScenarioError("The archive must be written by numpy.savez, but is not.")
            with archive.open(member) as file:
                first = npy.read_magic(file) == (1, 0)
                read_header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
                shape, _, dtype = read_header(io.BytesIO(file.read(20_000)))
            budget.add(shape if dtype.kind in _NUMERIC else (), dtype.itemsize)
            if dtype.kind in _NUMERIC:
                wanted.append(member)
            elif dtype.hasobject:
                pickled.append(member.filename.removesuffix(".npy"))
        variables = []
        for member in wanted:
            checkpoint()
            with archive.open(member) as file:
                values = npy.read_array(file, allow_pickle=False)
            variables.append(labelled(member.filename.removesuffix(".npy"), values))
    if pickled and len(variables) < 3:
        raise ScenarioError(
            f"The array {quote(pickled[0])} is pickled, and unpickling could run any code. Save "
            "plain arrays of numbers."
        )
    return variables


def read_classic_netcdf(content: bytes) -> list[Variable]:
    from scipy.io import netcdf_file

    budget, arrays = Budget(), []
    file: Any = netcdf_file(io.BytesIO(content), mmap=False)
    for name, variable in file.variables.items():
        if variable.data.dtype.kind in _NUMERIC:
            budget.add(variable.data.shape, variable.data.itemsize)
            arrays.append((name, variable.data, variable.dimensions, variable._attributes))
    return from_netcdf(arrays)


def read_hdf5(content: bytes) -> list[Variable]:
    import h5py

    budget, arrays = Budget(), []
    with h5py.File(io.BytesIO(content), "r") as file:
        datasets = {}
        for path, dataset in _datasets(file):
            if dataset.shape and (dataset.dtype.kind in _NUMERIC or _is_pair(dataset.dtype)):
                budget.add(dataset.shape, dataset.dtype.itemsize)
                Budget().add(dataset.chunks or (), dataset.dtype.itemsize)
                if dataset.chunks and dataset.size > 200_000 * np.prod(dataset.chunks):
                    raise ScenarioError(f"{quote(path)} is stored in too many chunks. Repack it.")
                datasets[dataset] = path
        ends = [path.rpartition("/")[2] for path in datasets.values()]
        if len(set(ends)) == len(ends):
            datasets = dict(zip(datasets, ends, strict=True))
        for dataset, name in datasets.items():
            checkpoint()
            keys = (*TEXT_ATTRIBUTES, *_PACKING, "NAME", "CLASS", "DIMENSION_LIST")
            attributes = {key: dataset.attrs[key] for key in keys if key in dataset.attrs}
            if "not a netCDF variable" in _text(attributes.get("NAME", "")):
                continue
            scales = attributes.get("DIMENSION_LIST", ())
            dimensions = tuple(datasets.get(file[s[0]], "") if len(s) else "" for s in scales)
            if "CLASS" in attributes and dataset.ndim == 1:
                dimensions = (name,)
            values = dataset[()]
            if _is_pair(values.dtype):
                values = values[values.dtype.names[0]] + 1j * values[values.dtype.names[1]]
            arrays.append((name, values, dimensions if all(dimensions) else (), attributes))
    return from_netcdf(arrays)


def _is_pair(dtype: Any) -> bool:
    names = tuple(name.lower() for name in dtype.names or ())
    known = names in (("r", "i"), ("re", "im"), ("real", "imag"))
    return known and all(dtype[i].kind == "f" for i in (0, 1))


def _datasets(file: Any) -> Iterator[tuple[str, Any]]:
    """A soft link is not followed: what it points to inside the file is found anyway."""
    import h5py

    groups, seen, count = [("", file["/"])], {file["/"]}, 0
    while groups:
        prefix, group = groups.pop(0)
        for name in group:
            path, link = f"{prefix}{name}", group.get(name, getlink=True)
            if (count := count + 1) > _MAX_OBJECTS:
                raise ScenarioError(f"The file has over {_MAX_OBJECTS} entries. Save only the map.")
            if isinstance(link, h5py.SoftLink):
                continue
            if not isinstance(link, h5py.HardLink):
                raise _outside(path)
            if (entry := group[name]) in seen:
                continue
            seen.add(entry)
            if isinstance(entry, h5py.Group):
                groups.append((f"{path}/", entry))
            elif isinstance(entry, h5py.Dataset):
                if entry.is_virtual or entry.external:
                    raise _outside(path)
                storage = entry.id.get_create_plist()
                if {storage.get_filter(i)[0] for i in range(storage.get_nfilters())} - _FILTERS:
                    raise ScenarioError(f"{quote(path)} needs a plug-in to unpack. Use gzip.")
                yield path, entry


def _outside(path: str) -> ScenarioError:
    return ScenarioError(
        f"{quote(path)} is a link to data outside the file, which is never followed. Save the "
        "data in the file itself."
    )


def _text(value: object) -> str:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bytes):
        # A lone byte above ASCII is most often the µ of a unit.
        return value[:400].decode(errors="replace").replace("\ufffdV", "µV")
    return value[:400] if isinstance(value, str) else ""


def from_netcdf(
    arrays: list[tuple[str, Any, tuple[str, ...], Mapping[str, Any]]],
) -> list[Variable]:
    """From each array's name, values, dimensions and attributes, by the CF conventions."""
    variables, gathered = {}, {}
    for name, values, dimensions, attributes in arrays:
        texts = {key: _text(attributes.get(key)) for key in TEXT_ATTRIBUTES}
        if texts["compress"]:
            gathered[name] = (values, texts["compress"].split())
            continue
        dimensions = dimensions if len(dimensions) == values.ndim else ()
        variables[name] = described(name, _unpacked(values, attributes), dimensions, texts)
    # An interrupted sweep lists its points by their flat index in the planned grid.
    for name, (index, axes) in gathered.items():
        places = np.unravel_index(index, [len(variables[axis].values) for axis in axes])
        for axis, place in zip(axes, places, strict=True):
            whole = variables[axis]
            variables[axis] = replace(whole, values=whole.values[place], dimensions=(name,))
    return list(variables.values())


def _unpacked(values: Any, attributes: Mapping[str, Any]) -> Any:
    given = {key: np.ravel(attributes.get(key, ())) for key in _PACKING}
    numbers = {key: v[0] for key, v in given.items() if v.size and v.dtype.kind in _NUMERIC}
    for key in _PACKING[:2]:
        if key in numbers and np.isfinite(numbers[key]):
            values = np.where(values == numbers[key], np.nan, values)
    if "scale_factor" in numbers or "add_offset" in numbers:
        values = values * float(numbers.get("scale_factor", 1)) + numbers.get("add_offset", 0)
    return values
