"""Which cycles the page can draw, and how it takes over a changed sketch."""

from collections.abc import Callable
from dataclasses import fields

from physics import Scenario, ScenarioError
from physics.base import NotApplicableError, checks
from physics.model.editing.sketch import Sketch, with_sketch
from physics.model.planar import mapped
from physics.model.scenario import SHAPES

from .. import wire
from .viewport import with_fixed_view

MAX_PAGE_VERTICES = 5000


def read_sketch(raw: wire.Sketch) -> Sketch:
    """A sketch from the browser, which is not trusted."""
    checks.keys("The cycle", raw, [field.name for field in fields(Sketch)])
    points = checks.items("The cycle's points", raw["points"], "[x, y] pairs")
    _check_count(len(points))
    durations = raw["durations"]
    return Sketch(
        shape=checks.choice("The shape", raw["shape"], SHAPES),
        center=checks.pair("The centre", raw["center"]),
        half=checks.pair("The size", raw["half"]),
        tilt=checks.number("The tilt", raw["tilt"]),
        clockwise=checks.flag("The direction", raw["clockwise"]),
        points=tuple(checks.pair("A vertex", point) for point in points),
        durations=None if durations is None else checks.numbers("The durations", durations),
    )


def is_loop(scenario: Scenario) -> bool:
    """Whether the page shows a map with the cycle on it, as it does unless pulsed or at rest."""
    return scenario.cycle.is_loop and not scenario.at_rest


def has_density(scenario: Scenario) -> bool:
    """Whether that map is the one of the adiabatic charge, which needs a plane without the bias."""
    return is_loop(scenario) and not scenario.bias_on_axis


def check_drawable(scenario: Scenario) -> None:
    if scenario.at_rest:
        raise NotApplicableError("This needs a cycle, but the scenario is at rest.")
    if scenario.cycle.is_loop:
        mapped(scenario)
    _check_count(scenario.cycle.vertex_count)


def _check_count(count: int) -> None:
    if count > MAX_PAGE_VERTICES:
        raise ScenarioError(
            f"The map shows cycles of up to {MAX_PAGE_VERTICES:,} vertices, but this one has "
            f"{count:,}. The command line takes more."
        )


def edited(scenario: Scenario, sketch: Sketch) -> Scenario:
    """Like `with_sketch`, on a map that stays put."""
    return with_sketch(with_fixed_view(scenario), sketch)


def as_far_as_allowed(build: Callable[[float], Scenario], start: float, goal: float) -> Scenario:
    """`build(goal)`; or if that is refused, the last allowed scenario on the way from `start`."""
    try:
        return build(goal)
    except ScenarioError:
        best, low, high = build(start), start, goal
    for _ in range(10):
        middle = float(f"{(low + high) / 2:.3g}")
        if not min(low, high) < middle < max(low, high):
            break
        try:
            best, low = build(middle), middle
        except ScenarioError:
            high = middle
    return best
