"""The device: the numbers under page.html's drawing of a real pump."""

import math

from physics import Circuit, Scenario
from physics.base.digits import right_digits
from physics.driven.results.charge import transport

from ...notation.units import shown_unit
from ..tab import Content, Tab, TabContext

NEEDS = "a circuit of two islands, and a drive with a frequency"


def ideal_current(scenario: Scenario) -> float:
    """One electron in each cycle of the drive, in the unit that the page shows."""
    assert scenario.drive
    units = scenario.device.units
    cycles_per_time = scenario.drive.speed * units.speed.size / (2 * math.pi)
    return cycles_per_time / units.current.size * shown_unit(units.current.name)[1]


def facts(scenario: Scenario) -> dict[str, str]:
    """Each text by its place in the page. E_C is the left island's, as in the tab Circuit."""
    circuit, drive = scenario.device, scenario.drive
    assert isinstance(circuit, Circuit)
    assert drive
    assert drive.frequency
    ratio = circuit.reduced.stiffness[0, 0] / 2
    heat = 1 / circuit.units.bias.size  # k_BT in eV
    # C = e²/2E_C, where e is the quotient of an energy in joules and the same in eV.
    capacitance = circuit.thermal_energy / heat / (2 * ratio * heat)

    def rounded(value: float, digits: int) -> str:
        return f"{float(f'{value:.{digits}g}'):g}"

    def in_unit(value: float, own: str) -> str:
        unit, scale = shown_unit(own)
        return f"{rounded(value * scale, 3)} {unit}"

    result = transport(scenario)
    return {
        "temperature": in_unit(circuit.temperature, "K"),
        "heat": in_unit(heat, "eV"),
        "capacitance": f"{rounded(1e15 * capacitance, 3)} fF",
        "charging": in_unit(ratio * heat, "eV"),
        "ratio": rounded(ratio, 2),
        "frequency": in_unit(drive.frequency, "Hz"),
        "ideal": f"{rounded(ideal_current(scenario), 3)} pA",
        "share": f"{right_digits(100 * result.charge, 1e-5, 3)} %",
    }


def _applies(scenario: Scenario) -> bool:
    device, drive = scenario.device, scenario.drive
    return isinstance(device, Circuit) and device.islands == 2 and bool(drive and drive.frequency)


async def _gather(work: TabContext) -> Content:
    return {"facts": await work.run(facts, work.scenario)}


TAB = Tab(
    name="device",
    title="The device",
    tip="A real pump: its size, its temperature, its charging energy and its current",
    gather=_gather,
    applies=_applies,
)
