"""Reads the arrays of npz, netCDF and HDF5 files. Nothing outside the file is ever opened."""

import io
import json
import subprocess
import sys
import time
import zipfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from physics.base import ScenarioError, checkpoint
from physics.base.checks import quote
from physics.files.maps.measured import MAX_POINTS
from physics.files.maps.variables import (
    MAX_NUMBERS,
    TEXT_ATTRIBUTES,
    SizeLimit,
    Variable,
    described,
    labelled,
)

_NUMERIC = "fiucb"
_HDF5_SECONDS = 30
_PACKING = ("_FillValue", "missing_value", "scale_factor", "add_offset")


def read_npz(content: bytes) -> list[Variable]:
    limit, wanted, pickled = SizeLimit(), [], []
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
            limit.add(shape if dtype.kind in _NUMERIC else (), dtype.itemsize)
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


class _ReadOnce(io.BytesIO):
    """SciPy copies each variable, so many that point at the same bytes could fill the memory."""

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self._left = 2 * len(content)

    def read(self, size: int | None = -1) -> bytes:
        part = super().read(size)
        self._left -= len(part)
        if self._left < 0:
            raise ValueError("its variables overlap")
        return part


def read_classic_netcdf(content: bytes) -> list[Variable]:
    from scipy.io import netcdf_file

    limit, arrays = SizeLimit(), []
    file: Any = netcdf_file(_ReadOnce(content), mmap=False)
    for name, variable in file.variables.items():
        if variable.data.dtype.kind in _NUMERIC:
            limit.add(variable.data.shape, variable.data.itemsize)
            arrays.append((name, variable.data, variable.dimensions, variable._attributes))
    return from_netcdf(arrays)


def read_hdf5(content: bytes) -> list[Variable]:
    output = io.BytesIO(_run_child(content))
    header, limit = json.loads(output.readline()), SizeLimit()
    if "refusal" in header:
        raise ScenarioError(f"{quote(header['refusal'][0])} {header['refusal'][1]}")
    for shape, item_bytes in header["sizes"]:
        limit.add(shape, item_bytes)
    return from_netcdf(
        [
            (name, npy.read_array(output, allow_pickle=False), tuple(dimensions), attributes)
            for name, dimensions, attributes in header["entries"]
        ]
    )


def _run_child(content: bytes) -> bytes:
    program = Path(__file__).with_name("hdf5_child.py")
    command = [sys.executable, "-P", str(program), str(MAX_POINTS), str(MAX_NUMBERS)]
    deadline, pipe = time.monotonic() + _HDF5_SECONDS, subprocess.PIPE
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as child,
        ThreadPoolExecutor(1) as waiter,
    ):
        answer = waiter.submit(child.communicate, content)
        try:
            while not wait([answer], 0.05).done and time.monotonic() < deadline:
                checkpoint()
        finally:
            child.kill()
        output, errors = answer.result()
    if child.returncode:
        last = errors.decode(errors="replace").strip().rpartition("\n")[2]
        if last.startswith("ModuleNotFoundError"):
            raise ScenarioError("Reading HDF5 needs the package h5py. Install it.")
        raise ValueError(last or "the HDF5 library crashed or hung on it")
    return output


def _text(value: object) -> str:
    text = value[:400].decode(errors="replace") if isinstance(value, bytes) else value
    # A lone byte above ASCII is most often the µ of a unit.
    return text[:400].replace("\ufffdV", "µV") if isinstance(text, str) else ""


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
