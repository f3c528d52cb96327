"""Formula: the paper's derivation in four steps, at a point of the map or along the cycle."""

import tomllib
from dataclasses import replace
from functools import cache

import numpy as np
import param

from physics import Scenario
from physics.base import Floats, NotApplicableError
from physics.model.laws.rate_law import OHMIC
from physics.model.scenario import pump_for, view_of

from ... import wire
from ...charts.arrows import emissivity_arrows
from ...content.resources import asset
from ...notation.axes import axes_of
from ...state.sketch import is_loop
from ..tab import Content, Tab, TabContext
from .derivation import MOST_STATES, DerivationStep, frames_at, growing_integral

# While the cycle plays, the derivation is shown at so many instants.
_INSTANTS = 145
_NEEDS_EQUILIBRIUM = (
    "The paper's derivation starts from equilibrium, so it needs a cycle without a bias. Here the "
    "bias is an axis. Open one of the paper's figures, or a preset with two gates."
)
_SPECIAL_PLANES: dict[tuple[str | None, ...], str] = {
    ("delta_1", "alpha_0"): "gap_left",
    ("delta_1", "alpha_1"): "gap_right",
    ("alpha_0", "alpha_1"): "barriers",
}


@cache
def _library() -> dict[str, wire.Formula]:
    return tomllib.loads(asset("formulas.toml"))


def formulas(scenario: Scenario, step: DerivationStep) -> list[wire.Formula]:
    """Those of assets/formulas.toml that this step needs for this scenario."""
    device, has_map = scenario.device.reduced, scenario.cycle.is_loop
    is_two_level = device.islands == 1 and device.states == "lowest"
    plane = tuple(axis.parameter for axis in axes_of(scenario))
    by_step: dict[DerivationStep, dict[str, object]] = {
        DerivationStep.STATES: {
            f"{device.states}_states": True,
            "rate": True,
            "other_leads": pump_for(scenario).law is not OHMIC,
            "circuit": scenario.device.gate_names,
        },
        DerivationStep.KERNEL: {
            "kernel": True,
            "second_order": device.order,
            "shift": device.order,
        },
        DerivationStep.EMISSIVITY: {"response": True},
        DerivationStep.INTEGRAL: {
            "line_integral": True,
            "area_integral": has_map,
            _SPECIAL_PLANES.get(plane, "one_island") if is_two_level else "density": has_map,
            "correction" if device.correction_only else f"order_{device.order}": is_two_level,
            "shift": device.order,
            "error": scenario.drive,
        },
    }
    return [_library()[name] for name, is_needed in by_step[step].items() if is_needed]


def _chosen_point(scenario: Scenario, word: str) -> Floats | None:
    """None unless the word is a point on the map. It may have been chosen for another scenario."""
    try:
        x, y = map(float, word.split(","))
    except ValueError:
        return None
    if not scenario.cycle.is_loop:
        return None
    (left, right), (bottom, top) = view_of(scenario).x, view_of(scenario).y
    return np.array([x, y]) if left <= x <= right and bottom <= y <= top else None


def derive(scenario: Scenario, step: DerivationStep, point: str, entry: int) -> wire.Derivation:
    pieces = scenario.cycle.pieces()
    phase = np.linspace(0, 1, _INSTANTS if point == "cycle" else 1)
    points, chosen = pieces.point(*pieces.locate(phase)), _chosen_point(scenario, point)
    if step is DerivationStep.INTEGRAL:
        return growing_integral(scenario, phase, points)
    return {
        "frames": frames_at(scenario, points if chosen is None else chosen[:, None], step, entry)
    }


async def _gather(work: TabContext) -> Content:
    scenario, options = replace(work.scenario, drive=None), work.options
    if scenario.bias_on_axis:
        raise NotApplicableError(_NEEDS_EQUILIBRIUM)
    step = DerivationStep(options["step"])
    point = "cycle" if step is DerivationStep.INTEGRAL else options["point"]
    if point == "cycle":
        await work.pause()
    content: Content = {
        "derivation": await work.run(derive, scenario, step, point, options["entry"]),
        "formulas": formulas(work.scenario, step),
    }
    if step >= DerivationStep.EMISSIVITY and is_loop(scenario):
        parts = scenario.device, scenario.plane, view_of(scenario)
        content["arrows"] = await work.run(emissivity_arrows, *parts)
    return content


def _tab(name: str, title: str, first: DerivationStep) -> Tab:
    return Tab(
        name=name,
        title=title,
        tip="From the paper's diagrams to the map, with your numbers",
        gather=_gather,
        uses_view=True,
        options={
            "step": param.Integer(int(first), bounds=(1, len(DerivationStep)), label="The step"),
            # "x,y", or "cycle" while it moves along that. Otherwise it is the cycle's start.
            "point": param.String("", label="The point"),
            # The entries of the kernel's table are counted row by row.
            "entry": param.Integer(1, bounds=(0, MOST_STATES**2 - 1), label="The kernel's entry"),
        },
    )


TAB = _tab("formula", "Formula", DerivationStep.STATES)
INTEGRAL_TAB = _tab("integral", "Line integral", DerivationStep.INTEGRAL)
