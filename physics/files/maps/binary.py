"""Reads the arrays of npz, netCDF and HDF5 files. Nothing outside the file is opened."""

import io
import json
import math
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from numpy.lib import format as npy

from physics.base import ScenarioError, checkpoint
from physics.files.maps import foreign
from physics.files.maps.conventions import from_legacy_qcodes, from_netcdf
from physics.files.maps.measured import MAX_POINTS
from physics.files.maps.variables import MAX_NUMBERS, Unpacking, Variable, labelled

_NUMERIC = "fiucb"
_PICKLED = "is pickled, and unpickling could run any code. Save plain arrays of numbers."
_CHILD_SECONDS = 30
# Spreadsheets are zip archives, like npz files. These members mark those of Excel and OpenDocument.
_SPREADSHEET_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def read_npz(content: bytes, unpacking: Unpacking) -> list[Variable]:
    sizes, variables = {}, []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = [entry for entry in archive.infolist() if entry.filename.endswith(".npy")]
        if _SPREADSHEET_PARTS.intersection(archive.namelist()):
            raise foreign.refusal(foreign.SPREADSHEET)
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
            name = member.filename.removesuffix(".npy")
            if dtype.hasobject:
                unpacking.leave_out(name, _PICKLED)
            elif dtype.kind in _NUMERIC or dtype.names:
                sizes[name] = math.prod(shape), dtype.itemsize
        for name in unpacking.admit(sizes):
            checkpoint()
            with archive.open(f"{name}.npy") as file:
                values = npy.read_array(file, allow_pickle=False)
            # A table of records gives an array for each of its fields.
            fields = {field: values[field] for field in values.dtype.names or ()} or {name: values}
            variables += [labelled(n, v) for n, v in fields.items() if v.dtype.kind in _NUMERIC]
    return variables


class _ReadOnce(io.BytesIO):
    """A file in memory that refuses to give out more than twice its length.

    SciPy copies each variable as it reads. A small file whose many variables all point at the same
    bytes could otherwise fill the memory.
    """

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self._left = 2 * len(content)

    def read(self, size: int | None = -1) -> bytes:
        part = super().read(size)
        self._left -= len(part)
        if self._left < 0:
            raise ValueError("its variables overlap")
        return part


def read_classic_netcdf(content: bytes, unpacking: Unpacking) -> list[Variable]:
    from scipy.io import netcdf_file

    file: Any = netcdf_file(_ReadOnce(content), mmap=False)
    found = {name: v for name, v in file.variables.items() if v.data.dtype.kind in _NUMERIC}
    names = unpacking.admit({name: (v.data.size, v.data.itemsize) for name, v in found.items()})
    return from_netcdf(
        [(n, found[n].data, found[n].dimensions, found[n]._attributes) for n in names]
    )


def read_hdf5(content: bytes, unpacking: Unpacking) -> list[Variable]:
    """MATLAB's version 7.3 is HDF5 too. hdf5_child.py describes the answer that is read here."""
    output = io.BytesIO(_run_child(Path(__file__).with_name("hdf5_child.py"), content))
    header = json.loads(output.readline())
    if "labber" in header:
        raise foreign.refusal(foreign.LABBER)
    for name, why in header["left_out"]:
        unpacking.leave_out(name, why)
    entries = [
        (name, npy.read_array(output, allow_pickle=False), tuple(dimensions), attributes)
        for name, dimensions, attributes in header["entries"]
    ]
    return from_netcdf(from_legacy_qcodes(entries, unpacking))


def _run_child(program: Path, content: bytes) -> bytes:
    """The program's output for this input. It is killed if it hangs, or if the user cancels."""
    command = [sys.executable, "-P", str(program), str(MAX_POINTS), str(MAX_NUMBERS)]
    deadline, pipe = time.monotonic() + _CHILD_SECONDS, subprocess.PIPE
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
        if last.startswith("ModuleNotFoundError") and "h5py" in last:
            raise ScenarioError("Reading HDF5 needs the package h5py. Install it.")
        raise ValueError(last or "the library crashed or hung on it")
    return output
