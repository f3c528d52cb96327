"""Sweeps that were stopped, tilted or scattered, and square arrays."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from islandpump.files.maps import Choices, is_map, read_map
from physics import ScenarioError, load_map
from physics.base.messages import Weight
from tests.physics import map_files as files
from tests.physics.map_files import VALUES, X, Y, codes, holds


def stopped(array, count, rest):
    array = np.array(array, dtype=float)
    array.flat[count:] = rest
    return array


def stopped_forms(count, rest, x_too, y_too):
    """The sweep ends after `count` points. Either gate's voltages may have been written ahead."""
    rows = -(-count // len(X))
    x, y = np.meshgrid(X, Y)
    x, z = stopped(x, count if x_too else x.size, rest), stopped(VALUES, count, rest)
    y, y_list = (stopped(y, count, rest), stopped(Y, rows, rest)) if y_too else (y, Y)
    matrix = files.text(np.c_[y_list, z], "," + ",".join(map(str, X)) + "\n")
    return {
        "columns": files.text(np.c_[y.ravel(), x.ravel(), z.ravel()]),
        "meshes": files.npz(x=x, y=y, z=z),
        "meshes by columns": files.npz(x=x.T, y=y.T, z=z.T),
        "mesh and list": files.npz(x=x, y=y_list, z=z),
        "lists": files.npz(x=X, y=y_list, z=z),
        "lists by columns": files.npz(x=X, y=y_list, z=z.T),
        "matrix": matrix,
    }


@pytest.mark.parametrize("rest", [np.nan, 0.0])
@pytest.mark.parametrize("count", [3 * 13, 3 * 13 + 5, 7 * 13 + 1, 8 * 13 + 4])
@pytest.mark.parametrize(("x_too", "y_too"), [(0, 0), (1, 0), (1, 1)])
def test_the_rest_of_a_stopped_sweep_is_missing(rest, count, x_too, y_too):
    rows = -(-count // len(X)) if y_too else len(Y)
    for form, content in stopped_forms(count, rest, x_too, y_too).items():
        measured = load_map(content, x="x" if "by columns" in form else None)
        holds(measured, X, Y[:rows], stopped(VALUES, count, np.nan)[:rows])
        assert codes(measured) == ({"zeros_left_out"} if rest == 0 else set()), form
        assert is_map(content) or count < 4 * 13, form


def test_a_sweep_may_stop_in_a_row_that_runs_backwards():
    values = stopped(VALUES, 6 * 13, 0)
    values[5, :7] = 0
    holds(load_map(values, x=X, y=Y), X, Y, np.where(values == 0, np.nan, values))


def test_a_voltage_of_zero_on_the_way_is_kept():
    y = Y - Y[5]
    measured = load_map(stopped(VALUES, 6 * 13, 0), x=X, y=stopped(y, 6, 0))
    holds(measured, X, y[:6], VALUES[:6])
    holds(load_map(files.text(files.points(X - X[-1], Y - Y[-1]))), X - X[-1], Y - Y[-1])


_X, _Y = np.meshgrid(np.linspace(-1, 0, 40), np.linspace(-1, 0, 30))
BLOCKADES = {
    "corner": np.where(_X + _Y > -0.5, 0, 2 + _X),
    "slanted edge": np.where(0.2 * _X + _Y > -0.3, 0, 2 + _X),
    "fading": np.clip(-0.3 - _Y, 0, None) * (2 + _X),
    "peaks": np.clip(np.cos(9 * _X) * np.cos(9 * _Y + 1.5) - 0.8, 0, None),
    "counts": np.random.default_rng(0).poisson(0.1, _X.shape) * (_Y < -0.01),
    "rounded": np.rint(100 * np.tanh(-6 * _X - 30 * _Y) ** 6),
    "nothing": 0 * _X,
}


@pytest.mark.parametrize("name", BLOCKADES)
def test_the_zeros_of_a_blockade_are_data(name):
    values = BLOCKADES[name]
    columns = files.text(files.points(_X[0], _Y[:, 0], values))
    for measured in (load_map(values, x=_X[0], y=_Y[:, 0]), load_map(columns)):
        assert_array_equal(measured.values, values)
        assert not codes(measured)


def plane(x, y):
    """Linear interpolation gives it back exactly."""
    return 3 + 2 * x - 5 * y


def table(x, y, heading="", z=None):
    columns = (y, x, plane(x, y) if z is None else z)
    return files.text(np.column_stack([c.ravel() for c in columns]), heading)


def is_plane(measured):
    known = np.isfinite(measured.values)
    assert_allclose(measured.values[known], plane(measured.x, measured.y[:, None])[known])
    return known


@pytest.mark.parametrize("shift", [0.137, -0.61, 0.5, 1 / 3, 2.3])
def test_tilted_rows_are_resampled_each_in_its_place(shift):
    step, row = 1 / 39, np.arange(30)[:, None]
    x = _X + shift * step * row
    x[1::2] = x[1::2, ::-1]
    arrays = files.npz(x=x, y=_Y[:, 0], z=plane(x, _Y))
    for measured in (load_map(table(x, _Y)), load_map(arrays), load_map(plane(x, _Y), x=x, y=_Y)):
        assert_allclose(measured.y, _Y[:, 0])
        assert_allclose(np.diff(measured.x), step)
        inside = np.abs(measured.x - x.mean(axis=1, keepdims=True)) < 0.5 + 1e-9
        assert_array_equal(is_plane(measured), inside)
        assert codes(measured) == {"rows_resampled"}
    assert_array_equal(load_map(table(x, _Y), x="1").values, measured.values.T)
    assert is_map(table(x, _Y))
    # What differs from row to row, as a lag does, is not mixed between them.
    odd = load_map(table(x, _Y, z=row % 2 + 0 * x)).values
    assert_allclose(np.nanmax(np.abs(odd - row % 2)), 0)


def test_a_tilted_sweep_may_be_stopped_and_have_gaps():
    x = _X + 0.1 * _Y
    z = plane(x, _Y)
    z[3, 10:20] = np.nan
    measured = load_map(table(stopped(x, 500, 0), stopped(_Y, 500, 0), z=stopped(z, 500, 0)))
    assert is_plane(measured).sum(axis=1)[[2, 3, 12]].tolist() == [39, 28, 19]
    assert codes(measured) == {"rows_resampled", "zeros_left_out"}


def clouds():
    random = np.random.default_rng(0)
    x, y = random.uniform(0, 1, (2, 2000))
    dense = np.r_[x[:600], 0.5 + 0.1 * (y[600:] - 0.5) + random.normal(0, 0.02, 1400)]
    order = np.argsort(x)
    return {
        "random": (x, y),
        "sorted": (x[order], y[order]),
        "adaptive": (dense, y),
        "rotated": (_X + 0.31 * _Y, _Y - 0.17 * _X),
    }


@pytest.mark.parametrize("name", clouds())
def test_scattered_points_are_resampled_at_their_own_density(name):
    x, y = clouds()[name]
    measured = load_map(table(x, y))
    known = is_plane(measured)
    assert 0.8 * x.size < known.sum() < 4.2 * x.size
    assert known.mean() > (0.55 if name == "rotated" else 0.85)
    assert codes(measured) == {"points_resampled"}
    assert is_map(table(x, y))
    assert_allclose(load_map(table(x, y), x="1").values, measured.values.T)


def test_scattered_gates_are_found_by_their_names_and_units():
    x, y = clouds()["random"]
    rows = np.c_[np.cumsum(x), plane(x, y), x, y]
    measured = load_map(files.text(rows, "time (s),I (A),left (V),right (V)\n"))
    assert measured.names == ("left", "right", "I")
    assert is_plane(measured).any()


def test_a_scattered_signal_may_stand_before_its_gates():
    x, y = clouds()["random"]
    measured = load_map(files.npz(I=np.sin(12 * x + 5 * y), VL=x, VR=y))
    assert measured.names == ("VL", "VR", "I")
    errors = measured.values - np.sin(12 * measured.x + 5 * measured.y[:, None])
    assert np.nanstd(errors) < 0.05


def test_nothing_is_made_up_where_no_points_lie():
    x, y = clouds()["random"]
    kept = (x < 0.55) | (y < 0.55)
    measured = load_map(plane(x, y)[kept], x=x[kept], y=y[kept])
    assert not is_plane(measured)[(measured.x > 0.62) & (measured.y[:, None] > 0.62)].any()


def curves():
    t, noise = np.linspace(0, 1, 3000), np.random.default_rng(0).normal(size=(3, 3000))
    turns = 2 * np.pi * 7.3 * t
    a, b = np.cos(turns) + 0.03 * noise[0], np.sin(turns) + 0.03 * noise[1]
    levels = np.floor(30 * t) % 3
    return {
        "waveform": ("time,a,b\n", t, a, b),
        "without a time": ("", a, b, a - b),
        "three gates": ("time,a,b,c\n", t, a, b, a - b),
        "two frequencies": ("time,a,b\n", t, np.cos(turns), np.sin(1.618 * turns)),
        "pulses": ("", t, levels, (levels == 1) + 0.01 * noise[0]),
        "steps and a sine": ("", t, levels, np.sin(9 * turns)),
        "one gate": ("", t, noise[0], noise[1], np.hypot(*noise[:2])),
        "one gate again and again": ("", np.tile(t[:300], 10), noise[0], np.tile(a[:300], 10)),
        "a diagonal": ("", t, 2 * t, a),
        "noise": ("", *np.random.default_rng(0).uniform(size=(3, 3000))),
    }


@pytest.mark.parametrize("name", curves())
def test_a_curve_is_no_map(name):
    heading, *columns = curves()[name]
    content = files.text(np.column_stack(columns), heading)
    assert not is_map(content)
    with pytest.raises(ScenarioError, match="form a grid or fill an area"):
        load_map(content)


SQUARE = VALUES[:, :9]


@pytest.mark.parametrize(("left", "right"), [("x", "y"), ("P1", "P2"), ("gate", "Vy")])
def test_naming_a_gate_never_turns_a_square_array(left, right):
    for transpose, z in ((False, SQUARE), (True, SQUARE.T)):
        content = files.npz(**{right: Y, left: X[:9], "z": z})
        for names in ({"x": left}, {"y": right}, {"x": left, "y": right}):
            holds(load_map(content, transpose=transpose, **names), X[:9], Y, SQUARE)
        for names in ({"x": right}, {"y": left}, {"x": right, "y": left}):
            holds(load_map(content, transpose=transpose, **names), Y, X[:9], SQUARE.T)
        holds(load_map(content, transpose=transpose), X[:9], Y, SQUARE)


def test_the_assumed_order_has_a_warning_and_a_switch():
    content = files.npz(x_V=X[:9], y_V=Y, z=SQUARE.T)
    assumed, turned = (read_map(content, Choices(transpose=word)) for word in ("", "yes"))
    (notice,) = assumed.notices
    assert (notice.code, notice.weight) == ("order_assumed", Weight.WARNING)
    assert "a row for each value of 'y'" in notice
    assert "the switch" in notice.with_terms({"--transpose": "the switch"}.get)
    holds(turned, X[:9], Y, SQUARE)
    assert (assumed.order_assumed, turned.order_assumed) == (True, True)
    assert codes(turned) == {"order_turned"}


def test_a_file_that_says_its_order_has_neither():
    x, y = np.meshgrid(X[:9], Y, indexing="ij")
    for content in (
        files.netcdf3(**files.gridded(SQUARE, X[:9])),
        files.npz(x=X[:9], y=Y, X=x, Y=y, z=SQUARE.T),
        files.npz(x=x, y=Y, z=SQUARE.T),
        files.npz(x=X[:9], y=y, z=SQUARE.T),
    ):
        name = "x" if content.startswith(b"PK") else "left"
        measured = load_map(content, x=name, unit="V")
        holds(measured, X[:9], Y, SQUARE)
        assert not measured.order_assumed
        assert "order_assumed" not in codes(measured)
        with pytest.raises(ScenarioError, match="--transpose turns a square array"):
            load_map(content, transpose=True)
    assert not codes(load_map(SQUARE, x=X[:9], y=Y))
