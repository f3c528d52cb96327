"""A change that discards a visitor's work says so, and one that can be taken back does not."""

from dataclasses import replace

import pytest

from islandpump.state.losses import switched_off
from islandpump.state.typed_circuit import typed_forms, with_matrix
from islandpump.visit.visit import Visit
from physics import Leads, Polygon


def edited(preset):
    visit = Visit()
    visit.choose_preset(preset)
    visit.set_control("temperature", 45)
    return visit


@pytest.mark.parametrize(
    ("preset", "steps", "lost"),
    [
        ("circuit", [("islands", 4)], ["the cycle"]),
        ("four-junctions", [("islands", 2)], ["the removed islands"]),
        ("circuit", [("pulsed", True)], ["the cycle"]),
        ("circuit", [("bias", 5), ("speed", "adiabatic")], ["the drive's settings"]),
        ("circuit", [("speed", "adiabatic")], []),
        ("circuit", [("shape", "rectangle")], []),
        ("circuit", [("shape", "triangle"), ("tilt", 20), ("clockwise", True)], []),
        ("circuit", [("cotunnelling", False)], []),
        ("circuit", [("size", 2)], []),
    ],
)
def test_what_a_control_discards(preset, steps, lost):
    visit = edited(preset)
    assert [visit.set_control(*step) for step in steps][-1] == lost


def test_a_drawn_polygon_is_work_and_an_untouched_preset_is_none():
    visit = edited("circuit")
    visit.change(replace(visit.scenario, cycle=Polygon([(0, 0), (3e-3, 1e-3), (2e-3, 4e-3)])))
    assert visit.set_control("shape", "ellipse") == ["the cycle"]
    visit.choose_preset("circuit")
    assert visit.set_control("islands", 4) == []


@pytest.mark.parametrize("step", [("leads", "superconducting"), ("leads_temperature", "80 mK")])
def test_other_leads_switch_off_cotunnelling_and_noise_and_say_so(step):
    visit = edited("circuit")
    before, controls = visit.scenario, visit.state.param
    assert not controls.leads_gap.group
    visit.set_control(*step)
    assert "switched off cotunnelling and charge noise" in switched_off(before, visit.scenario)
    assert "leads" in controls.cotunnelling.disabled
    assert "leads" in controls.noise.disabled
    visit.undo()
    assert visit.scenario == before


def test_the_leads_survive_other_changes_and_leave_no_trace_when_normal():
    visit = edited("circuit")
    steps = [("leads", "superconducting"), ("leads_gap", "0,18 meV"), ("leads_channels", "")]
    for step in [*steps, ("speed", "adiabatic"), ("speed", "driven"), ("islands", 1)]:
        visit.set_control(*step)
    rows = typed_forms(visit.scenario.device)["maxwell"]
    assert with_matrix(visit.scenario, "maxwell", rows).device.leads == Leads(gap=180e-6)
    visit.set_control("leads", "normal")
    assert visit.scenario.device.leads is None
