"""A chain of metallic islands between two leads, in reduced units."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from physics.base import checks
from physics.base.arrays import Floats
from physics.base.errors import ScenarioError

MAX_ISLANDS = 6
# Beyond this many k_BT, rounding of the energies would show in the eighth digit of the charge.
MAX_ENERGY = 1e7


@dataclass(frozen=True)
class Device:
    """M islands (1 to 6) joined by M + 1 junctions. Energies are in k_BT.

    E(N) = Σ Δ_i N_i + Σ U_ii N_i (N_i − 1) + Σ_{i<j} U_ij N_i N_j

    alpha: the M + 1 tunnel couplings, from the left.
    delta: the M gaps Δ_i.
    charging: the symmetric M × M matrix U; optional with the lowest states at order 0.
    states: "all" that matter, or the paper's "lowest" M + 1.
    order: 0, or 1 for the first order in α (one island, lowest states).
    correction_only: at order 1, leave the zeroth order out of the charge.
    """

    alpha: Sequence[float]
    delta: Sequence[float]
    charging: Sequence[Sequence[float]] | None = None
    _: KW_ONLY
    states: Literal["all", "lowest"] = "all"
    order: int = 0
    correction_only: bool = False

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
        )
        for junction, alpha in enumerate(self.alpha):
            if alpha < 0:
                raise ScenarioError(
                    f"device.alpha[{junction}] must be 0 or more, but is {alpha:g}."
                )
        self._check_order()
        self._check_charging()

    @property
    def islands(self) -> int:
        return len(self.delta)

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
                    f"{field}[{i}][{j}] must be at most {MAX_ENERGY:g} k_BT, "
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
                f"{field} must be positive definite, or the energy has no minimum. Make each E_C "
                "(the diagonal) positive and lower the mutual energies: two islands need "
                "E_CM² < 4 E_CL E_CR."
            )
