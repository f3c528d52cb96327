from dataclasses import replace

import numpy as np
import pytest

from islandpump.views.readout import readout
from physics import Ellipse, Polygon, Scenario, pumped_charge
from physics.model.editing.sketch import sketch_of, with_sketch
from tests.scenarios import GAPS, THREE_STATES

FLAT = [
    Ellipse((0, 0), (6, 0)),
    Ellipse((1, 0), (0, 4), angle=33),
    Ellipse((0, 0), (6, 6e-9)),
    Polygon([(-4, 1), (0, 1), (5, 1)]),
    Polygon([(0, -3), (0, 3), (0, 3), (0, -3)]),
    Polygon([(-3, -2), (0, 0), (6, 4), (3, 2)]),
]


def shown(scenario):
    return float(readout(scenario, pumped_charge(scenario))["charge"])


@pytest.mark.parametrize("cycle", FLAT)
def test_a_flat_cycle_pumps_nothing_when_moved_turned_or_reshaped_and_can_be_opened(cycle):
    start = Scenario(THREE_STATES, GAPS, cycle)
    sketch = sketch_of(start)
    assert shown(start) == 0
    for edit in (
        replace(sketch, center=(0.7, -1.3)),
        replace(sketch, tilt=17),
        sketch.reshaped("rectangle"),
        sketch.reshaped("ellipse"),
    ):
        edited = with_sketch(start, edit)
        assert abs(edited.cycle.area) < 1e-10
        assert shown(edited) == 0
        assert shown(with_sketch(edited, replace(sketch_of(edited), half=(4, 4)))) > 0.2


def test_a_flat_polygon_opens_by_one_vertex():
    start = Scenario(THREE_STATES, GAPS, FLAT[3])
    sketch = sketch_of(start)
    first, (u, _), last = sketch.points
    pulled = replace(sketch, points=(first, (u, -3 / sketch.half[1]), last))
    assert np.array(with_sketch(start, pulled).cycle.vertices) == pytest.approx(
        np.array([(-4, 1), (0, -2), (5, 1)]), abs=1e-11
    )
