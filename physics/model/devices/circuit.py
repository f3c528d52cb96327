"""A pump as the lab knows it: the resistors and capacitors of its circuit diagram, in SI units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

import numpy as np

from physics.base import Floats, Ints, Notice, ScenarioError, Weight, checks, term
from physics.base.constants import Boltzmann, Planck, elementary_charge
from physics.model.cycles.pulse_train import PulseTrain, tidy
from physics.model.cycles.pulses import MAX_GATES
from physics.model.devices import capacitors
from physics.model.devices.device import MAX_ISLANDS, Device, copied_parts
from physics.model.devices.leads import Leads, checked_leads, reduced_leads
from physics.model.devices.units import Units, si_units
from physics.model.laws.rate_law import RateLaw

KLITZING = Planck / elementary_charge**2
# Junctions that differ by more than this factor suggest a slip of units.
_UNLIKE = 200
# A value outside its range is taken for a slip of units. Each entry holds the least and the
# greatest value, their unit, the unit that was probably meant, and the size of that unit.
PLAUSIBLE = {
    "resistance": (1e3, 1e15, "Ω", "kΩ", 1e3),
    "capacitance": (1e-22, 1e-11, "F", "aF", 1e-18),
    "temperature": (1e-4, 1000.0, "K", "mK", 1e-3),
}


@dataclass(frozen=True, kw_only=True)
class Circuit:
    """A chain of M islands (1 to 6) as the resistors and capacitors of its circuit diagram.

    resistance, capacitance: of the M + 1 junctions from the left, in Ω and F.
    gate_capacitance: in F; M values for one gate on each island, or M rows with one value for
        each gate. The gates' voltages are the parameters "V_g1"…, in V.
    temperature: of the electrons on the islands, in K.
    ground_capacitance: M values in F.
    offset_charge: M values in units of e.
    leads: `Leads` that are superconducting, or have a temperature of their own.

    It has all charge states, in lowest order of tunnelling. In units of k_BT it is a `Device` with

        α_r = (h/e²)/(4π² R_r)        K = e² C⁻¹/k_BT        U_ii = K_ii/2,  U_ij = K_ij
        Δ_i = K_ii/2 − (K n)_i        n = offset_charge + (C_gate V_g + C_junction V_lead)/e

    The Maxwell matrix C has each island's total capacitance on its diagonal, and minus the
    junctions' capacitances beside it. `reduced` is that Device, with every gate and both leads
    at 0 V.

    >>> import islandpump as ip
    >>> circuit = ip.Circuit(
    ...     resistance=[3e5] * 3, capacitance=[4e-16] * 3, gate_capacitance=[2e-17] * 2,
    ...     temperature=0.04,
    ... )
    >>> device = circuit.reduced
    >>> print(f"α = {device.alpha[0]:.5f}, E_C = {device.charging[0][0]:.1f} k_BT")
    α = 0.00218, E_C = 37.2 k_BT
    """

    resistance: Annotated[Sequence[float], "Ω"]
    capacitance: Annotated[Sequence[float], "F"]
    gate_capacitance: Annotated[Sequence[float] | Sequence[Sequence[float]], "F"]
    temperature: Annotated[float, "K"]
    ground_capacitance: Annotated[Sequence[float] | None, "F"] = None
    offset_charge: Annotated[Sequence[float] | None, "e"] = None
    leads: Leads | None = None

    # A Device has the same attributes and methods, and its comments explain them.
    key: ClassVar[str] = "circuit"
    speed_name: ClassVar[str] = "frequency"
    states: ClassVar[str] = "all"
    order: ClassVar[int] = 0

    def __post_init__(self) -> None:
        resistance = _plausible("circuit.resistance", self.resistance, "resistance")
        if not 2 <= len(resistance) <= MAX_ISLANDS + 1:
            raise ScenarioError(
                f"circuit.resistance must hold one value for each of 2 to {MAX_ISLANDS + 1} "
                f"junctions, but holds {len(resistance)}."
            )
        count, each = len(resistance) - 1, " (one for each island)"
        temperature = checks.number("circuit.temperature", self.temperature)
        _check_size("circuit.temperature", temperature, "temperature")
        field, why = "circuit.capacitance", " (one for each junction)"
        capacitance = _plausible(field, self.capacitance, "capacitance", count + 1, why)
        checks.store(self, resistance=resistance, capacitance=capacitance, temperature=temperature)
        checks.store(self, gate_capacitance=_gates(self.gate_capacitance, count))
        checks.store(self, leads=checked_leads("circuit.leads", self.leads, temperature))
        if self.ground_capacitance is not None:
            field = "circuit.ground_capacitance"
            ground = _plausible(field, self.ground_capacitance, "capacitance", count, each)
            checks.store(self, ground_capacitance=ground)
        if self.offset_charge is not None:
            offsets = checks.numbers("circuit.offset_charge", self.offset_charge, count, each)
            if max(map(abs, offsets)) > 1000:
                raise ScenarioError(
                    f"{term('circuit.offset_charge')} must be within ±1000; its unit is e."
                )
            checks.store(self, offset_charge=offsets)
        eigenvalues = np.linalg.eigvalsh(self.maxwell)
        if eigenvalues[0] <= 1e-8 * eigenvalues[-1]:
            raise ScenarioError(
                f"{term('circuit.capacitance')} must tie every island to a lead, a gate or the "
                "ground, but one floats. Give it some capacitance."
            )
        try:
            coldest = self.reduced.stiffness.max() / 2
        except ScenarioError as error:
            raise ScenarioError(
                f"{term('circuit.capacitance')} and {term('circuit.temperature')} give a charging "
                "energy beyond 1e7 k_BT. Check their units: they are F and K."
            ) from error
        if coldest < 0.2 and temperature >= 4:
            raise ScenarioError(
                f"{term('circuit.temperature')} is {temperature:g} K, far above every charging "
                f"energy. That looks like a slip of units: for {temperature:g} mK, write "
                f"{temperature / 1e3:g}."
            )

    @classmethod
    def from_maxwell(cls, maxwell: object, **others: Any) -> Self:
        """From the M × M Maxwell matrix in F, in place of `capacitance`.

        Its diagonal holds each island's total capacitance, and beside it stand minus those of
        the junctions. What the gates and `ground_capacitance` leave of a total goes to the
        junction with the lead; for an inner island, to the ground.

        >>> import islandpump as ip
        >>> circuit = ip.Circuit.from_maxwell(
        ...     [[8e-16, -3e-16], [-3e-16, 8e-16]],
        ...     resistance=[3e5] * 3, gate_capacitance=[2e-17] * 2, temperature=0.04,
        ... )
        >>> [round(1e18 * each) for each in circuit.capacitance]  # in aF
        [480, 300, 480]
        """
        count = len(checks.items("circuit.maxwell", maxwell, "rows"))
        gates = np.array(_gates(others.get("gate_capacitance"), count))
        on_gates = gates if gates.ndim == 1 else gates.sum(axis=1)
        return cls(**others | capacitors.of_maxwell(maxwell, on_gates, others))

    @classmethod
    def from_periods(cls, periods: object, **others: Any) -> Self:
        """From the honeycomb's periods in V, in place of `gate_capacitance`.

        Give M values, each e/C_gate, or M rows: the step of all gates that adds one electron to
        each island in turn. `maxwell` may stand in place of `capacitance`.

        >>> import islandpump as ip
        >>> circuit = ip.Circuit.from_periods(
        ...     [0.008, 0.004], resistance=[3e5] * 3, capacitance=[4e-16] * 3, temperature=0.04
        ... )
        >>> [round(1e18 * each) for each in circuit.gate_capacitance]  # in aF
        [20, 40]
        """
        if "gate_capacitance" in others:
            raise ScenarioError("circuit must have 'periods' or 'gate_capacitance', but has both.")
        others["gate_capacitance"] = capacitors.of_periods(periods)
        return cls.from_maxwell(**others) if "maxwell" in others else cls(**others)

    @property
    def islands(self) -> int:
        return len(self.resistance) - 1

    @property
    def gates(self) -> Floats:
        """The gate capacitances, (islands, gates)."""
        values = np.array(self.gate_capacitance)
        return np.diag(values) if values.ndim == 1 else values

    @property
    def gate_names(self) -> list[str]:
        return [f"V_g{k + 1}" for k in range(self.gates.shape[1])]

    movable_names = pulsable_names = gate_names

    @cached_property
    def units(self) -> Units:
        return si_units(self.thermal_energy)

    @property
    def rate_law(self) -> RateLaw:
        return self.reduced.rate_law

    @property
    def maxwell(self) -> Floats:
        junctions = np.array(self.capacitance)
        total = junctions[:-1] + junctions[1:] + self.gates.sum(axis=1)
        total += self.ground_capacitance or 0
        beside = np.diag(junctions[1:-1], 1)
        matrix: Floats = np.diag(total) - beside - beside.T
        return matrix

    @property
    def thermal_energy(self) -> float:
        """k_BT in J."""
        return Boltzmann * self.temperature

    @cached_property
    def reduced(self) -> Device:
        """The same pump in units of k_BT, with every gate and both leads at 0 V."""
        stiffness = elementary_charge**2 * np.linalg.inv(self.maxwell) / self.thermal_energy
        stiffness = (stiffness + stiffness.T) / 2
        own = np.diag(stiffness) / 2
        return Device(
            alpha=[KLITZING / (4 * math.pi**2 * resistance) for resistance in self.resistance],
            delta=own - stiffness @ np.array(self.offset_charge or [0.0] * self.islands),
            charging=(stiffness - np.diag(own)).tolist(),
            leads=self.leads and reduced_leads(self.leads, self.temperature),
        )

    @property
    def gaps_per_gate_volt(self) -> Floats:
        """∂Δ_i/∂V_g, (islands, gates)."""
        return -self.reduced.stiffness @ self.gates / elementary_charge

    @property
    def gaps_per_bias(self) -> Floats:
        """∂Δ_i/∂V, with the left lead at −V/2 and the right one at +V/2."""
        induced = np.zeros(self.islands)
        induced[0] -= self.capacitance[0] / 2
        induced[-1] += self.capacitance[-1] / 2
        return -self.reduced.stiffness @ induced / elementary_charge

    def standard_train(self) -> PulseTrain:
        """Pulses of e/C_gate, which put one electron on each island in turn.

        They make up neither for the cross-talk between the gates nor for the offset charges. A
        turnstile's only gate acts on the island that it couples to most.
        """
        own = self.gates.max(axis=0) if len(self.gate_names) == 1 else np.diag(self.gates)
        if not own.all():
            raise ScenarioError(
                f"Gate {own.argmin() + 1} must couple to island {own.argmin() + 1} to carry its "
                "pulse. Give it a capacitance."
            )
        heights = elementary_charge / own
        height = float(f"{heights.mean():.4g}")
        mixing = None if np.ptp(own) == 0 else tidy(np.diag(heights / heights.mean()))
        return PulseTrain(self.gate_names[: len(own)], height, mixing=mixing)

    def resized(self, islands: int) -> Self:
        island, junction = copied_parts(self.islands, islands)
        gates = _continued_gates(self.gates, island)
        own = np.diag(gates)
        ground, offsets = self.ground_capacitance, self.offset_charge
        return replace(
            self,
            resistance=np.take(self.resistance, junction).tolist(),
            capacitance=np.take(self.capacitance, junction).tolist(),
            gate_capacitance=(own if np.array_equal(np.diag(own), gates) else gates).tolist(),
            ground_capacitance=ground and np.take(ground, island).tolist(),
            offset_charge=offsets and [*offsets, *[0.0] * islands][:islands],
        )

    def validity_notices(self) -> list[Notice]:
        for name in ("capacitance", "resistance"):
            values = [value for value in getattr(self, name) if value] or [1]
            if (ratio := max(values) / min(values)) > _UNLIKE:
                text = f"One junction's {name} is {ratio:.0f} times another's. Check their units."
                return [Notice("unlike_junctions", Weight.WARNING, text)]
        return []


def _continued_gates(matrix: Floats, island: Ints) -> Floats:
    """The gate capacitances of a longer or shorter chain, with one gate for each island.

    Old entries are kept. A new one repeats the last entry of its diagonal, so that a new gate
    couples to its island and to the neighbours as the last old one did. If the only gate leaves
    the first island alone, as in a turnstile, each island gets a gate like it.
    """
    if matrix.shape[1] == 1 and not matrix[0, 0]:
        matrix = matrix.max(keepdims=True)
    result = np.zeros((len(island), len(island)))
    for i, k in np.ndindex(result.shape):
        if len(diagonal := np.diagonal(matrix, k - i)):
            result[i, k] = diagonal[min(i, k, len(diagonal) - 1)]
    return result


def _check_size(field: str, value: float, kind: str) -> None:
    least, most, unit, likely, size = PLAUSIBLE[kind]
    if least <= value <= most or (kind == "capacitance" and value == 0):
        return
    guess = ""
    if least <= value * size <= most:
        guess = f" That looks like a slip of units: for {value:g} {likely}, write {value * size:g}."
    raise ScenarioError(
        f"{term(field)} must be from {least:g} to {most:g} {unit}, but is {value:g} {unit}.{guess}"
    )


def _plausible(
    field: str, value: object, kind: str, count: int | None = None, why: str = ""
) -> tuple[float, ...]:
    values = checks.numbers(field, value, count, why)
    for i, entry in enumerate(values):
        _check_size(f"{field}[{i}]", entry, kind)
    return values


def _gates(value: object, islands: int) -> object:
    """The checked `gate_capacitance`: a value for each island, or a row for each."""
    field = "circuit.gate_capacitance"
    rows = checks.items(field, value, "numbers, or of rows")
    if not (rows and isinstance(rows[0], list | tuple | np.ndarray)):
        return _plausible(field, rows, "capacitance", islands, " (one for each island)")
    gates = len(rows[0])
    if len(rows) != islands or not 1 <= gates <= MAX_GATES:
        raise ScenarioError(
            f"{field} must have {islands} row(s), one for each island, of 1 to {MAX_GATES} gates, "
            f"but is {len(rows)} × {gates}."
        )
    why = " (one for each gate)"
    matrix = tuple(checks.numbers(f"{field}[{i}]", row, gates, why) for i, row in enumerate(rows))
    for i, k in np.ndindex(islands, gates):
        # A distant gate may couple as faintly as it likes, without being taken for a slip of units,
        # as long as the island has one gate of a plausible size.
        if not 0 < matrix[i][k] < PLAUSIBLE["capacitance"][0] <= max(matrix[i]):
            _check_size(f"{field}[{i}][{k}]", matrix[i][k], "capacitance")
    return matrix
