import holoviews as hv
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from islandpump import ScenarioError, current_map, density, load_map, plot, sweep, trace_cycle
from islandpump.content.presets import presets

CIRCUIT = presets()["circuit"].scenario


def drawn(result):
    """Drawing it shows that its options are ones that Bokeh takes."""
    picture = plot(result)
    hv.render(picture, backend="bokeh")
    return picture


@pytest.mark.parametrize(
    ("preset", "labels"),
    [
        ("two-islands", ["Δ_L (k_BT)", "Δ_R (k_BT)", "B (e/(k_BT)²)"]),
        ("left-barrier", ["Δ (k_BT)", "α_L", "B (e/k_BT)"]),
        ("circuit", ["V_g1 (V)", "V_g2 (V)", "B (e/V²)"]),
    ],
)
def test_a_scenarios_plot_holds_its_density_and_its_cycle(preset, labels):
    scenario = presets()[preset].scenario
    image, cycle = drawn(scenario)
    x, y, values = image.array().T
    assert_allclose(values, density(scenario, x, y), rtol=1e-6, atol=1e-12)
    assert [dimension.pprint_label for dimension in image.dimensions()] == labels
    assert np.ptp(cycle.array(), axis=0).prod() >= abs(scenario.cycle.area)


def test_a_traces_plot_has_a_curve_for_each_island_and_junction():
    trace = trace_cycle(presets()["two-islands"].scenario, samples=9)
    for overlay, name in zip(drawn(trace), ("occupation", "current", "transferred"), strict=True):
        assert_array_equal([curve[name] for curve in overlay], getattr(trace, name))


@pytest.mark.parametrize(
    ("x", "y", "kind"),
    [
        ([1, 2, 3], [[2], [3]], hv.Image),
        ([[3], [2], [1]], [2, 3], hv.Image),
        ([1, 2, 4], [[2], [3]], hv.QuadMesh),
        (2, [1, 2, 3], hv.Curve),
        ([1, 3, 2], [2, 1, 3], hv.Points),
        (2, 3, hv.Points),
    ],
)
def test_a_current_maps_plot_has_each_current_at_its_point(x, y, kind):
    x, y = np.broadcast_arrays(1e-3 * np.array(x), 1e-3 * np.array(y))
    result = current_map(CIRCUIT, x, y)
    picture = drawn(result)
    assert (type(picture), picture.vdims[0].pprint_label) == (kind, "I (A)")
    points = {"V_g1": x, "V_g2": y}
    given = [*(points[axis.name] for axis in picture.kdims), result.current]
    expected = sorted(zip(*(each.ravel() for each in given), strict=True))
    assert_allclose(sorted(picture.array().tolist()), expected, rtol=1e-9)


def test_a_sweeps_plot_names_its_setting():
    result = sweep(CIRCUIT, "frequency", [1e6, 1e7])
    charge, error = drawn(result)
    assert charge.kdims[0].pprint_label == "frequency (Hz)"
    assert_array_equal([charge["charge"], error["error"]], [result.charge, result.error])


@pytest.mark.parametrize(
    ("shifts", "kind"),
    [
        (np.stack(np.meshgrid([2e-4, 0], [0, 1e-4, 2e-4], indexing="ij"), axis=-1), hv.Image),
        (np.array([[0, 0], [1e-4, 3e-4]]), hv.Points),
    ],
)
def test_shifts_are_drawn_where_they_lie(shifts, kind):
    result = sweep(CIRCUIT, "shift", shifts)
    _, error = drawn(result)
    expected = np.column_stack([shifts.reshape(-1, 2), result.error.ravel()])
    assert isinstance(error, kind)
    assert sorted(error.array().tolist()) == sorted(expected.tolist())


def test_anything_else_is_refused_with_the_fix():
    with pytest.raises(ScenarioError, match=r"load_map\(path\)"):
        plot("map.csv")


@pytest.mark.parametrize(("power", "kind"), [(1, hv.Image), (2, hv.QuadMesh)])
def test_a_measured_map_keeps_its_values_names_and_volts(power, kind):
    x, y = np.linspace(1, 2, 5) ** power, np.linspace(-3, 3, 4)
    rows = [f"{a},{b},{a + 10 * b}" for b in y[::-1] for a in x]
    picture = drawn(load_map("\n".join(["<b>L (mV),R (mV),I (pA)", *rows]).encode()))
    assert type(picture) is kind
    assert [d.pprint_label for d in picture.dimensions()] == ["<b>L (V)", "R (V)", "I (pA)"]
    across, up, values = picture.array().T
    assert_allclose(np.unique(across), 1e-3 * x)
    assert_allclose(values, 1e3 * (across + 10 * up))
