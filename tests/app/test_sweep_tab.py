"""The sweeps on the page, data over them, and scenarios at rest."""

import asyncio
import json
from dataclasses import replace

import numpy as np
import pytest

from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.state.pump_state import PumpState
from islandpump.tabs import SCREENS
from islandpump.tabs.sweeps import solving
from islandpump.tabs.sweeps.scales import Scale, menu
from physics import Circuit, Drive, Plane, Scenario, driven_charge, pumped_charge, sweep
from physics.model.editing.parameters import shifted, value_of
from tests.app.local import LocalVisitor

pytestmark = pytest.mark.usefixtures("no_waiting")

TRANSISTOR = Scenario(
    Circuit(
        resistance=[1e5, 2e5], capacitance=[2e-16, 3e-16], gate_capacitance=[2e-17], temperature=0.1
    ),
    Plane(origin={"V_g1": 2e-3}),
    drive=Drive(bias=3e-4),
)
CIRCUIT = presets()["circuit"].scenario
# Without cotunnelling and noise, a point takes a few milliseconds.
QUICK = replace(CIRCUIT, drive=Drive(frequency=4e6))


async def opening(backend, scenario):
    visitor = LocalVisitor(backend)
    await visitor.send(action="link", link=links.encode(scenario))
    return visitor


def test_a_scenario_at_rest_shows_its_current_and_survives_a_reload(backend):
    async def visit():
        visitor = await opening(backend, TRANSISTOR)
        page, charge, _ = await visitor.send(action="control", key="V_g1", value=3)
        scenario = links.decode(page["link"])
        assert dict(scenario.plane.origin) == {"V_g1": 3e-3}
        assert charge["current"] == f"{1e12 * driven_charge(scenario).current:.1f} pA"
        assert "at rest" in (await visitor.send(action="pin"))[0]["reply"]["error"]
        for screen in SCREENS:
            assert (await visitor.send(action="screen", name=screen))[0]["atRest"]
        assert (await visitor.reloaded(backend)).session.visit.scenario == scenario

    asyncio.run(visit())


@pytest.mark.parametrize("name", presets())
def test_each_preset_can_rest_at_its_working_point_and_run_again(name):
    state = PumpState(presets()[name].scenario)
    before = {key: value_of(state.scenario, key) for key in state.scenario.device.movable_names}
    state.at_rest = True
    assert state.scenario.at_rest
    assert {key: getattr(state, key) for key in before} == pytest.approx(before)
    if state.scenario.device.states == "all":
        state.at_rest = False
        assert not state.scenario.at_rest


async def swept(visitor, tab, **options):
    """The chart, or the error that stands in its place."""
    visit = visitor.session.visit
    for name, value in options.items():
        visit.set_option(f"{tab}.{name}", value)
    _, _, content = await visitor.send(action="tab", name=tab)
    return content.get("chart") or content["error"]


def chart_of(backend, scenario, tab, **options):
    async def visit():
        return await swept(await opening(backend, scenario), tab, **options)

    return asyncio.run(visit())


def lines(chart, plot=0):
    series = chart["plots"][plot]["series"]
    return {each["label"]: np.array([each["x"], each["y"]], dtype=float) for each in series[::-1]}


@pytest.mark.slow
def test_a_curve_grows_from_coarse_to_fine_and_marks_the_least_error(backend, monkeypatch):
    monkeypatch.setattr(solving, "_WORTH_SHOWING", 0)

    async def visit():
        visitor = await opening(backend, CIRCUIT)
        visitor.messages.clear()
        chart = await swept(visitor, "frequency", points="21")
        return chart, [json.loads(text) for name, text in visitor.messages if name == "tab"]

    chart, (first, *between, last) = asyncio.run(visit())
    x, _ = lines(first["chart"])[""]
    assert (len(x), [x[0], x[-1]]) == (3, pytest.approx(chart["xLimits"]))
    assert ["ticket" in each for each in (first, *between, last)].count(True) == 1
    assert not any("skeletons" in each for each in (*between, last))
    best, error = lines(chart, 1)["best"][:, 0]
    errors = sweep(CIRCUIT, "frequency", 1e6 * best * np.array([0.85, 1, 1.15])).error
    assert (errors.argmin(), errors[1]) == (1, pytest.approx(error, rel=1e-5))
    assert f"The error is least at {float(f'{best:.2g}'):g} MHz" in chart["caption"]


def test_the_current_has_plateaus_at_plus_and_minus_ef(backend):
    chart = chart_of(backend, QUICK, "bias", points="5")
    forward, backward = (lines(chart)[name][1] for name in ("this cycle", "backwards"))
    assert (forward[2], backward[2]) == pytest.approx((0.6409, -0.6409), rel=1e-2)
    assert forward[0] < 0.9 * forward[2] < 1.1 * forward[2] < forward[-1]
    assert "ef = 0.6409 pA" in chart["caption"]


def test_a_pinned_cycle_joins_the_plots_on_the_present_device(backend):
    async def visit():
        visitor = await opening(backend, QUICK)
        await visitor.send(action="pin")
        await visitor.send(action="control", key="size", value=3.4)
        await visitor.send(action="control", key="resistance_0", value=500)
        chart = await swept(visitor, "temperature", low="60", high="0.1 K", points="2")
        await visitor.send(action="use-pin", name="pin A")
        page, _, _ = await visitor.send(action="control", key="temperature", value=60)
        return lines(chart)["pin A"], links.decode(page["link"])

    (x, error), pinned = asyncio.run(visit())
    assert (x.tolist(), error[0]) == (
        [60, 100],
        pytest.approx(driven_charge(pinned).error, rel=1e-5),
    )


def test_the_drift_map_shows_the_shifted_cycles_error(backend):
    scenario = replace(presets()["three-states"].scenario, drive=Drive(omega=0.01))
    chart = chart_of(backend, scenario, "drift", points="5")
    image = chart["plots"][0]["image"]
    shown = np.reshape(image["values"], image["shape"]) * image["scale"]
    step = 0.3 * np.ptp(scenario.cycle.bounding_box(), axis=1)
    moved = driven_charge(shifted(scenario, step * [1, -2]))
    assert 10 ** shown[0, 3] == pytest.approx(moved.variance + (moved.charge - 1) ** 2, rel=0.01)
    assert "The error grows less than 10-fold, if Δ_L drifts by about ±" in chart["caption"]


def test_a_click_sets_the_scenario_to_the_nearest_curve_and_can_be_undone(backend):
    async def visit():
        visitor = await opening(backend, TRANSISTOR)
        options = {"low": "0", "high": "2 mV", "second": "temperature", "values": "0.1 K, 3 K"}
        chart = await swept(visitor, "bias", **options)
        x, warm = lines(chart)["3000 mK"]
        low, high = chart["plots"][0]["yLimits"]
        at = [0.25, (np.interp(500, x, warm) - low) / (high - low)]
        page, charge, _ = await visitor.send(action="pick", plot=0, at=at)
        picked = links.decode(page["link"])
        assert (picked.drive.bias, picked.device.temperature) == (5e-4, 3)
        assert float(charge["current"].split()[0]) == pytest.approx(
            np.interp(500, x, warm), rel=1e-3
        )
        assert links.decode((await visitor.send(action="undo"))[0]["link"]) == TRANSISTOR
        table = (await visitor.send(action="csv"))[0]["reply"]["text"].splitlines()
        assert table[1] == "Bias (uV),Temperature (mK),I (pA)"
        stated = " ".join((await visitor.send(action="picture"))[0]["reply"]["parameters"])
        assert "R_R = 200 kΩ, " in stated.replace("\N{NO-BREAK SPACE}", " ")

    asyncio.run(visit())


def test_a_sweep_of_the_device_can_keep_the_cycle_on_its_triple_point(backend):
    options = {"over": "gate_capacitance", "low": "20", "high": "40 aF", "points": "3"}
    slow = replace(CIRCUIT, drive=None)
    left, kept = (
        lines(chart_of(backend, slow, "sweep", **options, follow=follow))[""][1]
        for follow in (False, True)
    )
    assert left[0] == kept[0] == pytest.approx(pumped_charge(slow).charge)
    assert left.min() < 0.5 < 0.9 < kept.min()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"low": "1 MHz"}, "From must be a number"),
        ({"low": "5", "high": "5 uV"}, "both its ends are 5 µV"),
        ({"scale": "log", "low": "-1"}, "must be positive"),
        ({"points": "1e9"}, "from 2 to 1001"),
        ({"second": "bias"}, "must differ"),
        ({"second": "alpha_0"}, "no parameter 'alpha_0'"),
        ({"second": "V_g1", "values": "1 2 3 4 5 6 7 8"}, "use a map"),
    ],
)
def test_a_bad_option_is_refused_in_the_plots_place(backend, options, words):
    assert words in chart_of(backend, TRANSISTOR, "bias", **options)


@pytest.mark.parametrize(
    "text",
    ["1 4 16", "1, 4, 16", "1,4,16", "1 MHz; 4M;16e6 Hz", "1,0 4,0 16", "1000, 4000, 16000 kHz"],
)
def test_a_list_of_values_is_read_as_people_type_it(text):
    assert Scale("frequency", "", "MHz", 1e-6, 0).read_list("At", text) == [1e6, 4e6, 16e6]


@pytest.mark.slow
@pytest.mark.parametrize("scenario", [TRANSISTOR, replace(CIRCUIT, drive=None)])
def test_every_setting_on_offer_gives_a_plot_over_its_usual_range(backend, scenario):
    async def visit():
        visitor = await opening(backend, scenario)
        for name, _ in menu(scenario):
            chart = await swept(visitor, "sweep", over=name, points="2")
            assert np.isfinite(lines(chart)[""][1]).any(), name

    asyncio.run(visit())


def test_the_hybrid_turnstiles_sweeps_open_on_its_steps_at_three_biases(backend):
    async def visit():
        visitor = await opening(backend, presets()["hybrid-turnstile"].scenario)
        page, _, _ = await visitor.send(action="hello")
        (group,) = (each for each in page["tabGroups"] if each["title"] == "Sweeps")
        return await swept(visitor, group["target"], points="3", high="12")

    steps = lines(asyncio.run(visit()))
    for bias in ("150 µV", "200 µV", "250 µV"):
        assert steps[bias][1] == pytest.approx([0, 1, 3], abs=0.03)
