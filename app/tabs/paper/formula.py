"""Picks the formulas behind the present map from assets/formulas.toml."""

import tomllib
from functools import cache

from physics import Scenario

from ... import wire
from ...content.resources import asset
from ...notation.axes import axes_of
from ..tab import Content, Tab, TabContext


@cache
def _library() -> dict[str, wire.Formula]:
    return tomllib.loads(asset("formulas.toml"))


def formula(scenario: Scenario) -> list[wire.Formula]:
    device = scenario.device.reduced
    plane = tuple(axis.parameter for axis in axes_of(scenario))
    if device.islands > 1 or device.states == "all":
        names = [f"{device.states}_states", "response"]
        if scenario.cycle.is_loop:
            names.insert(0, "density")
    else:
        special: dict[tuple[str | None, ...], str] = {
            ("delta_1", "alpha_0"): "gap_left",
            ("delta_1", "alpha_1"): "gap_right",
            ("alpha_0", "alpha_1"): "barriers",
        }
        order = "correction" if device.correction_only else f"order_{device.order}"
        names = [special.get(plane, "one_island"), order]
        if device.order:
            names.append("shift")
    if scenario.device.gate_names:
        names.append("circuit")
    if scenario.drive:
        names.append("error")
    return [_library()[name] for name in ("charge", *names)]


async def _gather(work: TabContext) -> Content:
    return {"formulas": formula(work.scenario)}


TAB = Tab(
    name="formula",
    title="Formula",
    tip="The formula behind the present map",
    gather=_gather,
)
