"""Maps without voltages, among other arrays, and in tables that are stored as one array."""

from itertools import zip_longest

import h5py
import numpy as np
import pytest

from islandpump.files.maps import is_map
from physics import ScenarioError, load_map
from physics.files.maps.search import RangesNeededError
from tests.physics import map_files as files
from tests.physics.map_files import X, Y, codes, holds

RANDOM = np.random.default_rng(0)
VALUES = files.VALUES + RANDOM.normal(0, 0.05, files.VALUES.shape)
POINTS = files.points(values=VALUES)
RANGES = {"x_range": "350mV,352.4mV", "y_range": (-0.012, -0.010)}
WRITERS = {
    "npz": files.npz,
    "HDF5": lambda **arrays: files.hdf5(lambda file: file.update(arrays)),
    "MATLAB 5": files.matlab_5,
    "MATLAB 7.3": files.matlab_73,
}
ANY_WRITER = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)


def _row(cells, separator=","):
    return separator.join(map(str, cells)) + "\n"


BARE = {
    "text": files.text(VALUES, "", " "),
    "title": files.text(VALUES, "# x from 350 (mV)\n").replace(b"\n", b",\n"),
    "footer": files.text(VALUES) + b"END\n",
    "headings": files.text(VALUES, _row(f"V{i}" for i in range(13))),
    "pandas": files.text(np.c_[range(9), VALUES], _row(["", *range(13)])),
    "pandas without index": files.text(VALUES, _row(range(13))),
    "netCDF": files.netcdf3(z=(["a", "b"], VALUES, {})),
    "lock-in": files.npz(
        X=VALUES, Y=VALUES / 2 + RANDOM.normal(size=(9, 13)), R=RANDOM.random((9, 13))
    ),
    "beside a trace": files.npz(z=VALUES, trace=RANDOM.random(999), a=X[:3], b=np.eye(3), c=Y[:3]),
} | {name: write(z=VALUES) for name, write in WRITERS.items()}


@pytest.mark.parametrize("form", BARE)
def test_a_matrix_without_voltages_asks_for_its_ranges(form):
    with pytest.raises(RangesNeededError, match=r"9 rows and 13 columns.*--x-range.*--y-range"):
        load_map(BARE[form])
    measured = load_map(BARE[form], **RANGES, signal="X" if form == "lock-in" else None)
    holds(measured, values=VALUES)
    assert "voltages_replaced" not in codes(measured)


def test_no_columns_of_a_large_matrix_pass_for_gates():
    x, y = np.meshgrid(np.linspace(0, 9, 40), np.linspace(0, 9, 300))
    smooth, counts = np.sin(x + 5 * y) + np.cos(x * y), RANDOM.poisson(9, x.shape)
    # These two have edges that run one way, as voltages do.
    slopes = np.tanh(x + y)[:50], np.tanh(x + y - 5)[:38]
    for values in (smooth, smooth.T, counts, np.floor(x + y / 3), *slopes):
        assert is_map(files.text(values))
        with pytest.raises(RangesNeededError):
            load_map(files.text(values))


@pytest.mark.parametrize("rows", [9, 13])
def test_ranges_may_fall_mix_units_and_stand_for_one_axis(rows):
    values, y = RANDOM.normal(size=(rows, 13)), np.linspace(-12, -10, rows)
    for source, choices in [
        (values[::-1], {"x_range": (350, 352.4), "y_range": (-10, -12), "unit": "mV"}),
        (values, {"x_range": ("0,35 V", "352400 µV"), "y_range": "-12mV,-10mV", "unit": "V"}),
        (values.T, RANGES | {"transpose": True}),
        (values, {"x_range": RANGES["x_range"], "y": y / 1e3}),
        (files.npz(z=values, gate_mV=X), {"y_range": RANGES["y_range"]}),
        (files.text(np.c_[y / 1e3, values]), {"x_range": RANGES["x_range"]}),
        (files.npz(z=np.block([[1.0, X], [y[:, None], values]])), {"unit": "mV"}),
    ]:
        holds(load_map(source, **choices), y=y / 1e3, values=values)


@pytest.mark.parametrize(
    "span", ["1mV", "1,2,3", "1mV,1mV", "-8,8mV", "0,1T", "0,1e999", (0, np.nan), 3]
)
def test_a_faulty_range_is_refused(span):
    with pytest.raises(ScenarioError, match="--x-range must be"):
        load_map(BARE["npz"], x_range=span, y_range=(0, 1))


def test_ranges_never_override_voltages_in_silence():
    for content in (files.matrix(), files.npz(x=X, y=Y, z=VALUES)):
        assert codes(load_map(content, **RANGES)) == {"voltages_replaced"}
    for content in (
        files.text(POINTS),
        files.text(POINTS, "a,b,c\n"),
        files.npz(t=RANDOM.permutation(POINTS)),
    ):
        with pytest.raises(ScenarioError, match="are for a matrix"):
            load_map(content, **RANGES)
    with pytest.raises(RangesNeededError):
        load_map(BARE["npz"], x_range=(0, 1))


@pytest.mark.slow
@ANY_WRITER
def test_arrays_that_the_map_does_not_use_are_passed_over(write):
    others = {f"s{i}": RANDOM.random(2 + i % 20) for i in range(201)}
    others |= {"t": np.arange(500.0), "trace": RANDOM.random(500), "photo": RANDOM.random((40, 50))}
    others |= {"raw": RANDOM.random((9, 13, 4)), "long": np.zeros(4_200_000, "u1")}
    measured = load_map(write(**others, left=X, right=Y, z=VALUES))
    holds(measured, X, Y, VALUES)
    assert all(name in " ".join(measured.notices) for name in ("'long' is too large", "'photo'"))
    assert "photo" in measured.signals


def test_a_grid_goes_before_traces_that_pass_for_scattered_points():
    traces = dict(
        zip("abc", np.random.default_rng(0).normal(size=(3, 5000)).cumsum(1), strict=True)
    )
    assert codes(load_map(files.npz(**traces))) == {"points_resampled"}
    holds(load_map(files.npz(**traces, left=X, right=Y, z=VALUES)), X, Y, VALUES)


def test_what_cannot_be_unpacked_matters_only_if_the_map_needs_it():
    plain = {"x": X, "y": Y, "z": VALUES}
    cells = np.array(["text", np.ones(3)] * 500, dtype=object)
    # MATLAB keeps the contents of its objects in a last array, which has no name.
    objects = files.matlab_5(compress=False, w=np.zeros(5_000_000, "u1"))[128:]
    for content in (
        files.matlab_5(**plain, cells=cells)
        + objects.replace(b"\1\0\1\0w\0\0\0", b"\1" + bytes(7)),
        files.npz(**plain, notes=cells),
        WRITERS["HDF5"](**plain, raw=h5py.ExternalLink("other.h5", "/")),
    ):
        holds(load_map(content), X, Y, VALUES)


@ANY_WRITER
@pytest.mark.parametrize(
    "table", [POINTS, POINTS.T, np.c_[POINTS, np.zeros((117, 9))]], ids=["long", "flat", "wide"]
)
def test_a_matrix_with_a_row_for_each_point_is_columns(write, table):
    holds(load_map(write(data=table, gains=np.arange(3.0), t=np.arange(117.0))), X, Y, VALUES)


def test_the_columns_of_a_matrix_may_be_named_or_scattered():
    holds(load_map(files.npz(data=POINTS), x="1", signal="3"), Y, X, VALUES.T)
    points = RANDOM.random((400, 2))
    table = np.c_[points, np.sin(points @ [3, 5])]
    np.testing.assert_equal(load_map(files.npz(a=table)).values, load_map(files.text(table)).values)


@pytest.mark.parametrize("form", ["npz", "HDF5", "MATLAB 5"])
def test_a_table_of_records_is_columns(form):
    fields = [("right_mV", "f8"), ("left_mV", "f8"), ("signal", "f8"), ("note", "S4")]
    table = np.array([(*row, b"ok") for row in POINTS], fields)
    measured = load_map(WRITERS[form](table=table))
    holds(measured, values=VALUES)
    assert measured.names == ("left", "right", "signal")


@pytest.mark.parametrize(("corner", "cell"), [([""], ""), ([""], "#N/A"), ([""], "inf"), ([], "?")])
def test_a_column_without_its_voltage_is_left_out_with_a_warning(corner, cell):
    measured = load_map(files.text(np.c_[Y, VALUES], _row([*corner, *X[:4], cell, *X[5:]])))
    holds(measured, np.delete(X, 4), Y, np.delete(VALUES, 4, axis=1))
    assert "Entry 5 of 'x' is no voltage" in " ".join(measured.notices)


def test_a_point_without_its_voltage_is_left_out_with_a_warning():
    points, y = POINTS.copy(), Y.copy()
    points[20, 1] = y[3] = np.nan
    for content in (files.text(points), files.npz(x=X, y=y, z=VALUES)):
        assert codes(load_map(content)) == {"voltages_missing"}


def _waves(**waves):
    """Side by side, with blank cells under the shorter ones. Igor's matrices are z[x, y]."""
    columns = [c for wave in waves.values() for c in np.atleast_2d(wave.T).tolist()]
    return "".join(_row(row, "\t") for row in [waves, *zip_longest(*columns, fillvalue="")])


IGOR = {
    "one table": _waves(Vx=X, Vy=Y, z=VALUES.T),
    "longer than the matrix": _waves(Vx=X, Vy=Y, z=VALUES),
    "matrix first": _waves(z=VALUES.T, Vx=X, Vy=Y),
    "two blocks": _waves(Vx=X, Vy=Y) + "\n" + _waves(z=VALUES.T),
    "three blocks": "\n".join([_waves(Vx=X), _waves(Vy=Y), _waves(z=VALUES.T)]),
    "lists last": _waves(z=VALUES.T) + _waves(Vx=X) + _waves(Vy=Y),
    "positions": "z\n" + files.text(np.c_[Y, VALUES], _row(["", *X], "\t"), "\t").decode(),
}


@pytest.mark.parametrize("layout", IGOR)
def test_igors_delimited_text_opens(layout):
    content = IGOR[layout].replace("\n", "\r").encode()
    holds(load_map(content), X, Y, VALUES)
    assert is_map(content)


def test_a_map_is_read_again_by_its_own_names_as_the_page_does():
    scattered = np.c_[(points := RANDOM.random((400, 2))), np.sin(points @ [3, 5])]
    bordered = np.block([[1.0, X], [Y[:, None], VALUES]])
    contents = [files.npz(a=array) for array in (POINTS, scattered, bordered)]
    for content in (*contents, files.text(scattered), *map(str.encode, IGOR.values())):
        first = load_map(content)
        x, y, signal = first.names
        np.testing.assert_equal(load_map(content, x=x, y=y, signal=signal).values, first.values)
        np.testing.assert_equal(load_map(content, signal=signal).values, first.values)
