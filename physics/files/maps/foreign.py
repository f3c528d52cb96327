"""Names the formats that are recognised but not read, and says how to export from each."""

import pickletools
import re
from itertools import islice

import numpy as np

from physics.base import ScenarioError

_SAVE = "Save the two voltages and the signal"
_PICKLE = (
    f"a Python pickle, and unpickling could run any code. {_SAVE} with numpy.savez, in the "
    "program that wrote it."
)
_IGOR = f"an Igor binary wave. {_SAVE} as delimited text, with Data > Save Waves."
_OCTAVE = "in Octave's own format. Save it there again with save -v7."
_OCTAVE_START = re.compile(
    rb"Octave-1-[LB]|(.*\n)?# name: \w+\r?\n# type: .*(matrix|scalar|struct|string|range|cell|bool)"
)
_QCODES = (
    "a QCoDeS database. Export one run as netCDF or CSV, with "
    'load_by_id(run).export("netcdf", path=".").'
)
SPREADSHEET = "a spreadsheet. Save the sheet with the map as CSV."
LABBER = (
    "a log of Labber. Export it as text from the Log Browser, or save the arrays of "
    "Labber.LogFile with numpy.savez."
)
_BY_FIRST_BYTES = {
    b"\x93NUMPY": "a single npy array, which has no voltages. Save x, y and the signal with savez.",
    b"SQLite format": "an SQLite database. Export the run as netCDF or CSV.",
    b"CDF\x05": (
        "netCDF in its 64-bit form CDF-5. Convert it to netCDF-4, with nccopy -k nc4 old.nc new.nc."
    ),
    b"PAR1\x15": "a Parquet table. Save it as CSV, with pandas.read_parquet(…).to_csv(…).",
    b"ARROW1\0": "a Feather table. Save it as CSV, with pandas.read_feather(…).to_csv(…).",
    b"\xd0\xcf\x11\xe0": "an Excel workbook or another Office file. Save the map as CSV.",
    b"TDSm": f"LabVIEW's TDMS. {_SAVE} as CSV, for example with npTDMS.",
    b"CPYA ": "an Origin project. Export the worksheet as ASCII.",
    b"\x1f\x8b\x08": "compressed with gzip. Unpack it first.",
}
# This many instructions suffice to recognise a pickle, since no table of numbers parses as so many.
_PICKLE_INSTRUCTIONS = 1000
_IGOR_HEADER_BYTES = 384


def refusal(what: str) -> ScenarioError:
    return ScenarioError(f"The file is {what}")


def foreign_format(content: bytes) -> str:
    """What the file is and how to export from it; empty if it is none of these formats."""
    if content.startswith(b"SQLite format") and b"result_table_name" in content:
        return _QCODES
    if _is_pickle(content):
        return _PICKLE
    if _OCTAVE_START.match(content[:1000]):
        return _OCTAVE
    if _is_igor_wave(content):
        return _IGOR
    return next((what for mark, what in _BY_FIRST_BYTES.items() if content.startswith(mark)), "")


def _is_pickle(content: bytes) -> bool:
    if re.match(rb"\x80[\x02-\x05]", content):
        return True
    # Protocols 0 and 1 start with no signature. So we try to list their instructions, which does
    # not run any of them.
    if not (content.startswith((b"(", b"c", b"]", b"}")) and content.endswith(b".")):
        return False
    try:
        return len(list(islice(pickletools.genops(content), _PICKLE_INSTRUCTIONS))) > 1
    except ValueError:
        return False


def _is_igor_wave(content: bytes) -> bool:
    """Its header begins with the version, 5, and its 16-bit words add up to zero."""
    order = {b"\x05\0": "<u2", b"\0\x05": ">u2"}.get(content[:2])
    if not order or len(content) < _IGOR_HEADER_BYTES:
        return False
    return int(np.frombuffer(content[:_IGOR_HEADER_BYTES], order).sum()) % 2**16 == 0
