"""Says what causes a pump's error, and what would lessen it.

A change that lessens one part of the error often raises another. So the budget only suggests
changes. We solve the pump again with each, and name the first that lessens the whole error.
"""

from collections.abc import Iterator

from physics.base import ScenarioError
from physics.base.interrupt import Progress
from physics.driven.results.budget import Budget
from physics.driven.results.digits import LEAST_ERROR, error_digits
from physics.driven.results.result import Change, DrivenCharge
from physics.driven.results.solving import solve
from physics.driven.results.target import Target
from physics.driven.solver.periodic_state import slack_for
from physics.model.devices.circuit import Circuit
from physics.model.drive import reduce_drive
from physics.model.editing.settings import scaled
from physics.model.rate_law import RateLaw
from physics.model.scenario import Scenario, drive_of

# A change must leave at most this share of the error. That is well beyond a rough solve's doubt.
_LESSENED = 0.9
# Each trial costs about half as much as the result itself.
_MOST_TRIALS = 6
# In k_BT: above this bias, the leak is mostly one way.
_LEAKY = 3.0
IN_GATE_LINES = "Haste causes the error in the gate lines."
MORE_BANDWIDTH: tuple[Change, ...] = ({"bandwidth": 2}, {"bandwidth": 10}, {"bandwidth": 100})
_FACTORS = {0.01: "a hundredth of", 0.5: "half", 2: "twice", 10: "ten times"}
_SETTINGS = {"omega": "frequency", "alpha": "couplings", "resistance": "resistances"}


def diagnosis(budget: Budget, law: RateLaw) -> str:
    error, (part, largest) = sum(budget), max(budget._asdict().items(), key=lambda item: item[1])
    if error < LEAST_ERROR:
        return "The error is too small to be resolved."
    words = law.cause.words if law.cause and part == law.cause.part else part
    return f"{words[0].upper()}{words[1:]} causes {100 * largest / error:.0f} % of the error."


def astray_diagnosis(target: Target) -> str:
    cure = "change the bias or the pulses" if target.by_bias else "move, enlarge or reverse it"
    return (
        f"The cycle itself causes the error, as it pumps {target.slow:z.2f} and not "
        f"{target.charge:g} however slowly it runs: {cure}."
    )


def with_cure(scenario: Scenario, result: DrivenCharge, progress: Progress) -> str:
    """The result's diagnosis, followed by a cure."""
    tried: dict[str, None] = {}
    for count, change in enumerate(result.cures):
        try:
            error = _rough_error(scaled(scenario, change), result.target, result.error)
        except ScenarioError:
            continue
        finally:
            progress(1 - 0.5 ** (count + 1))
        if error < _LESSENED * result.error:
            cure = " and ".join(_in_words(*each) for each in change.items())
            cure = f"{cure[0].upper()}{cure[1:]} would lessen it to {error_digits(error)}."
            return f"{result.advice} {cure}"
        tried |= dict.fromkeys(_SETTINGS.get(setting, setting) for setting in change)
    if not tried:
        return result.advice
    *others, last = tried
    settings = f"{', '.join(others)} or {last}" if others else last
    return f"No simple change of the {settings} lessens the error by a tenth. Try another cycle."


def _plane_sets_couplings(scenario: Scenario) -> bool:
    names = (*scenario.axes.parameters, *dict(scenario.axes.origin))
    return any(name.startswith("alpha") for name in names)


def _in_words(setting: str, factor: float) -> str:
    return f"{_FACTORS.get(factor, f'{factor:g} times')} the {_SETTINGS.get(setting, setting)}"


def _rough_error(scenario: Scenario, target: float, expected: float) -> float:
    error = solve(scenario, slack=slack_for(expected)).error_about(target)
    # A far smaller error needs a finer solve.
    finer = slack_for(error) < slack_for(expected) / 30
    return _rough_error(scenario, target, error) if finer else error


def likely_cures(scenario: Scenario, budget: Budget, target: Target) -> tuple[Change, ...]:
    """The changes that the budget suggests, the likeliest first."""
    error, drive = sum(budget), drive_of(scenario)
    if error < LEAST_ERROR:
        return ()
    changes = [
        change
        for part, size in sorted(budget._asdict().items(), key=lambda item: -item[1])
        if size > (1 - _LESSENED) * error
        for change in _against(part, size, scenario, target)
    ]
    changes += [{"bandwidth": 2}] if drive.bandwidth else []
    changes += [{"bias": 1.25}, {"bias": 0.8}] if drive.bias else []
    return tuple(changes[:_MOST_TRIALS])


def _against(part: str, size: float, scenario: Scenario, target: Target) -> Iterator[Change]:
    """The changes that lessen one part of the error's budget."""
    speed, drive = scenario.device.speed_name, reduce_drive(scenario.device, drive_of(scenario))
    if part == "heat":
        # A turnstile needs its bias, but through a pump it only drives a leak.
        if abs(drive.bias) > _LEAKY and not target.by_bias:
            yield {"bias": 0.5}
        yield {"temperature": 0.5}
        yield {speed: 2}
    elif part == "haste":
        yield {speed: 0.5}
        # Where hardly an electron follows the cycle, a little more time only adds to the variance.
        if size > 0.5:
            yield {speed: 0.01}
    elif part == "cotunnelling":
        if isinstance(scenario.device, Circuit):
            yield {"resistance": 2, speed: 0.5}
        elif not _plane_sets_couplings(scenario):
            yield {"alpha": 0.5, speed: 0.5}
    elif (cause := drive.law.cause) and cause.setting:
        yield {cause.setting: cause.factor}
