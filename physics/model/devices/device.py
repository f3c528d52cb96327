"""A chain of metallic islands between two leads, in reduced units."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated, ClassVar, Literal

import numpy as np

from physics.base import Floats, Ints, Notice, ScenarioError, Weight, checks, term
from physics.model.cycles.pulse_train import PulseTrain, tidy
from physics.model.devices.leads import Leads, checked_leads, law_of
from physics.model.devices.units import Units
from physics.model.laws.rate_law import OHMIC, RateLaw

MAX_ISLANDS = 6
# Beyond this many k_BT, rounding of the energies would show in the eighth digit of the charge.
MAX_ENERGY = 1e7
# The standard pulses for the lowest states, in k_BT: each gap rests at the first value, and its
# pulse adds the second. Two neighbouring gaps then cross far below the leads' Fermi level, so the
# electron cannot escape while it changes islands.
_RESTING_GAP, _GAP_PULSE = 20.0, -80.0


def gap_names(islands: int) -> list[str]:
    return [f"delta_{i}" for i in range(1, islands + 1)]


def coupling_names(islands: int) -> list[str]:
    return [f"alpha_{r}" for r in range(islands + 1)]


def copied_parts(old: int, new: int) -> tuple[Ints, Ints]:
    """For a chain resized from `old` to `new` islands: which old part each new one copies.

    Returns the indices of the islands, and of the junctions. Islands are dropped from the right, or
    added there. The last junction stays the last.
    """
    island = np.minimum(np.arange(new), old - 1)
    return island, np.append(island, old)


@dataclass(frozen=True)
class Device:
    """A chain of M islands (1 to 6) and M + 1 junctions between two leads. Energies are in k_BT.

    With N_i excess electrons on island i, its energy is

        E(N) = Σ Δ_i N_i + Σ U_ii N_i (N_i − 1) + Σ_{i<j} U_ij N_i N_j

    alpha: the M + 1 tunnel couplings, from the left. A junction of resistance R has
        α = (h/e²)/(4π² R), and 0 closes it.
    delta: the M gaps Δ_i. Each is what the first electron costs on that island.
    charging: the symmetric M × M matrix U, with the paper's E_C on its diagonal and E_CM beside it.
        It is optional with the lowest states at order 0.
    states: "all" that matter, or the paper's "lowest" M + 1, with at most one excess electron.
    order: 0, or 1 for the first order in α (one island, lowest states).
    correction_only: at order 1, leave the zeroth order out of the charge.
    leads: `Leads` that are superconducting, or have a temperature of their own.

    With all states, a gap below −2 U_11 admits a second electron:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01] * 3, delta=[0, 0], charging=[[30, 20], [20, 30]])
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (5, 5)))
    >>> ip.occupation(pump, x=[-30, -90], y=30)[0].round(3)  # on the left island
    array([1., 2.])
    """

    alpha: Annotated[Sequence[float], ""]
    delta: Annotated[Sequence[float], "k_BT"]
    charging: Annotated[Sequence[Sequence[float]] | None, "k_BT"] = None
    _: KW_ONLY
    states: Literal["all", "lowest"] = "all"
    order: int = 0
    correction_only: bool = False
    leads: Leads | None = None

    # A Circuit has all the attributes and methods from here down to `validity_notices` too, so
    # other code need not ask which of the two it has.
    key: ClassVar[str] = "device"  # in a scenario file
    speed_name: ClassVar[str] = "omega"  # the field of a Drive that says how fast it runs
    units: ClassVar[Units] = Units()
    temperature: ClassVar[float] = 1.0
    gate_names: ClassVar[Sequence[str]] = ()  # none, since a cycle moves the gaps directly

    def __post_init__(self) -> None:
        delta = checks.numbers("device.delta", self.delta)
        if not 1 <= len(delta) <= MAX_ISLANDS:
            raise ScenarioError(
                f"device.delta must hold one gap for each of 1 to {MAX_ISLANDS} islands, "
                f"but holds {len(delta)}."
            )
        why = " (one for each junction: one more than device.delta)"
        checks.store(
            self,
            delta=delta,
            alpha=checks.numbers("device.alpha", self.alpha, len(delta) + 1, why),
            states=checks.choice("device.states", self.states, ("all", "lowest")),
            order=checks.choice("device.order", self.order, (0, 1)),
            correction_only=checks.flag("device.correction_only", self.correction_only),
            leads=checked_leads("device.leads", self.leads),
        )
        if self.leads and self.leads.channels and self.states != "all":
            raise ScenarioError(
                f'{term("leads.channels")} needs "states": "all", since a pair puts two electrons '
                "on an island. Use all states, with device.charging, or leave it out."
            )
        for junction, alpha in enumerate(self.alpha):
            if alpha < 0:
                raise ScenarioError(
                    f"{term(f'device.alpha[{junction}]')} must be 0 or more, but is {alpha:g}."
                )
        self._check_order()
        self._check_charging()

    @property
    def islands(self) -> int:
        return len(self.delta)

    @property
    def reduced(self) -> "Device":
        return self

    @property
    def rate_law(self) -> RateLaw:
        """The law of its single hops, which every solver uses."""
        return law_of(self.leads, self.islands, self.charging) if self.leads else OHMIC

    @property
    def movable_names(self) -> list[str]:
        """The parameters that a plane's axes may name."""
        return gap_names(self.islands) + coupling_names(self.islands)

    @property
    def pulsable_names(self) -> list[str]:
        """The parameters that pulses may name."""
        return gap_names(self.islands)

    @property
    def gaps_per_bias(self) -> Floats:
        """∂Δ_i/∂bias. Without capacitances, the leads do not move the gaps."""
        return np.zeros(self.islands)

    def standard_train(self) -> PulseTrain:
        """Pulses that put one electron on each island in turn."""
        gaps = gap_names(self.islands)
        if self.states == "lowest":
            return PulseTrain(gaps, _GAP_PULSE, resting=[_RESTING_GAP] * len(gaps))
        own = np.diag(self.stiffness)
        mixing = tidy(self.stiffness / own.mean())
        return PulseTrain(gaps, -float(own.mean()), resting=tidy(own / 2), mixing=mixing)

    def resized(self, islands: int) -> "Device":
        """A similar device with this many islands."""
        island, junction = copied_parts(self.islands, islands)
        first_order = bool(self.order) and islands == 1
        return replace(
            self,
            alpha=np.take(self.alpha, junction).tolist(),
            delta=np.take(self.delta, island).tolist(),
            charging=self.charging and tidy(_continued_charging(self, island)),
            order=int(first_order),
            correction_only=self.correction_only and first_order,
        )

    def validity_notices(self) -> list[Notice]:
        """Warnings about values that are allowed, but were probably not meant."""
        charging = self.charging
        if charging is None or np.min(charging) >= -1e-9 * np.max(charging):
            return []
        text = (
            f"A mutual charging energy is negative ({np.min(charging):.3g} k_BT), but no network "
            "of capacitors makes electrons attract each other. The matrix may be a Maxwell "
            f"capacitance matrix; {term('device.charging')} holds energies, which come from its "
            "inverse."
        )
        return [Notice("negative_mutual_energy", Weight.WARNING, text)]

    @property
    def stiffness(self) -> Floats:
        """The matrix K of second derivatives of the energy: K_ii = 2 U_ii, K_ij = U_ij."""
        charging = np.array(self.charging, dtype=float)
        np.fill_diagonal(charging, 2 * np.diag(charging))
        return charging

    def _check_order(self) -> None:
        if self.order == 1 and (self.islands > 1 or self.states != "lowest"):
            raise ScenarioError(
                'device.order may be 1 only for one island with "states": "lowest", but this '
                f'device has {self.islands} island(s) and "states": "{self.states}". '
                "Change those, or use order 0."
            )
        if self.correction_only and self.order != 1:
            raise ScenarioError("device.correction_only needs device.order 1, but it is 0.")

    def _check_charging(self) -> None:
        if self.charging is None:
            if self.order == 1:
                raise ScenarioError("device.charging must be given at order 1, such as [[100]].")
            if self.states == "all":
                raise ScenarioError(
                    'device.charging must be given when device.states is "all" (the default). '
                    'Add the matrix, or set "states": "lowest".'
                )
            return
        size, field = self.islands, "device.charging"
        rows = checks.items(field, self.charging, "rows, such as [[30]] for one island")
        if len(rows) != size:
            raise ScenarioError(
                f"{field} must be a {size} × {size} matrix, but has {len(rows)} row(s)."
            )
        matrix = tuple(checks.numbers(f"{field}[{i}]", row, size) for i, row in enumerate(rows))
        checks.store(self, charging=matrix)
        for i, j in np.ndindex(size, size):
            if abs(matrix[i][j]) > MAX_ENERGY:
                raise ScenarioError(
                    f"{term(f'{field}[{i}][{j}]')} must be at most {MAX_ENERGY:g} k_BT, "
                    f"but is {matrix[i][j]:g}."
                )
            if abs(matrix[i][j] - matrix[j][i]) > 1e-12 * abs(matrix[i][i]):
                raise ScenarioError(
                    f"{field} must be symmetric, but [{i}][{j}] is {matrix[i][j]:g} "
                    f"and [{j}][{i}] is {matrix[j][i]:g}."
                )
        eigenvalues = np.linalg.eigvalsh(self.stiffness)
        if eigenvalues[0] <= max(1e-9 * eigenvalues[-1], 1e-30):
            raise ScenarioError(
                f"{term(field)} must be positive definite, or the energy has no minimum. Make "
                "each E_C (the diagonal) positive and lower the mutual energies: two islands need "
                "E_CM² < 4 E_CL E_CR."
            )


def _continued_charging(device: Device, island: Ints) -> Floats:
    """The charging matrix of a longer or shorter chain. `island` comes from `copied_parts`.

    As in a chain of capacitors, each added island feels a fixed share of its left neighbour's
    potential. The mutual energies then fall geometrically with distance, which keeps the matrix
    positive definite.
    """
    old = device.stiffness
    share = old[-1, -2] / np.sqrt(old[-1, -1] * old[-2, -2]) if len(old) > 1 else 0.5
    damping = share ** (np.arange(len(island)) - island)
    stiffness: Floats = old[np.ix_(island, island)] * np.outer(damping, damping)
    added = np.arange(len(old), len(island))
    stiffness[np.ix_(added, added)] = old[-1, -1] * share ** np.abs(added - added[:, None])
    np.fill_diagonal(stiffness, np.diag(stiffness) / 2)
    return stiffness
