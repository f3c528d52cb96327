"""The device: the numbers under page.html's drawing of a real pump."""

from scipy.constants import elementary_charge, femto, micro

from physics import Circuit, Scenario, driven_charge

from ...notation.digits import right_digits
from ...notation.units import shown
from ..tab import Content, Tab, TabContext

NEEDS = "a circuit of two islands, and a drive with a frequency"


def facts(scenario: Scenario) -> dict[str, str]:
    """Each text by its place in the page. E_C is the left island's, as in the tab Circuit."""
    circuit, drive = scenario.device, scenario.drive
    assert isinstance(circuit, Circuit)
    assert drive
    assert drive.frequency
    ratio = circuit.reduced.stiffness[0, 0] / 2
    charging = ratio * circuit.thermal_energy
    capacitance = elementary_charge**2 / (2 * charging)

    def rounded(value: float, digits: int) -> str:
        return f"{float(f'{value:.{digits}g}'):g}"

    def in_unit(quantity: str, value: float) -> str:
        _, _, unit, scale = shown(scenario, quantity)
        return f"{rounded(value * scale, 3)} {unit}"

    def in_micro_ev(energy: float) -> str:
        return f"{rounded(energy / elementary_charge / micro, 3)} µeV"

    result = driven_charge(scenario)
    return {
        "temperature": in_unit("temperature", circuit.temperature),
        "heat": in_micro_ev(circuit.thermal_energy),
        "capacitance": f"{rounded(capacitance / femto, 3)} fF",
        "charging": in_micro_ev(charging),
        "ratio": rounded(ratio, 2),
        "frequency": in_unit("speed", drive.frequency),
        "ideal": in_unit("current", elementary_charge * drive.frequency),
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
    has_chart=False,
    applies=_applies,
)
