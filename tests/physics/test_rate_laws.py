"""The driven solver under laws that it has never seen, against direct integration."""

from dataclasses import replace

import numpy as np
import pytest

from physics import Drive, Ellipse, Scenario
from physics.driven.maps.plan import Plan
from physics.driven.solver.periodic_state import periodic_state
from physics.model.cycles.pieces import Edges
from physics.model.drive import reduce_drive
from physics.model.laws.rate_law import OHMIC, RateLaw
from physics.model.scenario import pump_for
from tests.physics import counting, dense
from tests.scenarios import GAPS, THREE_STATES, square


class HotBath(RateLaw):
    """Two per cent of the electrons are five times as warm."""

    detailed_balance = False

    def rate(self, cost, junction):
        return OHMIC.rate(cost, junction) + 0.02 * 5 * OHMIC.rate(cost / 5, junction)

    def slope(self, cost, junction):
        return OHMIC.slope(cost, junction) + 0.02 * OHMIC.slope(cost / 5, junction)


class SoftGap(RateLaw):
    """Hops at low energies are hindered, the more the further right their junction is."""

    detailed_balance = True

    def rate(self, cost, junction):
        return OHMIC.rate(cost, junction) * (1 - 0.3 * junction * np.exp(-(cost**2) / 20))

    def slope(self, cost, junction):
        return (self.rate(cost + 1e-5, junction) - self.rate(cost - 1e-5, junction)) / 2e-5


def drive_with(law, scenario):
    return replace(reduce_drive(scenario.device, scenario.drive), law=law)


@pytest.mark.slow
@pytest.mark.parametrize("bias", [0, -2])
@pytest.mark.parametrize("law", [HotBath(), SoftGap()], ids=lambda law: type(law).__name__)
def test_a_new_law_gives_what_direct_integration_does(law, bias):
    cycle = Ellipse((0, 0), (10, 10))
    scenario = Scenario(THREE_STATES, GAPS, cycle, drive=Drive(omega=0.05, bias=bias))
    pump, drive = pump_for(scenario), drive_with(law, scenario)
    state = periodic_state(pump, cycle.pieces(), drive)
    charge, variance = counting.by_integration(
        scenario, dense.lowest(2), lambda cost, r: law.rate(np.array([cost]), np.array([r]))[0]
    )
    assert state.charge == pytest.approx(charge, abs=1e-7)
    assert state.variance == pytest.approx(variance, rel=1e-5)
    assert (
        abs(periodic_state(pump, cycle.pieces(), replace(drive, law=OHMIC)).charge - charge) > 1e-3
    )
    mapped = Plan(pump, drive, cycle, np.zeros((2, 1))).current[0] * drive.period
    assert mapped == pytest.approx(charge, abs=1e-3)


def test_the_gradient_uses_the_laws_slope():
    scenario = Scenario(THREE_STATES, GAPS, square(16), drive=Drive(omega=0.05))
    drive, corners = drive_with(HotBath(), scenario), scenario.cycle.pieces().base

    def solved(points):
        return periodic_state(pump_for(scenario), Edges(points, np.ones(4)), drive)

    step = 1e-3 * np.random.default_rng(1).normal(size=corners.shape)
    change = (solved(corners + step).variance - solved(corners - step).variance) / 2
    assert (solved(corners).polygon_gradient(0)[0] * step).sum() == pytest.approx(change, rel=1e-3)
