"""Takes one period out of a recording, and says what it did."""

from dataclasses import dataclass

import numpy as np

from physics.base import Floats, Notice, Weight
from physics.files.recordings.recording import Recording
from physics.files.recordings.repetition import Repetition, turns
from physics.model.scenario import Scenario


@dataclass(frozen=True)
class Period:
    points: Floats  # (samples, signals)
    steps: Floats  # the time from each sample to the next, and from the last to the first
    notices: list[Notice]


def one_period(scenario: Scenario, recording: Recording, points: Floats) -> Period:
    """Cuts the recording down to one period if it repeats itself, and else keeps all of it.

    `points` are the recording's samples in the cycle's coordinates. There must be at least three.
    """
    time, expected = recording.time - recording.time[0], _drive_period(scenario, recording)
    whole = _whole(time, points, expected)
    length, tolerance = whole.steps.sum(), 2 * recording.rounding
    pieces = scenario.cycle.pieces()
    own = pieces.point(*pieces.locate(np.arange(840) / 840)).T
    own_loops = round(len(own) / (Repetition(own).period(None) or len(own)))
    loop = _repeats_after(time, points, expected and expected / own_loops)
    # If the scenario's own cycle repeats a loop within one period, the file is taken to do so too.
    period = loop * own_loops if loop else length
    spans_drive = expected and abs(length - expected) <= 0.5 * np.median(whole.steps) + tolerance
    has_whole_periods = abs(length / period - round(length / period)) < 0.01 * length / period
    # The file is a single period if the repeat would cut off less than about one sample.
    if period > length - 0.7 * whole.steps.min():
        result = whole
    elif has_whole_periods and (recording.exported or spans_drive):
        result = whole
        why = "islandpump exported it" if recording.exported else "it lasts one period of the drive"
        text = (
            f"The file goes round the same loop {length / period:.3g} times. All of it counts as "
            f"one period, since {why}."
        )
        result.notices.append(Notice("loops_kept", Weight.REMARK, text))
    else:
        result = _cut_out(time, points, period)
    centre, explained = np.array(scenario.cycle.center), bool(whole.notices)
    if not explained and (count := turns(result.points, centre)) > max(turns(own, centre), 1):
        text = (
            f"The cycle goes round {count} times in one period, since its loops differ. If they "
            "are periods of a capture, cut the file to one."
        )
        result.notices.append(Notice("loops_differ", Weight.WARNING, text))
    if result is whole and not recording.exported and _is_open(whole.points):
        share = length / expected if expected else 1
        held = f"only {share:.2g} of a period" if share < 0.98 else "less or more than that"
        text = (
            f"The last sample lies far from the first, so the file seems to hold not exactly one "
            f"period, but {held}. A straight jump closes the cycle."
        )
        result.notices.append(Notice("not_one_period", Weight.WARNING, text))
    found, units = result.steps.sum(), scenario.device.units
    in_hertz = scenario.drive.speed if scenario.drive and units.speed.name == "Hz" else None
    if expected and in_hertz and abs(found - expected) > 1e-3 * expected + tolerance:
        text = (
            f"The file's period means {in_hertz * expected / found:.4g} Hz, but the "
            f"scenario's {in_hertz:.4g} Hz is used."
        )
        result.notices.append(Notice("other_frequency", Weight.WARNING, text))
    return result


def _drive_period(scenario: Scenario, recording: Recording) -> float | None:
    """The drive's period in the recording's unit of time; None if the two cannot be compared."""
    drive = scenario.drive
    if recording.unit == "periods":
        return 1.0
    if drive is None or recording.unit is None:
        return None
    if recording.unit == "s":
        return drive.period if scenario.device.units.time.name == "s" else None
    # A time without a unit is in the scenario's, if that is plausible.
    return drive.period if 0.01 < np.ptp(recording.time) / drive.period < 200 else None


def _whole(time: Floats, points: Floats, expected: float | None) -> Period:
    """The whole recording as one period, without a last sample that only repeats the first."""
    steps = np.diff(time)
    usual = float(np.median(steps))
    closes = np.all(np.abs(points[-1] - points[0]) <= 1e-12 * np.ptp(points, axis=0))
    # If a period starts while the gates wait, its last sample equals the first without being a
    # repeat. It is kept if the drive's period has room for just that one more step.
    if closes and not (expected and abs(time[-1] + usual - expected) < 0.1 * usual):
        return Period(points[:-1], steps, [])
    return Period(points, np.append(steps, usual), [])


def is_even(steps: Floats) -> bool:
    return bool(np.ptp(steps) < 1e-6 * steps.mean())


def _is_open(points: Floats) -> bool:
    """Whether the jump from the last sample back to the first is far longer than any step."""
    strides = np.diff(points, axis=0, append=points[:1]) / (np.ptp(points, axis=0) + 1e-300)
    lengths = np.linalg.norm(strides, axis=1)
    return len(points) > 20 and lengths[-1] > 3 * lengths[:-1].max()


def _repeats_after(time: Floats, points: Floats, expected: float | None) -> float | None:
    """The time after which the signals repeat; None if they do not."""
    if not is_even(np.diff(time)):
        even = np.linspace(0, time[-1], max(2 * len(time), 8192))
        time, points = even, np.column_stack([np.interp(even, time, row) for row in points.T])
    step = time[-1] / (len(time) - 1)
    period = Repetition(points).period(expected and expected / step)
    return period and period * step


def _cut_out(time: Floats, points: Floats, period: float) -> Period:
    """One period of a longer recording.

    If the samples are evenly spaced and cover about two periods or more, the periods are averaged,
    which lessens the noise. Otherwise the first one is taken.
    """
    steps = np.diff(time)
    count = (time[-1] + np.median(steps)) / period
    if averaged := is_even(steps) and count > 1.9:
        # Each sample falls into the nearest of a period's time slots. A slot gets the mean of its
        # samples' values, and also of their times, which need not lie in its middle.
        slots = round(period / steps.mean())
        place = time / period * slots
        slot = np.rint(place).astype(np.int64)
        members = np.bincount(slot % slots, minlength=slots)
        columns: list[Floats] = [place - slot, *points.T]
        sums = np.array([np.bincount(slot % slots, c, slots) for c in columns], dtype=float)
        means = sums[:, members > 0] / members[members > 0]
        time = (means[0] + np.arange(float(slots))[members > 0]) * period / slots
        points = means[1:].T
    else:
        kept = time < period - max(0.01 * steps.min(), 1e-6 * period)
        time, points = time[kept], points[kept]
    used = "Their mean is" if averaged else "The first is"
    notice = f"The file holds {count:.4g} periods. {used} used as the one period of the cycle."
    steps = np.diff(time, append=time[0] + period)
    return Period(points, steps, [Notice("period_cut_out", Weight.REMARK, notice)])
