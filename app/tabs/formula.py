"""Picks the formulas behind the present map from assets/formulas.toml."""

import tomllib
from functools import cache
from typing import Any

from physics import Circuit, Scenario

from ..content.resources import ASSETS
from ..notation.axes import axes_of


@cache
def _library() -> dict[str, Any]:
    return tomllib.loads((ASSETS / "formulas.toml").read_text(encoding="utf-8"))


def formula(scenario: Scenario) -> list[dict[str, str]]:
    device = scenario.device
    plane = tuple(axis.parameter for axis in axes_of(scenario))
    if isinstance(device, Circuit) or device.islands > 1 or device.states == "all":
        names = ["density", f"{device.states}_states", "response"]
    else:
        special = {
            ("delta_1", "alpha_0"): "gap_left",
            ("delta_1", "alpha_1"): "gap_right",
            ("alpha_0", "alpha_1"): "barriers",
        }
        order = "correction" if device.correction_only else f"order_{device.order}"
        names = [special.get(plane, "one_island"), order, *["shift"] * device.order]  # type: ignore[arg-type]
    names += ["circuit"] * isinstance(device, Circuit) + ["error"] * bool(scenario.drive)
    return [_library()[name] for name in ("charge", *names)]
