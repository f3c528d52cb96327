"""The two leads of a device, if they are superconducting or have a temperature of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Annotated

from physics.base import ScenarioError, checks, term
from physics.base.constants import Boltzmann, elementary_charge
from physics.model.laws.rate_law import OHMIC, RateLaw
from physics.model.laws.superconductor import LeadsLaw

BOLTZMANN_IN_EV = Boltzmann / elementary_charge
# For aluminium, as we recall them. The gap is in eV.
USUAL_GAP, USUAL_CHANNELS = 200e-6, 200.0
# In k_BT. A gap below the first value counts as none.
_LEAST_GAP, MAX_GAP = 1e-9, 1e5
# The leads may be this many times as hot as the islands, or as cold.
MAX_WARMTH = 500
# The rate of Andreev tunnelling grows as ln(1/γ), so it needs a Dynes parameter of at least this.
LEAST_DYNES_FOR_PAIRS = 1e-15


@dataclass(frozen=True, kw_only=True)
class Leads:
    """What both leads are like. The islands stay normal metals.

    gap: the superconducting gap Δ; in eV for a Circuit, else in k_BT. With 0 the leads are normal.
    dynes: the Dynes parameter γ, which is the density of states in the middle of the gap.
    temperature: of the leads; in K for a Circuit, else as a multiple of the islands'. By default it
        is theirs. A higher one stands for stray quasiparticles.
    channels: each outer junction's effective number of channels, which turns on Andreev tunnelling.
        Fewer channels let more pairs through. It needs all states.

    Aluminium leads, with the usual values as we recall them:

    >>> import islandpump as ip
    >>> circuit = ip.Circuit(
    ...     resistance=[3e5] * 2, capacitance=[1.4e-16] * 2, gate_capacitance=[2e-17],
    ...     temperature=0.1, leads=ip.Leads(gap=200e-6, dynes=1e-4, channels=200),
    ... )
    >>> round(circuit.reduced.leads.gap, 1)  # in k_BT
    23.2
    """

    # The units in braces differ between a Device and a Circuit, and come from its `units`.
    gap: Annotated[float, "{energy}"] = 0.0
    dynes: Annotated[float, ""] = 1e-4
    temperature: Annotated[float | None, "{warmth}"] = None
    channels: Annotated[float | None, ""] = None

    def __post_init__(self) -> None:
        for name in ("gap", "dynes", "temperature", "channels"):
            if (value := getattr(self, name)) is not None or name in ("gap", "dynes"):
                checks.store(self, **{name: checks.number(f"leads.{name}", value)})
        if self.gap < 0:
            raise ScenarioError(f"{term('leads.gap')} must be 0 or more, but is {self.gap:g}.")
        if not 0 <= self.dynes <= 1:
            raise ScenarioError(
                f"{term('leads.dynes')} must be from 0 to 1, but is {self.dynes:g}. It is a share "
                "of the gap, such as 1e-4."
            )
        if self.channels is not None and self.channels < 1:
            raise ScenarioError(
                f"{term('leads.channels')} must be 1 or more, but is {self.channels:g}. Leave it "
                "out for no Andreev tunnelling."
            )
        if self.channels and self.dynes < LEAST_DYNES_FOR_PAIRS:
            raise ScenarioError(
                f"{term('leads.dynes')} must be at least {LEAST_DYNES_FOR_PAIRS:g} for Andreev "
                f"tunnelling, whose rate is infinite at 0, but is {self.dynes:g}. Raise it, or "
                f"do without {term('leads.channels')}."
            )


def checked_leads(field: str, value: object, kelvin: float = 0.0) -> Leads | None:
    """A device's `leads`, which may also be given as in a scenario file.

    `kelvin` is the temperature of a Circuit's islands, and 0 for a Device.
    """
    if value is None:
        return None
    if not isinstance(value, Leads):
        value = Leads(**checks.keys(field, value, (), [each.name for each in fields(Leads)]))  # type: ignore[arg-type]
    gap, warmth, islands = value.gap, value.temperature, kelvin or 1
    # No superconductor has a gap of 0.05 eV, while 0.2 may well be meant as meV.
    most = min(0.05, MAX_GAP * kelvin * BOLTZMANN_IN_EV) if kelvin else MAX_GAP
    if gap > most:
        unit, size = ("µeV", 1e-6) if gap > 5 else ("meV", 1e-3)
        slip = f"eV, but is {gap:g}. That looks like a slip of units: for {gap:g} {unit}, write"
        rest = f"{slip} {gap * size:g}." if kelvin else f"k_BT, but is {gap:g}."
        raise ScenarioError(f"{term('leads.gap')} must be at most {most:.2g} {rest}")
    if warmth is not None and not 1 / MAX_WARMTH <= warmth / islands <= MAX_WARMTH:
        unit = "K" if kelvin else "times the islands'"
        slip = f" For {warmth:g} mK, write {warmth / 1e3:g}." if kelvin and warmth > 1 else ""
        raise ScenarioError(
            f"{term('leads.temperature')} must be from {islands / MAX_WARMTH:.3g} to "
            f"{islands * MAX_WARMTH:.3g} {unit}, but is {warmth:g}.{slip}"
        )
    return value


def reduced_leads(leads: Leads, kelvin: float) -> Leads:
    """A Circuit's leads, in units of its islands' k_BT."""
    return replace(
        leads,
        gap=min(leads.gap / (kelvin * BOLTZMANN_IN_EV), MAX_GAP),
        temperature=leads.temperature and leads.temperature / kelvin,
    )


def law_of(leads: Leads, islands: int, charging: Sequence[Sequence[float]] | None) -> RateLaw:
    """The rate law for leads in reduced units."""
    warmth = leads.temperature or 1.0
    if leads.gap < _LEAST_GAP:
        return OHMIC if warmth == 1 else LeadsLaw(islands, warmth=warmth)
    outer = tuple(charging[i][i] for i in sorted({0, islands - 1})) if charging else ()
    return LeadsLaw(islands, leads.gap, leads.dynes, warmth, leads.channels or 0.0, outer)
