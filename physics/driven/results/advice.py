"""Says what causes a pump's error, and what would lessen it.

A change that lessens one part of the error often raises another. So the budget only suggests
changes. We solve the pump again with each, and name the first that lessens the whole error.
"""

from collections.abc import Iterator

from physics.base import ScenarioError
from physics.base.interrupt import Progress
from physics.driven.results.budget import Budget, causes_of
from physics.driven.results.digits import LEAST_ERROR, error_digits
from physics.driven.results.result import Change, DrivenCharge
from physics.driven.results.solving import solve
from physics.driven.results.target import Target
from physics.driven.solver.periodic_state import slack_for
from physics.model.devices.circuit import Circuit
from physics.model.editing.settings import scaled
from physics.model.scenario import Scenario, drive_of, reduced_drive_of

# A sentence on the error's cause, and the changes that may cure it
Diagnosis = tuple[str, tuple[Change, ...]]
# For a cycle that would pump if the gate lines did not smooth it.
IN_GATE_LINES: Diagnosis = (
    "Haste causes the error in the gate lines.",
    ({"bandwidth": 2}, {"bandwidth": 10}, {"bandwidth": 100}),
)
BEHIND_GAP: Diagnosis = (
    "The leads' gap causes the error: it holds the electrons back, and only a few leak through. "
    "Enlarge the cycle until its hops gain more than the gap.",
    (),
)
# A change counts as a cure if it leaves at most this share of the error. The rough solve that tests
# it is far more accurate than that.
_LESSENED = 0.9
# The most changes that are tried. Each takes about half as long as the result itself.
_MOST_TRIALS = 6
# In k_BT: above this bias, the leak runs mostly one way, so a lower bias should lessen it.
_LEAKY = 3.0
# How the advice words a factor, and a setting.
_FACTORS = {0.01: "a hundredth of", 0.5: "half", 2: "twice", 10: "ten times"}
_SETTINGS = {
    "omega": "frequency",
    "alpha": "couplings",
    "resistance": "resistances",
    "capacitance": "junctions' capacitances",
    "leads.temperature": "leads' temperature",
    "leads.dynes": "Dynes parameter",
}


def diagnosis(scenario: Scenario, budget: Budget, target: Target) -> Diagnosis:
    """Names the budget's largest part, and gives the changes to try, the likeliest first."""
    error, drive = sum(budget), drive_of(scenario)
    parts = sorted(budget._asdict().items(), key=lambda item: -item[1])
    name, largest = parts[0]
    if error < LEAST_ERROR:
        return "The error is too small to be resolved.", ()
    if name == "haste" and not target.charge:
        # The budget blames the lag, but an electron that came on time would have the same choice.
        return "The cycle itself causes the error: an electron may leave by either junction.", ()
    changes = [
        change
        for part, size in parts
        if size > (1 - _LESSENED) * error
        for change in _against(part, size, scenario, target)
    ]
    changes += [{"bandwidth": 2}] if drive.bandwidth else []
    changes += [{"bias": 1.25}, {"bias": 0.8}] if drive.bias or scenario.bias_on_axis else []
    words = {cause.part: cause.words for _, cause in causes_of(reduced_drive_of(scenario).law)}
    words["backtunnelling"] = "tunnelling back against the bias"
    sentence = (
        f"{_capitalised(words.get(name, name))} causes {100 * largest / error:.0f} % of the error."
    )
    return sentence, tuple(changes[:_MOST_TRIALS])


def astray(target: Target) -> Diagnosis:
    """For a cycle that misses its target by over half an electron even when it is slow."""
    cure = "change the bias or the signals" if target.by_bias else "move, enlarge or reverse it"
    sentence = (
        f"The cycle itself causes the error, as it pumps {target.slow:z.2f} and not "
        f"{target.charge:g} however slowly it runs: {cure}."
    )
    return sentence, ()


def with_cure(scenario: Scenario, result: DrivenCharge, progress: Progress) -> str:
    """The result's diagnosis, followed by the first of its changes that lessens the error.

    If changes were tried and none did, the advice says only that.
    """
    tried: dict[str, None] = {}
    for count, change in enumerate(result.cures):
        try:
            error = _rough_error(scaled(scenario, change), result.target, result.error)
        except ScenarioError:
            continue
        finally:
            progress(1 - 0.5 ** (count + 1))
        if error < _LESSENED * result.error:
            cure = _capitalised(" and ".join(_in_words(*each) for each in change.items()))
            lessened = error_digits(error).replace("<", "below")
            return f"{result.advice} {cure} would lessen it to {lessened}."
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
    """The error per cycle, solved just finely enough for one of about the `expected` size."""
    error = solve(scenario, slack=slack_for(expected)).error_about(target)
    # A far smaller error needs a finer solve.
    finer = slack_for(error) < slack_for(expected) / 30
    return _rough_error(scenario, target, error) if finer else error


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def _against(part: str, size: float, scenario: Scenario, target: Target) -> Iterator[Change]:
    """The changes that lessen one part of the error's budget."""
    speed, drive = scenario.device.speed_name, reduced_drive_of(scenario)
    for _, cause in causes_of(drive.law):
        if cause.part == part and cause.setting:
            yield {cause.setting: cause.factor}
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
    elif part == "backtunnelling":
        # Either the right hop comes too late, or heat drives the wrong one as early.
        yield from ({speed: 0.5}, {"bias": 1.25}, {"temperature": 0.5})
    elif part in ("leakage", "quasiparticles"):
        # A slow cycle leaks for longer. But one that never overcomes the gap relies on the leak.
        yield from ({speed: 2.0}, {speed: 0.5})
    elif part in ("cotunnelling", "andreev"):
        if isinstance(scenario.device, Circuit):
            yield {"resistance": 2, speed: 0.5}
        elif not _plane_sets_couplings(scenario):
            yield {"alpha": 0.5, speed: 0.5}
