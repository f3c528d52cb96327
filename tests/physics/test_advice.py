"""The advice is read as a user would read it, and followed with the accurate solver."""

import re
from dataclasses import replace

import numpy as np
import pytest

from physics import Drive, Ellipse, Scenario, driven_charge, load, optimize, sweep
from physics.driven.results.charge import transport
from physics.model.editing.parameters import with_value
from tests.physics.random_pumps import random_pump
from tests.scenarios import GAPS, ROOT, honeycomb

FACTORS = {"half": 0.5, "twice": 2, "ten times": 10, "a hundredth of": 0.01}


def given(name):
    return load(ROOT / "tests" / "inputs" / f"{name}.json")


def codes(result):
    return [notice.code for notice in result.notices]


def followed(scenario, cure):
    """A circuit after a cure such as "twice the resistances and half the frequency"."""
    for step in cure.lower().split(" and "):
        words, setting = step.split(" the ")
        factor = FACTORS.get(words) or float(words.removesuffix(" times"))
        part = "device" if setting in ("temperature", "resistances") else "drive"
        old, field = getattr(scenario, part), setting.replace("resistances", "resistance")
        new = replace(old, **{field: np.multiply(getattr(old, field), factor).tolist()})
        scenario = replace(scenario, **{part: new})
    return scenario


def check_advice(scenario):
    """Whether the advice names a cure. If it does, that must do what it promises."""
    result = driven_charge(scenario)
    promise = re.search(r"\. (.+) would lessen it to (below )?(.+)\.$", result.advice)
    assert bool(promise) == ("would" in result.advice)
    if promise:
        fixed = replace(scenario, drive=replace(scenario.drive, target=result.target))
        error = transport(followed(fixed, promise[1])).error
        assert error < 0.92 * result.error
        assert error == pytest.approx(float(promise[3]), rel=0.07, abs=1e-12)
    return bool(promise)


@pytest.mark.parametrize(
    "seeds", [range(15), pytest.param(range(15, 80), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_the_advice_for_random_pumps_is_true_and_mostly_names_a_cure(seeds):
    assert np.mean([check_advice(random_pump(seed)) for seed in seeds]) > 0.75


def test_a_pump_at_its_best_frequency_is_not_told_to_change_it():
    scenario = given("at_its_best_frequency")
    assert check_advice(scenario)
    assert "frequency" not in driven_charge(scenario).advice


def test_one_cold_island_is_told_that_its_electron_may_leave_either_way():
    transistor = with_value(random_pump(10), "temperature", 0.01)
    result = driven_charge(replace(transistor, drive=Drive(frequency=1e7)))
    # It enters from the left with the chance p, and leaves to the left with the same chance.
    conductance = 1 / np.array(transistor.device.resistance)
    p = conductance[0] / conductance.sum()
    assert result.error == pytest.approx(2 * p * (1 - p), rel=0.02)
    assert "either junction" in result.advice
    assert "frequency" not in result.advice


def test_a_device_in_reduced_units_gets_its_own_cure():
    drive = Drive(omega=2e-3, cotunnelling=True)
    cold = Scenario(honeycomb(300, 200), GAPS, Ellipse((0, 0), (80, 80)), drive=drive)
    advice = driven_charge(cold).advice
    assert "Half the couplings and half the frequency" in advice
    weaker = with_value(with_value(cold, "alpha", cold.device.alpha[0] / 2), "omega", 1e-3)
    promised = float(advice.split()[-1].rstrip("."))
    assert transport(weaker).error == pytest.approx(promised, rel=0.05)


def test_a_warm_turnstile_is_scored_against_its_plateau_by_every_route():
    scenario = given("warm_turnstile")
    result = driven_charge(scenario)
    assert (result.target, result.error) == (1, pytest.approx(0.002, rel=0.02))
    assert "turnstile" in codes(result)
    assert "no_target" not in codes(result)
    swept = sweep(scenario, "frequency", [scenario.drive.frequency])
    assert (swept.target, swept.error[0]) == (1, result.error)
    assert optimize(scenario, seconds=0).before.target == 1
    insisting = driven_charge(replace(scenario, drive=replace(scenario.drive, target=0)))
    assert insisting.error == pytest.approx(1, abs=0.01)


def test_a_pump_that_the_gate_lines_put_on_another_plateau_is_scored_there_and_says_so():
    # The wide circle goes round three triple points, and what is left of it round only one.
    drive = Drive(omega=2e-3, bandwidth=8e-4)
    scenario = Scenario(honeycomb(40, 40), GAPS, Ellipse((5, 5), (68, 68)), drive=drive)
    result = driven_charge(scenario)
    assert (result.target, round(result.charge)) == (1, 1)
    assert "other_plateau" in codes(result)
