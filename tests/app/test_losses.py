"""A change that discards a visitor's work says so, and one that can be taken back does not."""

from dataclasses import replace

import pytest

from islandpump.visit.visit import Visit
from physics import Polygon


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
