"""Sines in the state and the session, and a generator's files there."""

import asyncio
from dataclasses import replace

import numpy as np
import pytest

from islandpump import PumpState, plot
from islandpump.files import links
from islandpump.state.pump_state import shown_controls
from islandpump.tabs import TABS
from islandpump.visit.visit import Visit
from physics import Ellipse, Plane, Scenario, Sines, driven_charge, sample_waveform
from physics.model.editing.sketch import sketch_of, with_sketch
from tests.app.local import LocalVisitor
from tests.app.test_saving import LAB, fetched
from tests.scenarios import GAPS, THREE_STATES

pytestmark = pytest.mark.usefixtures("no_waiting")

SINES = replace(LAB, cycle=Sines((0.0027, 0.0027), (0.0016, 0.0013), (50, 0)))
ON_GATES = replace(SINES, plane=Plane(), cycle=replace(SINES.cycle, gates=["V_g1", "V_g2"]))


@pytest.mark.parametrize(
    "start",
    [
        Scenario(THREE_STATES, GAPS, Ellipse((1, 2), (6, 3), angle=130, clockwise=True)),
        Scenario(THREE_STATES, GAPS, Ellipse((1, 2), (6, 0), angle=30)),
        Scenario(THREE_STATES, Plane("delta_1", "alpha_0"), Ellipse((1, 0.01), (4, 0.005))),
        LAB,
    ],
    ids=["tilted", "flat", "unlike axes", "circuit"],
)
def test_an_ellipse_becomes_sines_with_the_same_signals_and_comes_back(start):
    state = PumpState(start)
    for shape in ("sines", "ellipse"):
        state.shape = shape
        assert state.scenario.cycle.key == shape
        assert sample_waveform(state, 7) == pytest.approx(sample_waveform(start, 7), rel=1e-8)


def test_sines_become_the_ellipse_that_they_trace():
    state = PumpState(SINES)
    assert Visit(state).set_control("shape", "ellipse") == []
    assert state.scenario.cycle.bounding_box() == pytest.approx(SINES.cycle.bounding_box())
    assert state.scenario.cycle.area == pytest.approx(SINES.cycle.area)
    assert (state.amplitude_0, state.phase_1) == (None, None)


def test_each_control_changes_only_its_own_numbers():
    state = PumpState(SINES, amplitude_1=0.001, phase_1=300, V_g1=0.003)
    assert state.scenario.cycle == Sines((0.003, 0.0027), (0.0016, 0.001), (50, 300))
    state.size /= 2
    assert state.scenario.cycle.amplitude == pytest.approx((0.0008, 0.0005))
    assert state.scenario.cycle.phase == pytest.approx((50, -60))
    state.clockwise = True
    assert state.scenario.cycle.phase == pytest.approx((50, 160))
    gates = PumpState(ON_GATES, amplitude_0=0.001, phase_0=70, V_g2=0.003)
    assert gates.scenario.cycle == replace(
        ON_GATES.cycle, offset=(0.0027, 0.003), amplitude=(0.001, 0.0013), phase=(70, 0)
    )


@pytest.mark.parametrize("amplitude", [(4, 0), (0, 4), (4, 3), (0, 0)])
def test_a_line_stays_a_line_and_has_no_controls_of_a_frame(amplitude):
    line = Scenario(THREE_STATES, GAPS, Sines((0, 0), amplitude, (20, 20)))
    assert not {"size", "aspect", "clockwise"} & shown_controls(PumpState(line)).keys()
    sketch = sketch_of(line)
    assert with_sketch(line, replace(sketch, center=(1, 2))).cycle == line.cycle.shifted((1, 2))
    for tilt, size, lag in ((0, (5, 0), 0), (90, (0, 5), 0), (-45, (12.5**0.5,) * 2, 180)):
        cycle = with_sketch(line, replace(sketch, half=(5, 5e-9), tilt=tilt)).cycle
        assert cycle.amplitude == pytest.approx(size, abs=0, rel=1e-9)
        assert (cycle.phase[0], (cycle.phase[1] - 20) % 360) == (20, lag)


@pytest.mark.slow
def test_pulses_become_sines_that_pump_and_sines_follow_the_number_of_islands():
    visit = Visit()
    visit.choose_preset("four-junctions")
    pulses = visit.set_control("height", 3.9) or visit.scenario.cycle
    assert visit.set_control("plain_sines", None) == ["the cycle"]
    assert visit.scenario.cycle.phase == (0, -90, -180)
    result = driven_charge(visit.scenario)
    assert (round(result.charge, 2), result.hold_time) == (1, None)
    visit.set_control("islands", 4)
    assert visit.scenario.cycle.phase == (0, -72, -144, 144)
    visit.undo()
    visit.undo()
    assert visit.scenario.cycle == pulses


@pytest.mark.slow
@pytest.mark.parametrize("scenario", [SINES, ON_GATES], ids=["in a plane", "on gates"])
def test_the_tabs_that_draw_a_cycle_take_sines(backend, scenario):
    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="link", link=links.encode(scenario))
        await visitor.send(action="pin")
        for name in ("cycle", "electrons", "signals", "pins"):
            assert TABS[name].applies(scenario)
            page, charge, tab = await visitor.send(action="tab", name=name)
            assert (page["reply"], tab.get("problem")) == ({}, None)
        return charge["driven"]["value"]

    assert asyncio.run(visit()) == pytest.approx(driven_charge(scenario).charge)
    assert len(plot(scenario)) == 2


@pytest.mark.slow
@pytest.mark.parametrize(("values", "kind"), [("-1 to 1", "waveform"), ("0 to 65535", "bare")])
def test_a_generator_s_file_goes_out_with_its_levels_and_asks_for_them_back(backend, values, kind):
    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="link", link=links.encode(SINES))
        await visitor.set("files", values=values, samples="360")
        content = await fetched(visitor, action="export", kind=kind)
        files = [{"name": "wave.csv", "size": len(content)}]

        async def sent(**more):
            visitor.upload(content)
            return (await visitor.send(action="import", files=files, **more))[0]["reply"]

        asked = (await sent(token="t"))["levels"]
        assert (asked["unit"], asked["codes"]) == ("mV", [0, 65535] if kind == "bare" else None)
        typed = {"amplitudes": ["3,2 mVpp", "1.3"], "offsets": ["2.7", "2.7 mA"], "codes": ""}
        assert "The offset must be a number" in (await sent(levels=typed))["error"]
        assert visitor.session.visit.scenario.cycle == SINES.cycle
        await sent(levels=typed | {"offsets": ["2.7", "0.0027 V"]})
        return content.decode(), visitor.session.visit.scenario.cycle

    text, cycle = asyncio.run(visit())
    levels = "# For V_g1 dial in the amplitude 1.6 mV (3.2 mV peak to peak) and the offset 2.7 mV."
    assert (levels in text) == (kind == "waveform")
    assert np.array(cycle.vertices) == pytest.approx(sample_waveform(SINES, 360)[:, 1:], abs=3e-8)
