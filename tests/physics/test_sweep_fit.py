"""Fits of a sweep to a table. The two measured files come from an independent solver."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import physics
from physics import Circuit, Drive, Leads, Plane, Scenario, ScenarioError, Sines, fit_sweep, sweep
from physics.base.interrupt import InterruptError, watched
from physics.files.measured_sweep import load_sweep
from physics.files.tables.headings import is_measured_current
from physics.model.editing.settings import with_settings
from physics.sweeps.readings import guess_over, readings_of
from tests.physics.transistors import measured_diamonds, wrong_values
from tests.scenarios import LAB

FILES = Path(__file__).parent / "sweeps"
BOX = Circuit(
    resistance=[2e5] * 2, capacitance=[2e-16] * 2, gate_capacitance=[2e-17], temperature=0.15
)
TRANSISTOR = Scenario(BOX)
START = with_settings(TRANSISTOR, {"resistance": 2.5e5, "capacitance": 1.7e-16, "temperature": 0.1})
BIAS = np.linspace(-1e-3, 1e-3, 80)
CURRENT = sweep(TRANSISTOR, "bias", BIAS).current
TURNSTILE = Scenario(
    replace(BOX, resistance=[4.2e5] * 2, capacitance=[1.04e-16] * 2, temperature=0.12),
    Plane("V_g1", "bias"),
    Sines((0.0042, 0.0002), (0.004, 0), (0, 0)),
    drive=Drive(frequency=3e7),
)


def table(gain=1.0, offset=0.0, seed=0, heading="I (pA)"):
    noise = np.random.default_rng(seed).normal(0, 2, len(BIAS))
    return {"bias (mV)": 1e3 * BIAS, heading: gain * (1e12 * CURRENT + noise) + offset}


def codes(fitted):
    return {notice.code for notice in fitted.notices} - {"without_cotunnelling"}


def test_a_fit_finds_the_settings_within_its_uncertainties_and_leaves_the_noise():
    shares = []
    free = "resistance, capacitance, temperature"
    fitted = fit_sweep(pd.DataFrame(table()), START, free=free, progress=shares.append)
    for name, true in {"resistance": 2e5, "capacitance": 2e-16, "temperature": 0.15}.items():
        assert abs(fitted.values[name] - true) < 3 * fitted.uncertainties[name] < 0.05 * true
    assert fitted.scenario == with_settings(START, fitted.values)
    assert_allclose(fitted.model, sweep(fitted.scenario, "bias", BIAS).current, atol=1e-20)
    assert_allclose([fitted.rms, fitted.noise], 2e-12, rtol=0.3)
    assert codes(fitted) == set()
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_the_uncertainty_is_that_of_a_straight_lines_slope():
    # The current goes as 1/R, so the textbook's formula for a slope applies.
    fitted = fit_sweep(table(), TRANSISTOR, free="resistance")
    share = fitted.uncertainties["resistance"] / fitted.values["resistance"]
    assert share == pytest.approx(fitted.rms / np.linalg.norm(CURRENT), rel=0.15)


def test_an_amplifiers_gain_and_offset_can_be_free_even_for_its_voltage():
    volts = table(gain=-0.1, offset=25, heading="output (mV)")
    start = with_settings(TRANSISTOR, {"capacitance": 1.7e-16})
    fitted = fit_sweep(volts, start, free=["capacitance", "gain", "offset"])
    assert_allclose([*fitted.values.values()], [2e-16, -1e8, 0.025], rtol=0.01)
    assert [*fitted.units.values()] == ["F", "V/A", "V"]
    assert codes(fitted) == set()


def test_a_residual_far_above_the_noise_is_reported_with_a_likely_cause():
    assert codes(fit_sweep(table(), START, free="resistance")) == {"residual_above_noise"}
    for gain, cause in ((-1, "opposite sign"), (1e3, "check the units")):
        assert cause in fit_sweep(table(gain), TRANSISTOR, free="temperature").notices[0]


def test_noise_that_grows_with_the_current_is_no_misfit():
    noisy = CURRENT * np.random.default_rng(1).normal(1, 0.02, len(BIAS))
    assert (
        codes(
            fit_sweep(
                {"bias (V)": BIAS, "I (A)": noisy}, START, free="resistance,capacitance,temperature"
            )
        )
        == set()
    )


def test_settings_that_cannot_be_told_apart_are_named():
    fitted = fit_sweep(table(), TRANSISTOR, free="resistance,temperature,gain")
    assert "cannot tell resistance and gain apart" in fitted.notices[0]
    assert np.isinf(list(fitted.uncertainties.values())).tolist() == [True, False, True]
    assert "not fixed" in fitted.rows()["gain"]
    idle = fit_sweep(table(), TRANSISTOR, free="resistance,leads.dynes")
    assert codes(idle) == {"setting_without_effect"}
    assert idle.values["leads.dynes"] == pytest.approx(1e-4)


def test_a_setting_that_starts_at_its_limit_does_not_hold_up_the_others():
    start = with_settings(TRANSISTOR, {"resistance": 3e5})
    fitted = fit_sweep(table(), start, free="resistance,ground_capacitance")
    assert fitted.values["resistance"] == pytest.approx(2e5, rel=0.01)
    assert 0 <= fitted.values["ground_capacitance"] < 2e-18


def test_an_adiabatic_charge_can_be_fitted_too():
    slow, sizes = replace(LAB, drive=None), np.linspace(2e-4, 2e-3, 4)
    measured = {"size (V)": sizes, "Q (e)": sweep(slow, "size", sizes).charge}
    fitted = fit_sweep(measured, with_settings(slow, {"temperature": 0.05}), free="temperature")
    assert fitted.values["temperature"] == pytest.approx(0.04, rel=1e-5)


def test_a_fit_can_be_cancelled():
    calls = iter(range(20))

    def hook(ahead):
        if next(calls, None) is None:
            raise InterruptError

    with watched(hook), pytest.raises(InterruptError):
        fit_sweep(table(), START, free="resistance,capacitance")


@pytest.mark.parametrize(
    "text",
    [
        "bias (uV),I (pA)\n100,2\n200,4\n",
        "# run 7\nV_sd [mV];Current [nA]\n0,1;0,002\n0,2;0,004\n",
        "Vb_mV\tI_fA\n0.1\t2000\n0.2\t4000\n",
        "bias/µV I/pA\n100 2\n200 4\n",
        "bias,current\nmV,pA\n0.1,2\n0.2,4\n",
        ",bias (V),I (A)\n0,1e-4,2e-12\n1,2e-4,4e-12\n",
        "bias (uV),I (pA)\n100,2\n150,nan\n200,4\n",
    ],
)
def test_units_and_settings_are_read_from_the_headings(text):
    measured = load_sweep(text.encode())
    assert is_measured_current(measured.headings)
    assert guess_over(measured, TRANSISTOR) == ("bias",)
    readings = readings_of(measured, TRANSISTOR, ["bias"])
    assert_allclose([readings.points["bias"], readings.values], [[1e-4, 2e-4], [2e-12, 4e-12]])
    assert len(readings.notices) == ("nan" in text)


def test_a_generators_amplitude_may_be_peak_to_peak_and_a_missing_unit_is_reported():
    readings = readings_of(load_sweep(b"A (mVpp),I\n2,0\n4,1e-12\n"), TURNSTILE, ["amplitude"])
    assert_allclose(readings.points["amplitude"], [1e-3, 2e-3])
    assert "'I' in A" in readings.notices[0]


@pytest.mark.parametrize(
    ("headings", "over", "words"),
    [
        ("bias (uV),amplitude (mV),I (pA)", "bias", "so 2 in all.*suggest.*bias and amplitude"),
        ("bias (uV),amplitude (mV),I (pA)", "amplitude,cycle.offset[1]", "order of the columns"),
        ("V_gate (mV),f (MHz),I (pA)", "bias,frequency", "headed 'V_gate"),
        ("a (uV),b (MHz),I (pA)", "bias,temperature", "cannot be temperature, which is in K"),
        ("I (pA),b (uV),c (mV)", "bias,amplitude", "must be the table's last column"),
        ("a (uV),b (mV),out (V)", "bias,amplitude", "free the gain"),
        ("a (uV),b (mV),G (uS)", "bias,amplitude", "must be the current in A"),
        ("a (uV),b (mV),I", "bias,amplitude", "Head it with its unit"),
        ("a,b (mV),I (pA)", "bias,amplitude", "row with bias = 100 V.*slip of units"),
        ("a (uV),b (mV),I (pA)", None, "must name the settings of the table"),
        ("a (uV),b (kOhm),I (pA)", "bias,resistance", "both swept and free"),
    ],
)
def test_a_table_that_does_not_match_is_refused_with_the_cause(headings, over, words):
    content = f"{headings}\n100,2,3\n200,2,4\n300,3,5\n".encode()
    with pytest.raises(ScenarioError, match=words):
        fit_sweep(content, TURNSTILE, over=over, free="resistance")


@pytest.mark.parametrize(
    ("measured", "like", "free", "words"),
    [
        (table(), START, "", "must name the settings"),
        (table(), START, "resistence", "Did you mean 'resistance'"),
        (table(), START, "leads.channels", "a value to start from"),
        ({"bias (V)": [0, 1e-4], "I (A)": [0, 1e-9]}, START, "resistance,gain", "more rows"),
        ({"bias (V)": [0, 1e-4], "I (A)": [0, 0]}, START, "resistance", "must vary"),
        ({"bias (V)": [0, 1e-4], "I (A)": [0]}, START, "resistance", "the same length"),
        ({"size (mV)": [1, 2], "I (pA)": [0, 1]}, replace(LAB, drive=None), "x", "needs a drive"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(measured, like, free, words):
    with pytest.raises(ScenarioError, match=words):
        fit_sweep(measured, like, free=free)


def test_a_current_against_the_bias_is_no_waveform():
    with pytest.raises(ScenarioError, match="measured sweep and no waveform"):
        physics.load_waveform(LAB, b"bias (mV),I (pA)\n0,0\n1,2\n2,1\n3,5\n")
    assert not is_measured_current(load_sweep(b"time (ns),I (pA)\n0,0\n1,2\n").headings)
    assert not is_measured_current(load_sweep(b"V_g1 (mV),V_A\n0,0\n1,2\n").headings)


@pytest.mark.slow
def test_a_turnstiles_plateaus_give_its_resistance_capacitance_and_gap():
    like = replace(TURNSTILE, device=replace(TURNSTILE.device, leads=Leads(gap=2.27e-4)))
    every_third = pd.read_csv(FILES / "plateaus.csv")[::3]
    over = ["cycle.offset[1]", "cycle.amplitude[0]"]
    fitted = fit_sweep(every_third, like, over=over, free="resistance,capacitance,leads.gap")
    assert_allclose([*fitted.values.values()], [3.5e5, 1.3e-16, 2.1e-4], rtol=0.01)


@pytest.mark.slow
def test_diamonds_give_the_transistor_without_a_start():
    fitted = physics.fit_diamonds(physics.load_map(FILES / "diamonds.csv"))
    true = [1.4e5, 2.3e5, 1.9e-16, 2.28e-16, 2e-17, 0.17, 0.09, 0, 1.602176634e-19 / 8.76e-16]
    for (name, value), expected in zip(fitted.values.items(), true, strict=True):
        assert abs(value - expected) < 3.5 * fitted.uncertainties[name], name
    assert_allclose(fitted.scenario.device.resistance, true[:2], rtol=0.01)
    assert codes(fitted) == {"bias_axis_chosen"}
    gate, bias = fitted.readings.points.values()
    shown = physics.current_map(fitted.scenario, gate, bias, of="direct").current
    assert_allclose(shown + fitted.values["offset"], fitted.model, atol=1e-12)


@pytest.mark.slow
def test_diamonds_of_unlike_junctions_behind_an_inverting_amplifier():
    circuit = replace(BOX, resistance=[8e5, 1e5], capacitance=[1e-16, 3e-16], offset_charge=[0.45])
    random = np.random.default_rng(0)
    measured = measured_diamonds(circuit, random, periods=1.3, points=(31, 24), gain=-1, offset=0.1)
    fitted = physics.fit_diamonds(measured)
    assert wrong_values(fitted, circuit) == []
    assert "current_negated" in codes(fitted)


@pytest.mark.slow
def test_diamonds_that_lean_far_and_lie_hundreds_of_periods_from_zero():
    circuit = replace(BOX, resistance=[6e4, 1.2e6], capacitance=[6e-17, 3e-16], offset_charge=[0.3])
    random = np.random.default_rng(0)
    measured = measured_diamonds(circuit, random, start=400, points=(41, 21), noise=0.001)
    fitted = physics.fit_diamonds(measured)
    assert wrong_values(fitted, circuit) == []
    assert "fit_unfinished" not in codes(fitted)
    charge, error = fitted.values["offset_charge"], fitted.uncertainties["offset_charge"]
    assert fitted.scenario.device.offset_charge == (charge,)
    assert abs(charge - 0.3) < 3 * error
    # At 0 V, the offset charge is as uncertain as 400 periods are.
    period = fitted.uncertainties["gate_capacitance"] / fitted.values["gate_capacitance"]
    assert error == pytest.approx(400 * period, rel=0.02)


def test_diamonds_need_a_current_with_its_unit_and_a_gate_that_acts():
    axis = np.linspace(-1e-3, 1e-3, 30)
    ohmic = 1e3 * axis + np.random.default_rng(0).normal(0, 1e-3, (30, 30))
    measured = physics.load_map(ohmic, x=axis, y=axis, unit="V")
    with pytest.raises(ScenarioError, match="must be a current with its unit"):
        physics.fit_diamonds(measured)
    with pytest.raises(ScenarioError, match="No period of the gate"):
        physics.fit_diamonds(replace(measured, units=("V", "V", "nA")))
    with pytest.raises(ScenarioError, match="No period of the gate"):
        physics.fit_diamonds(replace(measured, values=axis + 0 * ohmic, units=("V", "V", "nA")))
