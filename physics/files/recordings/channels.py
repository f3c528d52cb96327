"""Matches a recording's signals with a scenario's axes or real gates."""

import re
from pathlib import PurePath

import numpy as np

from physics.base import Floats, Notice, ScenarioError, Weight
from physics.base.checks import quote
from physics.files.recordings.headings import Heading, plain
from physics.files.recordings.recording import Recording
from physics.files.tables.text import DECIMAL_COMMA_ADVICE
from physics.model.editing.parameters import axis_names
from physics.model.scenario import Scenario
from physics.model.signals import gates_of

# How far gates may leave the plane, as a share of their swing: without a word, and at all.
_ROUNDING, _OFF_PLANE = 1e-4, 0.05
_CHANNEL = re.compile(r"(ch?|channel)?\dv?")
_SIDES = {"left": -1, "right": 1}


def points_of(scenario: Scenario, recording: Recording) -> tuple[Floats, list[Notice]]:
    """The samples as rows (x, y) or of the pulsed gates, and notices."""
    axes, gates = list(axis_names(scenario)), gates_of(scenario.device, scenario.axes)
    # Each signal is a linear form, slope · (x, y) + origin.
    forms = dict(zip(gates.names, np.column_stack([gates.slope, gates.origin]), strict=True))
    forms |= dict(zip(axes, np.eye(len(axes), len(axes) + 1), strict=True))
    names = _named(recording, axes, list(forms))
    used = [i for i, name in enumerate(names) if name]
    notices = []
    if used and np.linalg.matrix_rank([forms[names[i]][:-1] for i in used]) == len(axes):
        how = "names"
        values = _values(scenario, recording, used)
        if skipped := [quote(h.text) for i, h in enumerate(recording.headings) if i not in used]:
            text = f"Not a signal of this scenario, and skipped: {', '.join(skipped)}."
            notices.append(Notice("columns_skipped", Weight.REMARK, text))
    else:
        used = list(range(len(names)))
        moving = [name for name in gates.names if forms[name][:-1].any()]
        orders = [axes, moving, gates.names]
        fitting = [o for o in orders if len(o) == len(names) and set(names) <= {*o, ""}]
        if not fitting:
            raise _wrong_signals(recording, names, moving if set(names) - {*axes, ""} else axes)
        values, sides = _values(scenario, recording, used), _sides(recording)
        how = "names" if any(sides) or any(names) else "order"
        # Channels without names may be the axes or the gates: take what lies nearer the cycle.
        names = min(
            (_filled(names, order, sides) for order in fitting),
            key=lambda option: _distance(scenario, _solve([forms[n] for n in option], values)[0]),
        )
        channels = [h.name for h in recording.headings if _CHANNEL.fullmatch(h.name)]
        doubtful = {"x", "y"} & set(axes) or len(names) > 2 or channels != sorted(channels)
        # The axes may be the gates in another order, and a swap reverses the pump.
        swappable = how == "order" and any(order != fitting[0] for order in fitting)
        if (doubtful or swappable) and not recording.files:
            text = (
                f"The columns are taken as {_listed(names)}, in that order. Name them in a "
                "heading if they are not."
            )
            notices.append(Notice("column_order_assumed", Weight.WARNING, text))
    if recording.files:
        pairs = [f"{recording.files[i]} is {names[i]}" for i in used]
        text = f"By the files' {how}, {_listed(pairs)}."
        notices.append(Notice("files_assigned", Weight.REMARK, text))
    points, off = _solve([forms[names[i]] for i in used], values)
    return points, notices + _off_plane(scenario, [names[i] for i in used], values, off)


def _named(recording: Recording, axes: list[str], known: list[str]) -> list[str]:
    """Each signal's name by its heading or else its file's name; blank if neither gives one."""
    spelled = {plain(name): name for name in known}
    if len(axes) == 2:
        spelled |= {"x": axes[0], "y": axes[1]}
    names = []
    for i, heading in enumerate(recording.headings):
        if heading.name not in spelled and re.fullmatch(r"(vg|delta|alpha)\d", heading.name):
            raise ScenarioError(
                f"The column {quote(heading.text)} is not an axis or a gate of this scenario, "
                f"which has {_listed(known)}. Of any further columns the first must be the time."
            )
        name = spelled.get(heading.name, "")
        if not name and recording.files and recording.files.count(recording.files[i]) == 1:
            found = {spelled[word] for word in _words(recording.files[i]) if word in spelled}
            name = found.pop() if len(found) == 1 else ""
        if name and name in names:
            raise ScenarioError(f"Two signals are both {name}. Rename one.")
        names.append(name)
    return names


def _words(file: str) -> list[str]:
    stem = PurePath(file).stem.lower()
    stem = re.sub(r"(?<![a-z])(?:v[\W_]?g|gate|g)[\W_]?(\d)(?!\d)", r" vg\1 ", stem)
    return re.findall(r"[a-z0-9]+", re.sub(r"(delta|alpha)[\W_](\d)", r"\1\2", stem))


def _sides(recording: Recording) -> list[int]:
    """−1 for a file named left, 1 for one named right, and else 0."""
    files = recording.files or [""] * len(recording.headings)
    return [sum(_SIDES.get(word, 0) for word in _words(file)) for file in files]


def _filled(names: list[str], order: list[str], sides: list[int]) -> list[str]:
    free = [name for name in order if name not in names]
    if any(sides) and "x" not in free:
        free.sort()
    blanks = sorted((i for i, name in enumerate(names) if not name), key=lambda i: sides[i])
    given = dict(zip(blanks, free, strict=True))
    return [name or given[i] for i, name in enumerate(names)]


def _wrong_signals(recording: Recording, names: list[str], wanted: list[str]) -> ScenarioError:
    if len(names) == len(wanted):
        wrong = [name for name in names if name and name not in wanted]
        return ScenarioError(
            f"A waveform needs {_listed(wanted)}, but this has {_listed(wrong or names)}. Rename "
            "the signals, or change the scenario."
        )
    need = {1: "one signal", 2: "two signals"}.get(len(wanted), f"{len(wanted)} signals")
    start = f"A waveform needs {need}, {_listed(wanted)}, but this has {len(names)}."
    if len(names) == 1 and len(wanted) > 2:
        return ScenarioError(f"{start} Give the files of all gates together.")
    if len(names) == 1:
        other = f" ({_listed([n for n in wanted if n not in names])})" if names[0] else ""
        return ScenarioError(f"{start} Give the file of the other gate{other} together with it.")
    if not any(heading.text for heading in recording.headings):
        start += f" {DECIMAL_COMMA_ADVICE}"
    return ScenarioError(
        f"{start} Name those to use in a heading. A column of times must be named so, or the "
        "first must be the time."
    )


def _values(scenario: Scenario, recording: Recording, used: list[int]) -> Floats:
    headings, unit = [recording.headings[i] for i in used], scenario.device.units.gate
    bare = [heading for heading in headings if not heading.unit]
    if unit and not recording.files and 0 < len(bare) < len(headings):
        other = next(heading for heading in headings if heading.unit)
        raise ScenarioError(
            f"Only one of {quote(other.text)} and {quote(bare[0].text)} has a unit. Give both one."
        )
    return recording.values[:, used] * [_factor(heading, unit) for heading in headings]


def _factor(heading: Heading, gate_unit: str) -> float:
    """To the gates' unit, or to k_BT for a device without gates."""
    if not heading.unit or (not gate_unit and heading.unit in ("kbt", "kt", "1")):
        return 1.0
    if gate_unit and (factor := heading.factor("v")):
        return factor
    units = "V, mV or µV" if gate_unit else "k_BT or none, since the scenario has no circuit"
    raise ScenarioError(f"The unit of {quote(heading.text)} must be {units}.")


def _solve(forms: list[Floats], values: Floats) -> tuple[Floats, Floats]:
    """The nearest points of the plane, and what that leaves of each signal."""
    slope, shifted = np.array(forms)[:, :-1], values - np.array(forms)[:, -1]
    points = shifted @ np.linalg.pinv(slope).T
    return points, shifted - points @ slope.T


def _distance(scenario: Scenario, points: Floats) -> float:
    box = np.column_stack([points.min(axis=0), points.max(axis=0)])
    return float(np.abs(box - scenario.cycle.bounding_box()).sum())


def _off_plane(scenario: Scenario, names: list[str], values: Floats, off: Floats) -> list[Notice]:
    swing, typical = np.ptp(values, axis=0).max(), np.sqrt(np.mean(off**2, axis=0))
    if len(names) == len(scenario.axes.axes) or np.abs(off).max() <= _ROUNDING * swing:
        return []
    worst = names[typical.argmax()]
    far = f"{np.abs(off[:, typical.argmax()]).max():.2g} {scenario.device.units.gate}".strip()
    if not scenario.cycle.is_loop:
        moves = f"{worst} has no pulses in the scenario, but leaves its value there by up to {far}."
        if typical.max() > _OFF_PLANE * swing:
            raise ScenarioError(f"{moves} Add it to cycle.gates, or correct plane.origin.")
        return [Notice("off_plane", Weight.WARNING, f"{moves} The scenario's value is used.")]
    leaves = f"The signals leave the scenario's plane, {worst} by up to {far}."
    if typical.max() > _OFF_PLANE * swing:
        raise ScenarioError(f"{leaves} Check their order, and the plane's weights and origin.")
    text = f"{leaves} The nearest cycle in the plane is used."
    return [Notice("off_plane", Weight.WARNING, text)]


def _listed(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)
