"""What both Python and the scripts must work out, on the same cases."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from islandpump.content.presets import presets
from islandpump.notation.axes import axes_of
from physics import Ellipse
from physics.base.digits import right_digits
from physics.model.editing.sketch import sketch_of, with_sketch

# Value, uncertainty, the significant digits that a live estimate keeps at that size, and its text.
ROUNDING = [
    (0.8152259, 1e-6, 3, "0.815"),
    (0.8152259, 4e-4, 3, "0.815"),
    (0.8152259, 6e-4, 3, "0.82"),
    (-0.0123456, 1e-6, 3, "-0.0123"),
    (0.00123456, 1e-6, 3, "0.00123"),
    (0.99996, 1e-5, 3, "1.000"),
    (12.34567, 1e-5, 5, "12.346"),
    (-2e-4, 4e-4, 3, "0.000"),
    (0.0, 4e-3, 3, "0.00"),
]


def sketches():
    """On axes of equal steps, of a gap and a coupling, and of volts."""
    names, shapes = ("two-islands", "left-barrier", "circuit"), ("ellipse", "triangle", "polygon")
    for name, shape, tilt, backwards in itertools.product(names, shapes, (0, 25, -130), (0, 1)):
        scenario = presets()[name].scenario
        sketch = sketch_of(scenario).reshaped(shape)
        sketch = replace(sketch.resized(sketch.size / 4, 1.7), tilt=tilt)
        yield scenario, sketch.reversed() if backwards else sketch


def signed_area(points):
    x, y = (points - points.mean(axis=0)).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def test_both_sides_draw_measure_and_round_alike(visitor):
    cases = list(sketches())
    drawn = visitor.page.evaluate(
        """async (cases) => {
            const { outline, measures } = await load("geometry/sketch.js");
            return cases.map(([sketch, steps]) => [outline(sketch, steps), measures(sketch)]);
        }""",
        [[vars(sketch), [axis.step for axis in axes_of(each)]] for each, sketch in cases],
    )
    for (scenario, sketch), (outline, measures) in zip(cases, drawn, strict=True):
        cycle, points = with_sketch(scenario, sketch).cycle, np.array(outline)
        assert signed_area(points) == pytest.approx(cycle.area, rel=1e-8, abs=0)
        if isinstance(cycle, Ellipse):
            on_circle = np.linalg.solve(cycle.semi_axes.T, (points - cycle.center).T)
            np.testing.assert_allclose(np.hypot(*on_circle), 1, rtol=1e-4)
        else:
            np.testing.assert_allclose((points - cycle.vertices) / np.ptp(points, 0), 0, atol=1e-9)
        names = ("center0", "center1", "size", "aspect", "tilt")
        expected = [*sketch.center, sketch.size, sketch.aspect, sketch.tilt]
        assert [measures[name] for name in names] == pytest.approx(expected, rel=1e-12)

    texts = visitor.page.evaluate(
        """async (cases) => {
            const { estimateText } = await load("geometry/flux_table.js");
            return cases.map(([value, error]) => estimateText({ value, error }));
        }""",
        ROUNDING,
    )
    assert texts == [right_digits(*case[:3]) for case in ROUNDING] == [c[3] for c in ROUNDING]
