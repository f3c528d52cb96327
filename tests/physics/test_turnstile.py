"""Cycles that move electrons only under a bias, and devices at rest that are too warm."""

from dataclasses import replace

import pytest

from physics import (
    Circuit,
    Drive,
    OutOfReachError,
    Plane,
    Polygon,
    Scenario,
    current_map,
    driven_charge,
    load,
    pumped_charge,
    sweep,
)
from physics.driven.results.target import intended_charge
from physics.kinetics.turnstile import turnstile_charge
from physics.model.editing.parameters import with_value
from tests.scenarios import ROOT

GIVEN = load(ROOT / "tests/inputs/turnstile.json")
TURNSTILE = replace(GIVEN, drive=replace(GIVEN.drive, target=None))


def codes(result):
    return [notice.code for notice in result.notices]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_turnstile_follows_its_bias_without_a_target(sign):
    scenario = with_value(TURNSTILE, "bias", sign * 1.5e-4)
    result = driven_charge(scenario)
    assert result.charge == pytest.approx(sign * 1.0024, abs=5e-5)
    assert (result.target, codes(result)) == (sign, ["turnstile"])
    assert result.error == pytest.approx(0.0024, abs=5e-5)
    assert codes(pumped_charge(scenario)) == ["drive_ignored"]


def test_a_turnstile_that_is_too_fast_blames_haste():
    result = driven_charge(with_value(TURNSTILE, "frequency", 1e9))
    assert result.charge < 0.5
    assert result.target == 1
    assert result.advice.startswith("Haste")


def test_a_turnstile_that_runs_against_its_target_blames_the_bias():
    assert "change the bias" in driven_charge(with_value(GIVEN, "bias", -1.5e-4)).advice


def test_a_sweep_over_the_bias_keeps_the_turnstiles_charge():
    assert sweep(TURNSTILE, "bias", [0, 1e-4]).target == 1


def test_too_small_a_bias_leaves_the_electron_trapped():
    scenario = with_value(TURNSTILE, "bias", 5e-6)
    assert intended_charge(scenario) == 0
    assert codes(pumped_charge(scenario)) == ["trapped_electron", "drive_ignored"]


def test_a_turnstile_in_a_plane_is_found_too():
    gates = [[0, 0], [3e-16, 0], [0, 1e-18]]
    circuit, line = (
        replace(GIVEN.device, gate_capacitance=gates),
        Polygon([(0, 0), (5e-4, 0), (5e-4, 1e-5)]),
    )
    result = driven_charge(Scenario(circuit, Plane("V_g1", "V_g2"), line, drive=TURNSTILE.drive))
    assert result.target == 1
    assert result.error < 0.01


@pytest.mark.parametrize("bias", [1e-5, 1e-4, 1e-3])
def test_neither_a_pump_nor_a_transistor_is_a_turnstile(bias):
    pump = with_value(load(ROOT / "assets/presets/five-junctions.json"), "bias", bias)
    island = Circuit(
        resistance=[3e5] * 2, capacitance=[5e-16] * 2, gate_capacitance=[3e-16], temperature=0.02
    )
    transistor = Scenario(island, cycle=GIVEN.cycle, drive=Drive(frequency=1e7, bias=bias))
    assert turnstile_charge(pump) == turnstile_charge(transistor) == 0


def test_a_refusal_at_rest_names_the_temperature_and_no_cycle():
    warm = load(ROOT / "tests/inputs/warm_at_rest.json")
    with pytest.raises(OutOfReachError, match="temperature") as refusal:
        driven_charge(warm)
    assert "cycle" not in str(refusal.value)
    lab, biased = load(ROOT / "assets/presets/circuit.json"), Drive(frequency=1e6, bias=0.03)
    with pytest.raises(OutOfReachError, match="temperature") as refusal:
        current_map(replace(lab, device=warm.device, drive=biased), 0, 0, of="direct")
    assert "cycle" not in str(refusal.value)
