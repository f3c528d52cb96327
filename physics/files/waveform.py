"""Writes a cycle as samples for a generator, and reads one from a generator's or a scope's file."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

import numpy as np

from physics.base import Floats, Notice, ScenarioError
from physics.base.summary import Summarised, Summary
from physics.files.recordings.channels import points_of
from physics.files.recordings.headings import Heading
from physics.files.recordings.levels import Levels, read_codes, with_levels
from physics.files.recordings.period import is_even, one_period
from physics.files.recordings.recording import Recording, joined, read_recording
from physics.files.scenario_file import read_bytes
from physics.model.cycles.pulses import MAX_GATES
from physics.model.cycles.shape import MAX_VERTICES
from physics.model.editing.parameters import axis_names, axis_units, unit_of
from physics.model.scenario import Scenario, ScenarioLike, scenario_of
from physics.model.signals import gates_of
from physics.model.summary import scenario_summary

Source = str | os.PathLike[str] | bytes


def sample_waveform(scenario: ScenarioLike, samples: int, *, gates: bool = False) -> Floats:
    """One period of the cycle at evenly spaced times, as a waveform generator should play it.

    The result has the shape (samples, 3), with rows of (time, x, y). The end point is not repeated,
    and the gate lines' filter is not applied. Time is in s for a Circuit with a drive, in ħ/k_BT
    for a Device with one, and otherwise in periods. The signals are in V for a Circuit.

    With `gates` the rows are (time, V_g1, V_g2, …): each real gate's own voltage, which differs
    from x and y where the axes are weighted. A Device gives the parameters that its axes name,
    in alphabetical order. Pulses give (time, each pulsed gate), and with `gates` a Circuit's other
    gates too.

    >>> import islandpump as ip
    >>> circuit = ip.Circuit(
    ...     resistance=[3e5] * 3, capacitance=[4e-16] * 3, gate_capacitance=[2e-17] * 2,
    ...     temperature=0.04,
    ... )
    >>> plane, cycle = ip.Plane("V_g1", "V_g2"), ip.Ellipse((2.7e-3, 2.7e-3), (1.4e-3, 1.4e-3))
    >>> pump = ip.Scenario(circuit, plane, cycle, drive=ip.Drive(frequency=4e6))
    >>> (ip.sample_waveform(pump, 4) * [1e9, 1e3, 1e3]).round(1)  # in ns, mV and mV
    array([[  0. ,   4.1,   2.7],
           [ 62.5,   2.7,   4.1],
           [125. ,   1.3,   2.7],
           [187.5,   2.7,   1.3]])
    """
    scenario = scenario_of(scenario)
    if not 3 <= samples <= MAX_VERTICES:
        raise ScenarioError(f"samples must be from 3 to {MAX_VERTICES:,}, but is {samples:,}.")
    phase, pieces = np.arange(samples) / samples, scenario.cycle.pieces()
    period = scenario.drive.period if scenario.drive else 1.0
    points = pieces.point(*pieces.locate(phase))
    signals = gates_of(scenario.device, scenario.axes).at(points) if gates else points
    return np.column_stack([phase * period, *signals])


def signal_names(scenario: Scenario, *, gates: bool = False) -> list[str]:
    """The names of `sample_waveform`'s signals."""
    return gates_of(scenario.device, scenario.axes).names if gates else [*axis_names(scenario)]


@dataclass(frozen=True, repr=False, eq=False)
class GeneratorSamples(Summarised):
    """One period for a generator whose levels are set apart from its samples.

    samples: a row for each instant, with a column for each of the `names`.
    amplitude, offset: what to dial in for each signal, in its entry of `units`. The least sample of
        the full range is played as offset − amplitude, and the greatest as offset + amplitude.
    """

    names: tuple[str, ...]
    units: tuple[str, ...]
    samples: Floats
    amplitude: tuple[float, ...]
    offset: tuple[float, ...]

    def _summary(self) -> Summary:
        levels = zip(self.names, self.units, self.amplitude, self.offset, strict=True)
        rows = [
            (
                name,
                *(f"{value:.12g} {unit}".strip() for value in (amplitude, 2 * amplitude, offset)),
            )
            for name, unit, amplitude, offset in levels
        ]
        heading = ("", "amplitude", "peak to peak", "offset")
        return Summary(f"GeneratorSamples, {len(self.samples):,} in a period", rows, (), heading)


def generator_samples(
    scenario: ScenarioLike, samples: int, *, gates: bool = False, codes: Sequence[int] | None = None
) -> GeneratorSamples:
    """The signals of `sample_waveform` from −1 to 1, with the amplitude and offset to dial in.

    codes: the least and the greatest code of the generator, such as (0, 16383). The samples are
        then whole numbers in that range.

    Each signal fills the whole range. One that stands still has the amplitude 0. The levels are
    rounded to six digits of the amplitude, and the samples make up for that.

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((1, 0), (6, 4)))
    >>> wave = ip.generator_samples(pump, 4, codes=(-8191, 8191))
    >>> wave.samples[:, 0].tolist(), wave.amplitude, wave.offset
    ([8191, 0, -8191, 0], (6.0, 4.0), (1.0, 0.0))
    """
    scenario = scenario_of(scenario)
    signals = sample_waveform(scenario, samples, gates=gates)[:, 1:]
    amplitude, offset = [], []
    for low, high in zip(signals.min(axis=0).tolist(), signals.max(axis=0).tolist(), strict=True):
        # A swing of mere rounding errors is none.
        half = (high - low) / 2 if high - low > 1e-12 * abs(high) else 0.0
        digits = 5 - math.floor(math.log10(half or abs(high) or 1))
        amplitude.append(round(half, digits))
        offset.append(round((high + low) / 2, digits) + 0.0)
    shares = np.clip((signals - offset) / [each or np.inf for each in amplitude], -1, 1)
    if codes is not None:
        least, most = read_codes(codes)
        shares = np.rint(least + (shares + 1) / 2 * (most - least)).astype(np.int64)
    names = signal_names(scenario, gates=gates)
    units = tuple(unit_of(scenario, name) for name in names) if gates else axis_units(scenario)
    return GeneratorSamples(tuple(names), units, shares, tuple(amplitude), tuple(offset))


@dataclass(frozen=True, repr=False)
class ImportedWaveform(Summarised):
    """The `scenario` with a waveform as its cycle. The `notices` say how the file was read."""

    scenario: Scenario
    notices: tuple[Notice, ...]

    def _summary(self) -> Summary:
        return scenario_summary(self.scenario, "ImportedWaveform", self.notices)


def load_waveform(
    scenario: ScenarioLike,
    source: Source | Sequence[Source],
    *,
    amplitude: float | Sequence[float] | None = None,
    offset: float | Sequence[float] | None = None,
    codes: Sequence[int] | None = None,
) -> ImportedWaveform:
    """Take the cycle from a waveform in a CSV file, such as a generator's or an oscilloscope's.

    source: a path or a file's bytes, or a sequence of them with one file for each gate. The signals
        are the two axes or the gates, in the scenario's units unless their headings name others.
    amplitude, offset: for a generator's samples from −1 to 1, or its whole codes, the levels that
        were dialled in. The amplitude is half the peak-to-peak value. Each is in the scenario's
        unit, and is one number, or one for each signal in the order of the files and their columns.
    codes: the generator's least and greatest code, unless the samples fill a usual range.

    The result is an `ImportedWaveform`. Its `scenario` has one period of the samples, joined by
    straight lines, as its cycle. The time sets only the relative durations: the frequency stays the
    scenario's. Read the notices: they say how the file was understood, by these rules.

    - The text may be UTF-8, UTF-16 or Windows-1252, with any usual separator and decimal mark.
      Titles, columns of text and rows that start with #, % or // are skipped. Any other faulty row
      is an error. A unit stands in the heading, as in "V_g1 (mV)", or in a row under it.
    - A signal goes to the axis or gate that its column or file is named after: as in the scenario,
      by its number ("V2", "gate 2") or by its side ("V_R", "right gate"). Otherwise the signals go
      by order. A notice says so, unless there are just two gates and the columns have no names or
      are channels 1 and 2.
    - The voltages of more than two gates may not fit any point of the plane. They are then moved to
      the nearest one, or refused if they miss by over 5 % of their swing.
    - The time comes from a column or from a setting such as "Sample Rate", and may be absent.
    - The period ends at a last row that repeats the first. Without such a row, one more step leads
      back to the start.
    - Several periods are reduced to one, and averaged if the samples are evenly spaced. A file
      stays whole if it lasts one period of the drive, if islandpump exported it, or if its loops
      differ by more than its noise.
    - The amplitude and the offset are required if a heading says so, as "V_g1 (-1 to 1)" does, or
      if a generator's samples, read as volts, would swing an island by over 50 electrons. If they
      have no unit and reach the end of a usual range, 3 electrons and twice the swing of the
      scenario's own cycle are enough. The usual codes have 8, 12, 14 or 16 bits, with or without a
      sign.

    A square of side 10 k_BT takes the circle's place:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10)))
    >>> table = b'''time, delta_1, delta_2
    ... 0, 5, 5
    ... 1, -5, 5
    ... 2, -5, -5
    ... 3, 5, -5'''
    >>> square = ip.load_waveform(pump, table).scenario
    >>> square.cycle.vertices
    ((5.0, 5.0), (-5.0, 5.0), (-5.0, -5.0), (5.0, -5.0))
    """
    scenario = scenario_of(scenario)
    several = isinstance(source, Iterable) and not isinstance(source, str | bytes)
    files = []
    for i, each in enumerate(cast(Iterable[Source], source if several else [source]), start=1):
        content = each if isinstance(each, bytes) else read_bytes(each)
        files.append((f"file {i}" if isinstance(each, bytes) else Path(each).name, content))
    return import_files(scenario, files, Levels(amplitude, offset, codes))


def import_files(
    scenario: Scenario, files: Sequence[tuple[str, bytes]], levels: Levels
) -> ImportedWaveform:
    """Like `load_waveform`, but each file is given as a pair of its name and its content."""
    if not 1 <= len(files) <= MAX_GATES:
        raise ScenarioError(f"Give 1 to {MAX_GATES} waveform files, not {len(files)}.")
    parts = []
    for name, content in files:
        try:
            parts.append(read_recording(content, one_of_several=len(files) > 1))
        except ScenarioError as error:
            if len(files) == 1:
                raise
            raise error.after(f"{name}:") from error
    recording = joined([name for name, _ in files], parts) if len(parts) > 1 else parts[0]
    recording = _with_steady_bias(scenario, with_levels(scenario, recording, levels))
    points, notices = points_of(scenario, recording)
    _check_count(len(points), np.inf)
    period = one_period(scenario, recording, points)
    _check_count(len(period.points), MAX_VERTICES)
    steps = period.steps / recording.time_scale
    durations = None if is_even(steps) else [float(f"{t:.12g}") for t in steps]
    return ImportedWaveform(
        replace(scenario, cycle=scenario.cycle.through(period.points, durations), editor=None),
        (*recording.notices, *notices, *period.notices),
    )


def _with_steady_bias(scenario: Scenario, recording: Recording) -> Recording:
    """A turnstile's generator plays only the gate. The bias then stays where the cycle has it."""
    names = [heading.name for heading in recording.headings]
    if "bias" not in scenario.axes.names or len(names) != 1 or names == ["bias"]:
        return recording
    low, high = scenario.cycle.bounding_box()[scenario.axes.names.index("bias")]
    if low < high:
        return recording
    values = np.column_stack([recording.values, np.full(len(recording.values), low)])
    unit = scenario.device.units.bias.name
    added = Heading(f"bias ({unit})" if recording.headings[0].unit else "bias")
    return replace(recording, headings=[*recording.headings, added], values=values)


def _check_count(count: int, most: float) -> None:
    if count < 3:
        raise ScenarioError(f"A waveform must have at least 3 samples, but has {count}.")
    if count > most:
        raise ScenarioError(
            f"One period must have at most {most:,} rows, but has {count:,}. Save fewer samples."
        )
