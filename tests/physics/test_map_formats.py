"""What particular programs write: MATLAB, netCDF's limits, thousands, and formats not read."""

import gzip
import io
import pickle
import sqlite3
import struct
import zipfile
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from islandpump.files.maps import is_map
from physics import ScenarioError, load_map
from physics.files.maps import variables
from physics.files.recordings.samples import read_samples
from tests.physics import map_files as files
from tests.physics.map_files import VALUES, X, Y, codes, holds

BOTH_VERSIONS = pytest.mark.parametrize("write", [files.matlab_5, files.matlab_73])


@BOTH_VERSIONS
def test_matlabs_variables_may_be_in_structs_among_many_settings(write):
    settings = {f"setting{i}": float(i) for i in range(250)}
    content = write(scan={"gates": {"x": X, "y": Y}, "z": VALUES, "name": "a"}, settings=settings)
    holds(load_map(content), X, Y)
    assert is_map(content)


@BOTH_VERSIONS
@pytest.mark.parametrize(("indexing", "values"), [("xy", VALUES), ("ij", VALUES.T)])
def test_meshgrid_and_ndgrid_give_the_same_map(write, indexing, values):
    x, y = np.meshgrid(X, Y, indexing=indexing)
    holds(load_map(write(X=x, Y=y, Z=values)), X, Y)


@BOTH_VERSIONS
def test_a_square_matrix_of_matlab_has_y_along_its_rows(write):
    measured = load_map(write(x=X[:9], y=Y, z=VALUES[:, :9]))
    holds(measured, X[:9], Y, VALUES[:, :9])
    assert measured.order_assumed


def test_matlabs_sizes_are_checked_before_unpacking(monkeypatch):
    with pytest.raises(ScenarioError, match="at most 2048 × 2048"):
        load_map(files.matlab_5(scan={"z": np.zeros((2100, 2100), "u1")}))
    content = files.matlab_5(compress=False, z=VALUES)
    with pytest.raises(ScenarioError, match="MATLAB file is damaged"):
        load_map(content.replace(struct.pack("<2i", 9, 13), struct.pack("<2i", 50_000, 50_000)))
    monkeypatch.setattr(variables, "MAX_NUMBERS", 1000)
    with pytest.raises(ScenarioError, match="must unpack to at most"):
        load_map(files.matlab_5(z=np.zeros((100, 100))))


@BOTH_VERSIONS
@pytest.mark.parametrize("end", [200, -30])
def test_a_matlab_file_that_is_cut_off_is_called_damaged(write, end):
    with pytest.raises(ScenarioError, match="MATLAB file is damaged or incomplete"):
        load_map(write(x=X, y=Y, z=VALUES)[:end])


def test_legacy_qcodes_says_the_order_of_a_square_and_may_be_stopped():
    expected = VALUES[:6, :9].copy()
    expected[5, 4:] = np.nan
    measured = load_map(files.legacy_hdf5(X[:9], Y, VALUES[:, :9], written=49))
    holds(measured, X[:9] / 1e3, Y[:6] / 1e3, expected)
    assert not measured.notices


PACKED = np.rint(VALUES * 100).astype("i2")
_PACKING = {"scale_factor": 0.5, "add_offset": 1000.0}


@pytest.mark.parametrize("write", [files.netcdf3, files.netcdf4])
@pytest.mark.parametrize(
    "limits",
    [
        {"valid_min": np.int16(-200), "valid_max": np.int16(-20)},
        {"valid_range": np.array([-200, -20], "i2")},
        {"valid_range": np.array([900.0, 990.0])},
    ],
    ids=["packed", "packed range", "unpacked range"],
)
def test_values_outside_the_valid_range_are_missing(write, limits):
    signal = (["right", "left"], PACKED, _PACKING | limits)
    expected = np.where((PACKED < -200) | (PACKED > -20), np.nan, PACKED / 2 + 1000)
    holds(load_map(write(**files.gridded() | {"signal": signal})), values=expected)


def test_a_value_at_its_limit_is_valid_in_single_precision():
    values = np.clip(VALUES, None, -0.1).astype("f4")
    values[0, 0] = 5
    signal = (["right", "left"], values, {"valid_max": -0.1})
    measured = load_map(files.netcdf4(**files.gridded() | {"signal": signal}))
    holds(measured, values=np.where(values == 5, np.nan, values))


def test_xarray_leaves_the_limits_packed():
    class Decoded(SimpleNamespace):
        def __array__(self, dtype=None, copy=None):
            return self.values

    signal, right, left = (
        Decoded(dims=dims, values=v, attrs=attrs, dtype=v.dtype, shape=v.shape, name=name)
        for name, (dims, v, attrs) in files.gridded(PACKED / 2 + 1000).items()
    )
    signal.coords, signal.attrs = {"left": left, "right": right}, {"valid_max": np.int16(-20)}
    signal.encoding = _PACKING | {"dtype": PACKED.dtype}
    holds(load_map(signal), values=np.where(PACKED > -20, np.nan, signal.values))


def _database():
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE TABLE runs (run_id INTEGER, result_table_name TEXT)")
        return database.serialize()


def _workbook():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    return buffer.getvalue()


FOREIGN = {
    "pickle.*numpy.savez": [
        pickle.dumps(value, protocol)
        for protocol in range(6)
        for value in (VALUES, {"x": X}, VALUES.tolist())
    ],
    "QCoDeS database.*export": [_database()],
    "Labber.*Export": [
        files.hdf5(lambda f: f.update({"Data/Data": VALUES, "Data/Channel names": [b"a"]}))
    ],
    "CDF-5.*nccopy": [b"CDF\x05" + bytes(60)],
    "spreadsheet.*CSV": [_workbook()],
    "Parquet.*to_csv": [b"PAR1\x15\x04" + bytes(60) + b"PAR1"],
    "Igor.*text": [struct.pack("<2h", 5, -5) + bytes(500)],
    "Octave.*save -v7": [
        b"# Created by Octave 8.4.0\n# name: z\n# type: matrix\n# rows: 9\n# columns: 13\n"
        + files.text(VALUES, "", " "),
        b"# name: s\r\n# type: scalar struct\r\n",
        b"Octave-1-L" + bytes(60),
    ],
    "gzip.*Unpack": [gzip.compress(files.text(files.points()))],
}


@pytest.mark.parametrize("advice", FOREIGN)
def test_a_format_that_is_not_read_is_named_with_its_way_out(advice):
    for content in FOREIGN[advice]:
        assert is_map(content)
        with pytest.raises(ScenarioError, match=advice):
            load_map(content)


def test_a_text_that_begins_and_ends_like_a_pickle_is_read():
    holds(load_map(files.text(files.points(), "columns\nof a map\n") + b"# The end."), X, Y)


def _spelt(rows, separator, thousands=",", decimal=".", form="{:,.2f}"):
    marks = str.maketrans({",": thousands, ".": decimal})
    lines = (separator.join(form.format(v).translate(marks) for v in row) for row in rows)
    return "\n".join(lines).encode()


LARGE = np.round(2000 * VALUES, 2)
STYLES = [(",", "."), (".", ","), (" ", ","), ("\u202f", ","), ("'", "."), ("’", ".")]


@pytest.mark.parametrize(("thousands", "decimal"), STYLES)
@pytest.mark.parametrize(
    ("separator", "form"), [(";", "{:,.2f}"), ("\t", "{:,.2f}"), (",", '"{:,.2f}"')]
)
def test_marks_between_thousands_are_read(thousands, decimal, separator, form):
    rows = files.points(10 * X, 100 * Y, LARGE)
    content = _spelt(rows, separator, thousands, decimal, form)
    holds(load_map(content), 10 * X, 100 * Y, LARGE)
    np.testing.assert_allclose(read_samples(content).values, rows)


def test_blanks_may_separate_numbers_with_thousands():
    holds(load_map(_spelt(files.points(10 * X, Y, LARGE), " ")), 10 * X, Y, LARGE)


def test_one_sure_mark_settles_the_others():
    values = np.rint(LARGE)
    values[4, 4] = 1234.5
    holds(load_map(_spelt(files.points(values=values), ";", form="{:,g}")), X, Y, values)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (_spelt(files.points(values=np.rint(LARGE)), ";", form="{:,g}"), "Line 1 has -4,400"),
        (_spelt(files.points(values=VALUES * 30 + 1100), ","), "Line 1 has 034.00"),
        (_spelt(files.points(values=LARGE), ";").replace(b"350.20", b"350,2"), "line 2 has 350,2"),
        (files.text(files.points(), "", ";").replace(b"\n", b";12,34,567.8\n"), "Line 1 must"),
    ],
    ids=["whole or decimal", "cut in two", "both marks", "other groups"],
)
def test_a_doubtful_mark_is_refused_with_its_line(content, cause):
    with pytest.raises(ScenarioError, match=f"{cause}.*none between thousands"):
        load_map(content)


@pytest.mark.parametrize("heading", ["", "right,left,signal\n", "right,left,signal,\n"])
def test_a_separator_at_the_end_of_each_line_adds_no_signal(heading):
    measured = load_map(heading.encode() + files.text(files.points()).replace(b"\n", b",\n"))
    holds(measured, X, Y)
    assert (len(measured.signals), codes(measured)) == (1, set())
