"""The values that the sweep command runs over."""

from argparse import Namespace

import numpy as np

from physics import Scenario, ScenarioError
from physics.base import Floats
from physics.driven.results.solving import solve
from physics.driven.results.sweeps import MAX_SWEEP_POINTS
from physics.model.editing.settings import setting_name, setting_unit, varied

from ..files import exports
from ..notation.quantities import read_number

_IN_RATIOS = ("frequency", "omega", "bandwidth")


def sweep_range(scenario: Scenario, arguments: Namespace) -> tuple[str, Floats, dict[str, Floats]]:
    """The setting, its values, and those as the table's first columns."""
    setting = setting_name(scenario, arguments.over)
    if setting in ("frequency", "omega"):
        setting = scenario.device.speed_name
    unit = setting_unit(scenario, setting).replace("Ω", "ohm").replace("√Hz", "sqrt(Hz)")
    low, high = (
        read_number(flag, text, unit or ("k_BT" if setting == "shift" else ""))
        for flag, text in (("--from", arguments.low), ("--to", arguments.high))
    )
    if setting in _IN_RATIOS and min(low, high) <= 0:
        raise ScenarioError("--from and --to must be positive for a frequency.")
    # The noise's effect goes as a power of it, but a sweep may start from none.
    in_ratios = setting in _IN_RATIOS or (setting == "noise" and min(low, high) > 0)
    values = (np.geomspace if in_ratios else np.linspace)(low, high, arguments.points)
    if setting != "shift":
        # A slip of units shows at an end of the range: refuse it before the long work.
        for end in (low, high):
            solve(varied(scenario, setting, end))
        return setting, values, {f"{setting} ({unit})" if unit else setting: values}
    if len(scenario.axes.axes) != 2:
        raise ScenarioError(
            "--over shift makes a grid over two axes, but these pulses have "
            f"{len(scenario.axes.axes)}. Sweep one gate's resting value instead, as in "
            f"--over {scenario.axes.parameters[0]}."
        )
    if arguments.points**2 > MAX_SWEEP_POINTS:
        raise ScenarioError(f"--points must be at most {int(MAX_SWEEP_POINTS**0.5)} for a shift.")
    values = np.stack(np.meshgrid(values, values), axis=-1).reshape(-1, 2)
    names = [f"shift of {name}" for name in exports.axis_headings(scenario)]
    return setting, values, dict(zip(names, values.T, strict=True))
