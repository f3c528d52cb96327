"""A circuit's layout and derived values, as data for assets/js/tabs/circuit.js."""

from physics import Circuit
from physics.base.constants import elementary_charge

from ... import wire
from ...notation.axes import junction_names
from ...state.typed_circuit import typed_forms
from ..tab import Content, Tab, TabContext


def circuit_card(circuit: Circuit) -> wire.CircuitCard:
    device, names = circuit.reduced, junction_names(circuit.islands)
    micro_ev = 1e6 * circuit.thermal_energy / elementary_charge
    stiffness, count = device.stiffness, circuit.islands
    energies = [(f"E_C of island {i + 1}", stiffness[i, i] / 2) for i in range(count)]
    energies += [(f"Mutual, {i + 1} and {i + 2}", stiffness[i, i + 1]) for i in range(count - 1)]
    times = [
        f"{1e12 * r * c:.4g}" for r, c in zip(circuit.resistance, circuit.capacitance, strict=True)
    ]
    return {
        "junctions": names,
        "gates": (circuit.gates > 0).tolist(),
        "matrices": typed_forms(circuit),
        "derived": [
            ["k_BT", f"{micro_ev:.4g} µeV"],
            *([name, f"{value * micro_ev:.4g} µeV = {value:.4g} k_BT"] for name, value in energies),
            [", ".join(f"α_{name}" for name in names), ", ".join(f"{a:.3g}" for a in device.alpha)],
            ["RC of each junction", f"{', '.join(times)} ps"],
        ],
    }


async def _gather(work: TabContext) -> Content:
    assert isinstance(work.scenario.device, Circuit)
    return {"circuit": circuit_card(work.scenario.device)}


TAB = Tab(
    name="circuit",
    title="Circuit",
    tip="The circuit diagram, and the energies that follow from it",
    group="Device",
    gather=_gather,
    applies=lambda scenario: isinstance(scenario.device, Circuit),
)
