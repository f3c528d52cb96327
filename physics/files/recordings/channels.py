"""Matches a recording's signals with a scenario's axes or real gates."""

import re
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from physics.base import Floats, Notice, ScenarioError, Weight
from physics.base.checks import quote
from physics.files.recordings.headings import GATE, Heading, plain
from physics.files.recordings.recording import Recording
from physics.files.tables.text import DECIMAL_COMMA_ADVICE
from physics.model.editing.parameters import axis_names
from physics.model.scenario import Scenario
from physics.model.signals import gates_of

# How far the voltages may miss the scenario's plane, as a share of their swing. Beyond the first
# value we warn, and beyond the second we refuse.
_WARN_OFF_PLANE, _REFUSE_OFF_PLANE = 1e-4, 0.05


def points_of(scenario: Scenario, recording: Recording) -> tuple[Floats, list[Notice]]:
    """The samples in the cycle's coordinates, and notices that say how the columns were taken.

    There is a row for each sample. It holds (x, y), or for pulses a value for each pulsed gate.
    """
    axes, gates = list(axis_names(scenario)), gates_of(scenario.device, scenario.axes)
    # Each axis or gate has the value slope · (x, y) + origin. Its form is (slope, origin).
    forms = dict(zip(gates.names, np.column_stack([gates.slope, gates.origin]), strict=True))
    forms |= dict(zip(axes, np.eye(len(axes), len(axes) + 1), strict=True))
    names, how, notices = _named(recording, axes, list(forms)), "names", []
    slopes = [forms[name][:-1] for name in names if name]
    if not slopes or np.linalg.matrix_rank(slopes) < len(axes):
        moving = [name for name in gates.names if forms[name][:-1].any()]
        orders = [axes, moving, gates.names]
        names, by_order, has_rival = _completed(scenario, recording, names, orders, forms)
        how = "order" if len(by_order) == len(names) else "names"
        doubtful = has_rival or (by_order and _is_order_doubtful(recording, axes, by_order))
        if doubtful and not recording.files:
            text = (
                f"The columns are taken as {_listed([*filter(None, names)])}, in that order. Name "
                "them in a heading if they are not."
            )
            notices.append(Notice("column_order_assumed", Weight.WARNING, text))
    if skipped := [quote(h.text) for h, n in zip(recording.headings, names, strict=True) if not n]:
        text = f"Not a signal of this scenario, and skipped: {', '.join(skipped)}."
        notices.append(Notice("columns_skipped", Weight.REMARK, text))
    if recording.files:
        pairs = [f"{file} is {n}" for file, n in zip(recording.files, names, strict=True) if n]
        text = f"By the files' {how}, {_listed(pairs)}."
        notices.append(Notice("files_assigned", Weight.REMARK, text))
    values, used = _values(scenario, recording, names), [*filter(None, names)]
    points, off = _nearest_points([forms[name] for name in used], values)
    return points, notices + _off_plane(scenario, used, values, off)


def _named(recording: Recording, axes: list[str], known: list[str]) -> list[str]:
    """The axis or gate that each signal's heading or else its file's name spells out; or blank."""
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
    """The words of a file's name, with "gate_1", "g1" and the like all spelled "vg1"."""
    stem = PurePath(file).stem.lower()
    stem = re.sub(r"(?<![a-z])(?:v[\W_]?g|gate|g)[\W_]?(\d)(?!\d)", r" vg\1 ", stem)
    return re.findall(r"[a-z0-9]+", re.sub(r"(delta|alpha)[\W_](\d)", r"\1\2", stem))


def _completed(
    scenario: Scenario,
    recording: Recording,
    names: list[str],
    orders: list[list[str]],
    forms: dict[str, Floats],
) -> tuple[list[str], list[int], bool]:
    """Names the signals that do not bear the scenario's own names.

    `orders` are the lists of signals that the file may hold: the axes, the gates that move, and all
    gates. Returns the names, the columns that got theirs only by their order, and whether other
    names would have agreed with the headings just as well.
    """
    marks, options = _marks(recording), {}
    for order in orders:
        matched = _matched(names, marks, order)
        free = [name for name in order if name not in matched]
        if set(matched) <= {*order, ""} and (not free or len(order) == len(names)):
            rest = dict(zip((i for i, n in enumerate(matched) if not n), free, strict=False))
            options[tuple(rest.get(i, name) for i, name in enumerate(matched))] = list(rest)
    if not options:
        axes, moving, _ = orders
        raise _wrong_signals(recording, names, moving if set(names) - {*axes, ""} else axes)

    def distance(option: tuple[str, ...]) -> float:
        """How far the box round these points lies from that round the scenario's own cycle."""
        values = _values(scenario, recording, option)
        points, _ = _nearest_points([forms[name] for name in option if name], values)
        box = np.column_stack([points.min(axis=0), points.max(axis=0)])
        return float(np.abs(box - scenario.cycle.bounding_box()).sum())

    fewest = min(map(len, options.values()))
    rivals = [option for option, by_order in options.items() if len(by_order) == fewest]
    best = min(rivals, key=distance)
    return list(best), options[best], len(rivals) > 1


def _marks(recording: Recording) -> list[str]:
    """Which gate each signal is said to be: "l", "m", "r", its number, or else blank.

    The files' names count before the headings, which may be the same in every file.
    """

    def mark(label: str, name: str) -> str:
        if whole := GATE.fullmatch(name):
            return whole[1][0]
        sides = {"left", "middle", "right"}.intersection(re.findall("[a-z]+", label.lower()))
        return sides.pop()[0] if len(sides) == 1 else ""

    by_file = [mark(file, plain(PurePath(file).stem)) for file in recording.files]
    return by_file if any(by_file) else [mark(h.text, h.name) for h in recording.headings]


def _matched(names: list[str], marks: list[str], order: list[str]) -> list[str]:
    """`names`, in which each marked signal has got its name from `order`.

    Gates are numbered from the left. Nothing is matched unless every mark finds a name of its own,
    since "V2, V3" may well mean gates 1 and 2. Nor is anything matched if `order` mixes kinds, such
    as a gap and a coupling.
    """
    row = sorted(order)
    meaning = {n[-1]: n for n in row} | {"l": row[0], "m": row[len(row) // 2], "r": row[-1]}
    matched = [name or meaning.get(mark, mark) for name, mark in zip(names, marks, strict=True)]
    all_found = len(set(matched) & set(order)) == sum(map(bool, matched))
    return matched if all_found and len({name[:-1] for name in order}) == 1 else names


def _is_order_doubtful(recording: Recording, axes: list[str], by_order: list[int]) -> bool:
    """Only two plain gates go without saying, if they have no names or are channels 1 and 2."""
    names = [heading.name for heading in recording.headings]
    has_name = any(not re.fullmatch(f"|(ch?|channel)?{i + 1}v?", names[i]) for i in by_order)
    return (has_name and len(names) > 1) or len(names) > 2 or bool({"x", "y"} & set(axes))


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


def _values(scenario: Scenario, recording: Recording, names: Sequence[str]) -> Floats:
    """The columns that have a name, in the scenario's unit."""
    used = [i for i, name in enumerate(names) if name]
    headings, unit = [recording.headings[i] for i in used], scenario.device.units.gate
    bare = [heading for heading in headings if not heading.unit]
    if unit and not recording.files and 0 < len(bare) < len(headings):
        other = next(heading for heading in headings if heading.unit)
        raise ScenarioError(
            f"Only one of {quote(other.text)} and {quote(bare[0].text)} has a unit. Give both one."
        )
    return recording.values[:, used] * [_factor(heading, unit) for heading in headings]


def _factor(heading: Heading, gate_unit: str) -> float:
    """What converts a column to volts, or to k_BT for a device without gates."""
    if not heading.unit or (not gate_unit and heading.unit in ("kbt", "kt", "1")):
        return 1.0
    if gate_unit and (factor := heading.factor("v")):
        return factor
    units = "V, mV or µV" if gate_unit else "k_BT or none, since the scenario has no circuit"
    raise ScenarioError(f"The unit of {quote(heading.text)} must be {units}.")


def _nearest_points(forms: list[Floats], values: Floats) -> tuple[Floats, Floats]:
    """The points of the plane that fit the samples best, and by how much each signal misses."""
    slope, shifted = np.array(forms)[:, :-1], values - np.array(forms)[:, -1]
    points = shifted @ np.linalg.pinv(slope).T
    return points, shifted - points @ slope.T


def _off_plane(scenario: Scenario, names: list[str], values: Floats, off: Floats) -> list[Notice]:
    """Warns or refuses if there are more signals than axes, and they fit no point of the plane."""
    swing, typical = np.ptp(values, axis=0).max(), np.sqrt(np.mean(off**2, axis=0))
    if len(names) == len(scenario.axes.axes) or np.abs(off).max() <= _WARN_OFF_PLANE * swing:
        return []
    worst = names[typical.argmax()]
    far = f"{np.abs(off[:, typical.argmax()]).max():.2g} {scenario.device.units.gate}".strip()
    if scenario.cycle.is_loop:
        fault = f"The signals leave the scenario's plane, {worst} by up to {far}."
        advice = "Check their order, and the plane's weights and origin."
        used = "The nearest cycle in the plane is used."
    else:
        fault = f"{worst} has no pulses in the scenario, but leaves its value there by up to {far}."
        advice = "Add it to cycle.gates, or correct plane.origin."
        used = "The scenario's value is used."
    if typical.max() > _REFUSE_OFF_PLANE * swing:
        raise ScenarioError(f"{fault} {advice}")
    return [Notice("off_plane", Weight.WARNING, f"{fault} {used}")]


def _listed(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)
