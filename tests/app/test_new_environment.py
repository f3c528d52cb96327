"""One new file adds two environments, and every result finds them. docs/code.md points here."""

import pickle
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pytest

import physics
from islandpump.backend.layers import layer_of
from physics import Device, Drive, Ellipse, Scenario
from physics.model.laws.rate_law import OHMIC, Cause, RateLaw
from tests.physics import counting, dense
from tests.scenarios import GAPS


class SoftGapLaw(RateLaw):
    """Hops through the left junction are hindered at energies below `width`."""

    detailed_balance = True

    def __init__(self, width):
        self.width = width

    def rate(self, cost, junction):
        dip = (junction == 0) * 0.9 * np.exp(-((cost / self.width) ** 2))
        return OHMIC.rate(cost, junction) * (1 - dip)

    def slope(self, cost, junction):
        return (self.rate(cost + 1e-5, junction) - self.rate(cost - 1e-5, junction)) / 2e-5


@dataclass(frozen=True, kw_only=True)
class Gapped(Device):
    width: Annotated[float, "k_BT"]

    @property
    def rate_law(self):
        return SoftGapLaw(self.width)


class HotElectronsLaw(RateLaw):
    """A `share` of the electrons is five times as warm, which breaks detailed balance."""

    detailed_balance = False
    cause = Cause("stray", "stray heat", setting="share")

    def __init__(self, share):
        self.share = share

    def rate(self, cost, junction):
        return OHMIC.rate(cost, junction) + self.share * 5 * OHMIC.rate(cost / 5, junction)

    def slope(self, cost, junction):
        return OHMIC.slope(cost, junction) + self.share * OHMIC.slope(cost / 5, junction)


@dataclass(frozen=True, kw_only=True)
class Hot(Device):
    share: Annotated[float, ""]

    @property
    def rate_law(self):
        return HotElectronsLaw(self.share)


def pump(kind=Device, radius=3, omega=1e-8, bias=0, charging=None, **setting):
    states = "all" if charging else "lowest"
    device = kind([0.01] * 3, [0, 0], charging, states=states, **setting)
    cycle = Ellipse((0, 0), (radius, radius))
    return Scenario(device, GAPS, cycle, drive=Drive(omega=omega, bias=bias))


def codes(result):
    return [notice.code for notice in result.notices]


@pytest.mark.parametrize("charging", [None, [[8, 5], [5, 8]]], ids=["lowest", "all"])
def test_the_adiabatic_charge_is_the_slow_limit_of_the_driven_one(charging):
    gapped = pump(Gapped, width=4, charging=charging)
    slow = physics.pumped_charge(gapped)
    assert slow.cross_checked
    assert slow.notices == ()
    assert physics.driven_charge(gapped).charge == pytest.approx(slow.charge, abs=1e-6)
    assert abs(physics.pumped_charge(pump(charging=charging)).charge - slow.charge) > 0.02


@pytest.mark.parametrize("setting", [{"kind": Gapped, "width": 4}, {"kind": Hot, "share": 0.02}])
def test_the_driven_charge_and_its_map_meet_a_direct_integration(setting):
    scenario = pump(omega=0.05, bias=-2, **setting)
    law, result = scenario.device.rate_law, physics.driven_charge(scenario)
    charge, variance = counting.by_integration(
        scenario, dense.lowest(2), lambda cost, r: law.rate(np.array([cost]), np.array([r]))[0]
    )
    assert result.charge == pytest.approx(charge, abs=1e-7)
    assert result.variance == pytest.approx(variance, rel=1e-5)
    mapped = physics.current_map(scenario, 0, 0).current * scenario.drive.period
    assert mapped == pytest.approx(charge, abs=3e-3)
    assert abs(physics.driven_charge(pump(omega=0.05, bias=-2)).charge - charge) > 0.01


def test_the_maps_of_the_density_and_the_direct_current_follow_the_law():
    # At the triple point no hop costs anything, so the gap only weakens the left junction tenfold.
    gapped, plain = pump(Gapped, width=4, bias=1e-3), pump(bias=1e-3)
    weak = replace(plain, device=replace(plain.device, alpha=[0.001, 0.01, 0.01]))
    assert physics.density(gapped, 0, 0) == pytest.approx(physics.density(weak, 0, 0), rel=1e-9)
    currents = [physics.current_map(s, 0, 0, of="direct").current for s in (gapped, weak, plain)]
    assert currents[0] == pytest.approx(currents[1], rel=1e-4)
    assert currents[0] < currents[2] / 3


def test_a_sweep_knows_the_laws_setting():
    swept = physics.sweep(pump(Gapped, width=4), "width", [1, 8])
    slow = [physics.pumped_charge(pump(Gapped, width=width)).charge for width in (1, 8)]
    assert swept.unit == "k_BT"
    assert swept.charge == pytest.approx(slow, abs=1e-6)
    # The gap is an energy, so it shrinks in units of k_BT as the device warms.
    warm = physics.sweep(pump(Gapped, width=8, radius=6), "temperature", [2]).charge[0]
    assert warm == pytest.approx(physics.pumped_charge(pump(Gapped, width=4)).charge, abs=1e-6)


@pytest.mark.parametrize("of", [None, "pumped", "direct"])
def test_the_caches_key_holds_the_laws_setting(of):
    scenarios = pump(), pump(Gapped, width=4), pump(Gapped, width=5), pump(Gapped, width=5)
    assert len(set(scenarios)) == len({layer_of(each, of) for each in scenarios}) == 3


def test_the_adiabatic_charge_says_that_it_leaves_out_a_law_without_detailed_balance():
    result = physics.pumped_charge(pump(Hot, share=0.02))
    assert result.charge == physics.pumped_charge(pump()).charge
    assert codes(result) == ["environment_ignored"]
    assert "stray heat" in result.notices[0]


def test_a_law_names_its_own_part_of_the_budget_and_its_own_cure():
    result = physics.driven_charge(pump(Hot, share=0.02, radius=20, omega=0.01))
    assert result.budget._fields == ("heat", "haste", "cotunnelling", "stray")
    assert result.budget.stray > 0.9 * result.error
    assert result.budget.noise == 0
    assert result.advice.startswith("Stray heat causes")
    assert "Half the share would lessen it" in result.advice
    assert pickle.loads(pickle.dumps(result)).budget._asdict() == result.budget._asdict()


def test_formulas_for_normal_metals_are_refused_with_a_new_law():
    gapped = pump(Gapped, width=4, charging=[[8, 5], [5, 8]])
    for extra in ({"cotunnelling": True}, {"noise": 1e-3}):
        with pytest.raises(physics.ScenarioError, match="only for normal metals"):
            replace(gapped, drive=replace(gapped.drive, **extra))
