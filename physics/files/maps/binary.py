"""Reads the arrays of npz, netCDF, HDF5 and MATLAB files. Nothing outside the file is opened."""

import io
import json
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from numpy.lib import format as npy

from physics.base import ScenarioError, checkpoint
from physics.base.checks import quote
from physics.files.maps import foreign, matlab
from physics.files.maps.conventions import Entry, from_legacy_qcodes, from_netcdf
from physics.files.maps.measured import MAX_POINTS
from physics.files.maps.variables import MAX_NUMBERS, SizeLimit, Variable, labelled

_NUMERIC = "fiucb"
_CHILD_SECONDS = 30
# Spreadsheets are zip archives, like npz files. These members mark those of Excel and OpenDocument.
_SPREADSHEET_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def read_npz(content: bytes) -> list[Variable]:
    limit, wanted, pickled = SizeLimit(), [], []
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
    """MATLAB's version 7.3 is HDF5 too."""
    limit = SizeLimit()
    entries = _entries_from("hdf5_child.py", content)
    return from_netcdf([from_legacy_qcodes(entry, limit) for entry in entries])


def read_matlab_5(content: bytes) -> list[Variable]:
    matlab.check_sizes(content)
    return from_netcdf(_entries_from("matlab_child.py", content))


def _entries_from(child: str, content: bytes) -> list[Entry]:
    """The arrays that the program `child` unpacks. hdf5_child.py describes its answer."""
    output = io.BytesIO(_run_child(Path(__file__).with_name(child), content))
    header, limit = json.loads(output.readline()), SizeLimit()
    if "labber" in header:
        raise foreign.refusal(foreign.LABBER)
    if "refusal" in header:
        raise ScenarioError(f"{quote(header['refusal'][0])} {header['refusal'][1]}")
    for shape, item_bytes in header["sizes"]:
        limit.add(shape, item_bytes)
    return [
        (name, npy.read_array(output, allow_pickle=False), tuple(dimensions), attributes)
        for name, dimensions, attributes in header["entries"]
    ]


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
