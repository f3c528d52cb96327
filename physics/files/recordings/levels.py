"""Turns a generator's bare samples into voltages.

Many generators keep a waveform as samples from −1 to 1, or as their converter's whole codes, and
have its amplitude and offset dialled in apart. Such a file does not say what voltages it means.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from physics.base import Floats, Notice, ScenarioError, Weight, checks
from physics.files.recordings.headings import Heading
from physics.files.recordings.recording import Recording
from physics.model.scenario import Scenario, pump_for

# The least and the greatest sample of usual converters: 8, 12, 14 and 16 bits, with a sign or not.
USUAL_CODES = tuple(
    codes
    for bits in (8, 12, 14, 16)
    for codes in ((1 - 2 ** (bits - 1), 2 ** (bits - 1) - 1), (0, 2**bits - 1))
)
_NORMALISED = (-1, 1)
# Samples this close to an end of their range, as a share of it, count as reaching that end.
_NEAR = 0.01
# In electrons on an island. Samples that would swing it by more, if they were volts, are taken for
# a generator's. The first limit holds if they just fill a usual range, and the second otherwise.
_SWING_IF_FULL, _SWING = 3, 50
_STATED_RANGE = re.compile(r"[(\[](-?\d{1,10}) to (\d{1,10})[)\]]")
_BARE_UNIT = re.compile(r"norm(ali[sz]ed)?|fs|fullscale|(dac)?codes?|dac|lsb")


class Levels(NamedTuple):
    """What the user says of a generator's file. See `load_waveform`."""

    amplitude: float | Sequence[float] | None = None
    offset: float | Sequence[float] | None = None
    codes: Sequence[float] | None = None


class LevelsNeededError(ScenarioError):
    """A file holds a generator's bare samples, and their levels were not given."""

    signals: tuple[str, ...] = ()  # what to call each of the file's signals
    # The range of its whole codes; empty if that is not clear, and None if they are normalised.
    codes: tuple[int, ...] | None = None


def read_codes(codes: object) -> tuple[int, int]:
    low, high = checks.numbers("codes", codes, 2, " (the least code and the greatest)")
    if low % 1 or high % 1 or not 2 <= high - low <= 2**32:
        raise ScenarioError(
            "The codes must run from one whole number to a greater one, such as 0 to 16383, but "
            f"run from {low:g} to {high:g}."
        )
    return int(low), int(high)


def with_levels(scenario: Scenario, recording: Recording, levels: Levels) -> Recording:
    """The recording with the given levels applied. Without any, bare samples are refused."""
    if not recording.headings:
        return recording  # It is refused later, for its lack of signals.
    values, names = recording.values, _signal_names(recording)
    if all(each is None for each in levels) and not _is_bare(scenario, recording):
        return recording
    codes = _range_of(recording) if levels.codes is None else read_codes(levels.codes)
    if levels.amplitude is None or levels.offset is None:
        raise _levels_needed(names, codes)
    if scaled := [h.text for h in recording.headings if h.factor("v") not in (None, 1)]:
        raise ScenarioError(
            f"{checks.quote(scaled[0])} is a voltage already. Leave the amplitude and offset out."
        )
    if not codes:
        raise ScenarioError(
            f"The samples run from {values.min():g} to {values.max():g}, which fills no usual "
            "range. Give the generator's least and greatest code, or if the samples are voltages, "
            "leave the amplitude and offset out."
        )
    low, high = codes
    # A converter with a sign has one more code below 0 than above.
    if values.min() < low - (1 if low < -1 else 1e-3) or values.max() > high + 1e-3:
        raise ScenarioError(
            f"The samples must lie from {low} to {high}, but run from {values.min():g} to "
            f"{values.max():g}."
        )
    amplitude = _for_each("amplitude", levels.amplitude, names)
    offset = _for_each("offset", levels.offset, names)
    values = offset + amplitude * (2 * values - low - high) / (high - low)
    unit = f" {scenario.device.units.gate}".rstrip()
    ranges = (
        f"{name} runs from {column.min():z.6g} to {column.max():z.6g}{unit}"
        for name, column in zip(names, values.T, strict=True)
    )
    text = f"With {low} to {high} as the generator's full range, {', '.join(ranges)}."
    return replace(
        recording,
        values=values,
        headings=[heading.without_unit() for heading in recording.headings],
        notices=(*recording.notices, Notice("levels_applied", Weight.REMARK, text)),
    )


def _signal_names(recording: Recording) -> tuple[str, ...]:
    names = [re.split(r"\s*[(\[]", heading.text)[0] for heading in recording.headings]
    for each in (recording.files, names):
        if all(each) and len(set(each)) == len(names):
            return tuple(name[:50] for name in each)
    return tuple(f"signal {i + 1}" for i in range(len(names)))


def _stated_range(heading: Heading) -> tuple[int, int] | None:
    found = _STATED_RANGE.search(heading.text.replace("−", "-"))
    return read_codes([int(found[1]), int(found[2])]) if found else None


def _range_of(recording: Recording) -> tuple[int, ...]:
    """The samples' full range, as the headings state it or the samples fill it; or else empty."""
    if stated := {_stated_range(heading) for heading in recording.headings} - {None}:
        return (len(stated) == 1 and stated.pop()) or ()
    values = recording.values
    if np.abs(values).max() <= 1.001:
        return _NORMALISED
    for low, high in USUAL_CODES if np.all(values % 1 == 0) else ():
        is_inside = values.min() >= (low - 1 if low else 0) and values.max() <= high
        if is_inside and np.abs(values).max() >= (1 - _NEAR) * high:
            return low, high
    return ()


def _is_bare(scenario: Scenario, recording: Recording) -> bool:
    """Whether the headings say that the samples are a generator's, or they cannot be volts."""
    headings, values = recording.headings, recording.values
    if any(_stated_range(h) or _BARE_UNIT.fullmatch(h.unit) for h in headings):
        return True
    # A generator may well head its normalised samples with "V".
    if not scenario.device.gate_names or any(h.unit and h.factor("v") != 1 for h in headings):
        return False
    pump, codes = pump_for(scenario), _range_of(recording)
    per_volt = np.abs(pump.gaps.slope).max(axis=1) / np.diag(pump.device.stiffness)
    electrons = per_volt.max() * np.ptp(values, axis=0).max()
    is_full = codes and np.abs(values).max() >= (1 - _NEAR) * codes[1]
    may_be_bare = bool(codes or np.all(values % 1 == 0))
    limit = _SWING
    # Volts can reach ±1 too. A heading may say so, or the scenario's own cycle be about as wide.
    if is_full and not any(h.unit for h in headings):
        own = per_volt.max() * np.diff(scenario.cycle.bounding_box()).max()
        limit = np.clip(2 * own, _SWING_IF_FULL, _SWING)
    return may_be_bare and bool(electrons > limit)


def _levels_needed(names: tuple[str, ...], codes: tuple[int, ...]) -> LevelsNeededError:
    kind = "samples from −1 to 1" if codes == _NORMALISED else "whole codes"
    error = LevelsNeededError(
        f"The file seems to hold a generator's {kind}. Give the amplitude and the offset that "
        f"were dialled in for {' and '.join(names)}. If the samples are voltages instead, give "
        "their unit in the headings."
    )
    error.signals, error.codes = names, None if codes == _NORMALISED else codes
    return error


def _for_each(field: str, value: object, names: tuple[str, ...]) -> Floats:
    given = checks.numbers(field, value if np.iterable(value) else [value])
    if len(given) not in (1, len(names)):
        raise ScenarioError(
            f"The {field} must be one number, or one for each of {', '.join(names)}, but "
            f"{len(given)} are given."
        )
    return np.array(given)
