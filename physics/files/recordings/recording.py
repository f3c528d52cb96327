"""Signals against time, from one file or from one file for each signal."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from physics.base import Floats, Notice, ScenarioError, Weight
from physics.base.checks import quote
from physics.files.recordings.headings import GATE, Heading
from physics.files.recordings.samples import Samples, read_samples
from physics.files.tables.headings import is_measured_current

# With fewer rows than this, times that lie near a straight line may do so by chance.
_ENOUGH_ROWS = 12
# The names under which instruments state the time between samples, or its inverse.
_INTERVALS = ("increment", "sampleinterval", "samplinginterval", "tinc", "xinc", "xincrement", "dt")
_RATES = ("samplerate", "samplingrate")
_EXPORT = re.compile(r' *"?#[# ]*islandpump ')


@dataclass(frozen=True, kw_only=True)
class Recording:
    headings: list[Heading]
    files: list[str]  # the file of each signal, if there are several
    values: Floats  # (samples, signals)
    time: Floats  # rising
    # Of `time`: "s", "periods", "" if the file names none, or None if the rows are only counted.
    unit: str | None
    time_scale: float = 1.0  # the file's own unit of time, in `unit`
    rounding: float = 0.0  # how far rounding may have moved a time
    exported: bool = False  # whether islandpump wrote the file
    notices: tuple[Notice, ...] = ()


def read_recording(content: bytes, *, one_of_several: bool) -> Recording:
    """With `one_of_several`, the file is expected to hold just one gate's signal."""
    samples = read_samples(content)
    if is_measured_current([heading.text for heading in samples.headings]):
        raise ScenarioError(
            f"The last column, {quote(samples.headings[-1].text)}, is a current, so this is a "
            "measured sweep and no waveform. Lay it over a sweep, or give it to `islandpump fit` "
            "with --over and --free."
        )
    column, signals = _time_and_signals(samples, one_of_several)
    # Without a column of times, the rows are simply counted.
    time, unit, counts = np.arange(len(samples.values), dtype=float), None, True
    time_scale, rounding, notices = 1.0, 0.0, samples.notices
    if column is not None:
        heading = samples.headings[column]
        time, rounding, rounded = _times(samples, column)
        notices = notices + rounded
        counts = heading.is_count or bool(not heading.factor("s") and np.all(np.diff(time) == 1))
        if factor := heading.factor("s"):
            time_scale, unit = factor, "s"
        elif not counts:
            unit = "periods" if heading.unit in ("periods", "period") else ""
    if step := _stated_step(samples):
        time_scale, unit = (step, "s") if counts else (time_scale, unit or "s")
    return Recording(
        headings=[samples.headings[i] for i in signals],
        files=[],
        values=samples.values[:, signals],
        time=time * time_scale,
        unit=unit,
        time_scale=time_scale,
        rounding=rounding * time_scale,
        exported=any(_EXPORT.match(line.text) for line in samples.table.above),
        notices=tuple(notices),
    )


def _time_and_signals(samples: Samples, one_of_several: bool) -> tuple[int | None, list[int]]:
    """The column of the time, if any, and those of the signals."""
    headings, values = samples.headings, samples.values
    timed = [i for i, heading in enumerate(headings) if heading.is_time]
    timed.sort(key=lambda i: headings[i].is_count)
    first, steps = headings[0], np.diff(values[:, 0])
    is_gate = first.name.startswith(("vg", "delta", "alpha")) or GATE.fullmatch(first.name)
    if not (is_gate or first.factor("v")) and 0 not in timed and len(headings) > 1:
        if timed:
            # A first column that counts 1, 2, 3… beside the time holds row numbers, not a signal.
            timed += [0] if len(headings) > 2 and np.all(steps == 1) else []
        elif len(headings) == 2:
            # Two columns are two signals, unless the first never falls and there is a reason to
            # take it for the time: each gate has its own file, the first spans far less than the
            # second, or the file states its time step.
            tiny = (
                len(steps) >= _ENOUGH_ROWS
                and np.ptp(values[:, 0]) < 1e-2 * np.ptp(values[:, 1]) < 1e-3
            )
            likely = one_of_several or tiny or _stated_step(samples)
            timed = [0] if likely and np.all(steps >= 0) else []
        elif (len(headings) == 3 and not first.name) or np.all(steps >= 0):
            timed = [0] if np.mean(steps >= 0) > 0.9 or len(steps) < _ENOUGH_ROWS else []
    if not timed:
        return None, list(range(len(headings)))
    signals = [i for i in range(len(headings)) if i not in timed]
    if len(headings) >= 4:
        # Some instruments repeat the time beside each channel.
        signals = [i for i in signals if np.any(values[:, i] != values[:, timed[0]])]
    return timed[0], signals


def _stated_step(samples: Samples) -> float | None:
    """The seconds between samples, if the file's settings give them."""
    known = {name: value for name, value in samples.settings.items() if 1e-30 < value < 1e30}
    steps = [known[name] for name in _INTERVALS if name in known]
    steps += [1 / known[name] for name in _RATES if name in known]
    if "frequency" in known and "datalength" in known:
        steps.append(1 / known["frequency"] / len(samples.values))
    return steps[0] if steps else None


def _times(samples: Samples, column: int) -> tuple[Floats, float, list[Notice]]:
    """The times, how far rounding had moved them, and perhaps a notice.

    Times that are uneven only because they were printed with few digits are made even again.
    """
    time = samples.values[:, column]
    steps, count = np.diff(time), np.arange(len(time))
    if len(time) >= _ENOUGH_ROWS and np.all(steps >= 0) and np.ptp(steps) > 1e-6 * steps.mean():
        step, start = np.polyfit(count, time - time[0], 1)
        even, digit = time[0] + start + step * count, _last_digit(time)
        off = np.abs(time - even)
        if np.all(off <= np.maximum(0.75 * digit, 0.01 * step)):
            text = "The times are printed with too few digits, so even steps are used."
            notice = Notice("times_rounded", Weight.REMARK, text)
            return even, float(off.max()), [notice] if off.max() > 0.05 * step else []
    if np.any(steps <= 0):
        row = int(np.argmax(steps <= 0)) + 1
        name = quote(samples.headings[column].text) if samples.headings[column].text else "column 1"
        line = next(islice(samples.table.rows(), row, None)).number
        raise ScenarioError(
            f"The time ({name}) must rise, but line {line} has {time[row]:g} after "
            f"{time[row - 1]:g}. A waveform needs two signals beside the time, and times with "
            "enough digits."
        )
    return time, 0.0, []


def _last_digit(values: Floats) -> Floats:
    """What one unit in each value's last printed digit is worth.

    The file may have a fixed number of decimals or of significant digits. The coarser one counts.
    """
    size = np.maximum(np.abs(values), 1e-9 * np.abs(values).max())
    leading = 10 ** np.floor(np.log10(size) + 1e-9)

    def coarsest(digit: Floats) -> Floats:
        for _ in range(9):
            if np.abs(values / digit - np.rint(values / digit)).max() < 1e-4:
                break
            digit = digit / 10
        return digit

    return np.maximum(coarsest(leading), coarsest(np.full_like(leading, leading.max())))


def joined(names: Sequence[str], parts: Sequence[Recording]) -> Recording:
    """One recording with the signals of several files, which have these `names`.

    Files that match row by row are put side by side. Otherwise all signals are interpolated at the
    times of all files, over the stretch that they share.
    """
    base = max(parts, key=lambda part: (len(part.time), part.unit is not None))
    time, notices = base.time, [notice for part in parts for notice in part.notices]
    tolerance = max(part.rounding for part in parts) + 0.01 * np.ptp(time) / len(time)
    if all(
        len(part.time) == len(time)
        and (part.unit != base.unit or not part.unit or np.abs(part.time - time).max() <= tolerance)
        for part in parts
    ):
        values = np.hstack([part.values for part in parts])
    else:
        start, end = max(p.time[0] for p in parts), min(p.time[-1] for p in parts)
        if any(part.unit is None or part.unit != base.unit for part in parts) or start >= end:
            counts = " and ".join(f"{len(part.time):,}" for part in parts)
            raise ScenarioError(
                f"The files must have the same number of samples or times in common, but have "
                f"{counts} samples and no such times."
            )
        time = np.unique(np.concatenate([part.time for part in parts]))
        time = time[(time >= start) & (time <= end)]
        time = time[np.diff(time, prepend=-np.inf) > tolerance]
        values = np.column_stack(
            [np.interp(time, part.time, signal) for part in parts for signal in part.values.T]
        )
        text = "The files' times differ, so only the stretch that they share is used."
        notices.append(Notice("times_differ", Weight.WARNING, text))
    return replace(
        base,
        headings=[heading for part in parts for heading in part.headings],
        files=[name for name, part in zip(names, parts, strict=True) for _ in part.headings],
        values=values,
        time=time,
        notices=tuple(dict.fromkeys(notices)),
    )
