"""Samples from −1 to 1 and whole codes, whose levels a generator sets apart."""

from dataclasses import replace

import numpy as np
import pytest

from physics import (
    Ellipse,
    Scenario,
    ScenarioError,
    Sines,
    generator_samples,
    load_waveform,
    sample_waveform,
)
from physics.files.recordings.levels import USUAL_CODES, LevelsNeededError
from tests.scenarios import GAPS, LAB, THREE_STATES

SINES = replace(LAB, cycle=Sines((0.0027, -0.0021), (0.0016, 0.0013), (45, 0)))
LEVELS = {"amplitude": (0.0016, 0.0013), "offset": (0.0027, -0.0021)}
TURN = 2 * np.pi * np.arange(64) / 64
WAVES = np.sin([TURN + np.pi / 4, TURN]).T
VOLTS = sample_waveform(SINES, 64)[:, 1:]


def table(rows, heading=""):
    lines = [",".join(f"{value:.12g}" for value in row) for row in rows]
    return "\n".join(filter(None, [heading, *lines])).encode()


def test_normalised_sines_are_unit_sines_with_the_cycle_s_own_levels():
    wave = generator_samples(SINES, 64)
    assert wave.samples == pytest.approx(WAVES, abs=1e-12)
    assert {"amplitude": wave.amplitude, "offset": wave.offset} == LEVELS
    assert "V_g1  0.0016 V   0.0032 V      0.0027 V" in repr(wave)


@pytest.mark.parametrize("codes", [None, *USUAL_CODES])
def test_an_export_comes_back_within_half_a_code_and_only_with_its_levels(codes):
    wave = generator_samples(SINES, 64, codes=codes)
    low, high = codes or (-1, 1)
    assert (wave.samples.min(), wave.samples.max()) == pytest.approx((low, high))
    with pytest.raises(LevelsNeededError, match="amplitude and the offset") as asked:
        load_waveform(LAB, table(wave.samples))
    assert (asked.value.signals, asked.value.codes) == (("signal 1", "signal 2"), codes)
    back = load_waveform(LAB, table(wave.samples), **LEVELS)
    step = 0.0016 / (high - low) if codes else 0
    assert np.array(back.scenario.cycle.vertices) == pytest.approx(VOLTS, abs=step + 1e-12)
    assert "signal 1 runs from 0.0011 to 0.0043 V" in back.notices[0]


def test_a_signal_that_stands_still_has_no_amplitude():
    wave = generator_samples(replace(LAB, cycle=Sines((0.004, 0.0002), (0.003, 0), (0, 0))), 8)
    assert (wave.amplitude, wave.offset) == ((0.003, 0), (0.004, 0.0002))
    assert not wave.samples[:, 1].any()


def test_the_levels_go_by_the_order_of_the_columns_or_the_files():
    swapped = {name: values[::-1] for name, values in LEVELS.items()}
    one = load_waveform(LAB, table(WAVES[:, ::-1], "right gate (V),left gate (V)"), **swapped)
    two = load_waveform(LAB, [table(WAVES[:, :1]), table(WAVES[:, 1:])], **LEVELS)
    for each in (one, two):
        assert np.array(each.scenario.cycle.vertices) == pytest.approx(VOLTS)


def test_codes_that_fill_no_usual_range_need_it_given_or_stated():
    codes = np.rint(5000 * WAVES)
    with pytest.raises(ScenarioError, match="fills no usual range"):
        load_waveform(LAB, table(codes), **LEVELS)
    given = load_waveform(LAB, table(codes), **LEVELS, codes=(-10000, 10000))
    stated = load_waveform(LAB, table(codes, "x (-10000 to 10000),y (-10000 to 10000)"), **LEVELS)
    assert given.scenario == stated.scenario
    assert np.ptp(given.scenario.cycle.vertices, axis=0) == pytest.approx(LEVELS["amplitude"])


def test_full_samples_are_not_taken_for_volts_even_if_the_circuit_could_bear_them():
    weak = replace(LAB, device=replace(LAB.device, gate_capacitance=[1e-18] * 2))
    with pytest.raises(LevelsNeededError):
        load_waveform(weak, table(WAVES))
    assert load_waveform(weak, table(0.3 * WAVES)).notices == ()
    # They are volts if their headings say so, or if the scenario's own cycle is as wide.
    wide = replace(weak, cycle=Ellipse((0, 0), (0.8, 0.8)), view=None, bounds=None)
    for scenario, heading in ((weak, "V_g1 (V),V_g2 (V)"), (wide, "")):
        assert np.max(load_waveform(scenario, table(WAVES, heading)).scenario.cycle.vertices) == 1


def test_a_device_takes_small_numbers_as_its_own_unless_told_otherwise():
    pump = Scenario(THREE_STATES, GAPS, Ellipse((0, 0), (1, 1)))
    assert np.max(load_waveform(pump, table(WAVES)).scenario.cycle.vertices) == 1
    with pytest.raises(LevelsNeededError):
        load_waveform(pump, table(WAVES, "x (normalized),y (normalized)"))
    scaled = load_waveform(pump, table(WAVES), amplitude=6, offset=1)
    assert np.max(scaled.scenario.cycle.vertices) == 7


@pytest.mark.parametrize(
    ("content", "levels", "words"),
    [
        (table(WAVES), {"amplitude": 0.001}, "Give the amplitude and the offset"),
        (table(WAVES), LEVELS | {"offset": [0, 0, 0]}, "one for each of signal 1, signal 2, but 3"),
        (table(WAVES), LEVELS | {"offset": "2 mV"}, "offset must be"),
        (table(WAVES), LEVELS | {"codes": (0, 255)}, "must lie from 0 to 255, but run from -1"),
        (table(WAVES), LEVELS | {"codes": (5, 0)}, "from one whole number to a greater"),
        (table(WAVES, "V_g1 (mV),V_g2 (mV)"), LEVELS, "is a voltage already"),
        (table(1000 * VOLTS), {}, "gates are in V, not mV"),
    ],
    ids=range(7),
)
def test_levels_that_do_not_suit_the_file_are_refused(content, levels, words):
    with pytest.raises(ScenarioError, match=words):
        load_waveform(LAB, content, **levels)
