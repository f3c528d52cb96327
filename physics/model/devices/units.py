"""The units in which a scenario is written and its results are given.

The solvers work in reduced units: energies in k_BT, times in ħ/k_BT and charges in electrons.
"""

from typing import NamedTuple

from physics.base.constants import Planck, elementary_charge, hbar


class Unit(NamedTuple):
    name: str
    size: float = 1.0  # a value in this unit, times `size`, is in reduced units


class Units(NamedTuple):
    """The unit of each kind of quantity. The defaults are the reduced units of a Device."""

    speed: Unit = Unit("k_BT/ħ")  # of the drive's frequency and bandwidth
    bias: Unit = Unit("k_BT")
    time: Unit = Unit("ħ/k_BT")
    current: Unit = Unit("e k_BT/ħ")
    conductance: Unit = Unit("e²/ħ")
    temperature: str = "times the present"
    energy: str = "k_BT"
    warmth: str = "k_BT"  # of the leads' temperature, which a Device gives as a thermal energy
    gate: str = ""  # only a circuit has gates
    slew: str = ""  # of the speed at which a gate's voltage changes


def si_units(thermal_energy: float) -> Units:
    """`thermal_energy` is k_BT in J."""
    return Units(
        speed=Unit("Hz", Planck / thermal_energy),
        bias=Unit("V", elementary_charge / thermal_energy),
        time=Unit("s", thermal_energy / hbar),
        current=Unit("A", hbar / (elementary_charge * thermal_energy)),
        conductance=Unit("S", hbar / elementary_charge**2),
        temperature="K",
        energy="eV",
        warmth="K",
        gate="V",
        slew="V/s",
    )
