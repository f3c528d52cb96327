"""One island to first order in α: the paper's closed forms for its occupation and currents."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from physics.base import Floats
from physics.kinetics.renormalization import fermi, level_shift
from physics.model.pump import Pump


@dataclass(frozen=True)
class SingleIsland:
    """One island at P instants: its parameters and their time derivatives.

    `cutoff` is E_C. `alpha` and `alpha_rate` have the shape (2, P), for the left and the right
    junction. Below, f is the Fermi function and R is `level_shift`.
    """

    delta: Floats
    alpha: Floats
    cutoff: float
    delta_rate: Floats
    alpha_rate: Floats

    @classmethod
    def moving(cls, pump: Pump, points: Floats, velocity: Floats) -> "SingleIsland":
        return cls(
            delta=pump.gaps.at(points)[0],
            alpha=pump.couplings.at(points),
            cutoff=pump.device.stiffness[0, 0] / 2,
            delta_rate=(pump.gaps.slope @ velocity)[0],
            alpha_rate=pump.couplings.slope @ velocity,
        )

    @cached_property
    def _total(self) -> Floats:
        total: Floats = self.alpha.sum(axis=0)
        return total

    @cached_property
    def _shift(self) -> list[Floats]:
        return level_shift(self.delta, self.cutoff, 2)

    @property
    def renormalized(self) -> Floats:
        """⟨n⟩^(i,ren) = α R f′."""
        return self._total * self._shift[0] * fermi(self.delta)[1]

    @property
    def broadened(self) -> Floats:
        """⟨n⟩^(i,broad) = α_r (f − ½) R′ for each junction, (2, P)."""
        return np.multiply(self.alpha, (fermi(self.delta)[0] - 0.5) * self._shift[1])

    @property
    def _filling_rate(self) -> Floats:
        return fermi(self.delta)[1] * self.delta_rate

    @property
    def _renormalized_rate(self) -> Floats:
        (shift, shift_1, _), (_, f_1, f_2) = self._shift, fermi(self.delta)
        by_gap = self._total * (shift_1 * f_1 + shift * f_2) * self.delta_rate
        result: Floats = by_gap + self.alpha_rate.sum(axis=0) * shift * f_1
        return result

    @property
    def correction(self) -> Floats:
        """⟨n⟩^(i,1), all that the first order adds to the occupation."""
        result: Floats = self.renormalized + self.broadened.sum(axis=0)
        return result

    @property
    def currents(self) -> dict[str, Floats]:
        """Electrons moving rightwards through each junction per unit time, (2, P), by origin."""
        (_, shift_1, shift_2), (f, f_1, _) = self._shift, fermi(self.delta)
        broadening = self.alpha_rate * (f - 0.5) * shift_1
        broadening += self.alpha * (f_1 * shift_1 + (f - 0.5) * shift_2) * self.delta_rate
        # What fills the island runs rightwards through the left junction, leftwards through the
        # right one.
        inward = np.array([[1.0], [-1.0]])
        share = inward * self.alpha / self._total
        return {
            "zeroth order": share * self._filling_rate,
            "renormalization": share * self._renormalized_rate,
            "broadening": inward * broadening,
        }


def occupation_correction(pump: Pump, points: Floats) -> Floats:
    """⟨n⟩^(i,1) at `points` (2, P)."""
    return SingleIsland.moving(pump, points, np.zeros_like(points)).correction


def second_order_rates(pump: Pump, point: Floats) -> tuple[Floats, Floats]:
    """The kernel W^(i,2) of the paper's Appendix A, as its renormalization and its broadening.

    Each is [to, from] for the empty and the full island, in k_BT/ħ.
    """
    (delta,), total = pump.gaps.at(point[:, None]), pump.alpha(point[:, None]).sum()
    shift, shift_1 = level_shift(delta, pump.device.stiffness[0, 0] / 2, 1)
    # Filling costs Δ and emptying −Δ. Each state's loss is the other's gain.
    costs, junction, gain = np.r_[delta, -delta], np.array(0), np.array([[-1, 1], [1, -1]])
    slopes = pump.law.slope(costs, junction) * [1, -1]
    width = pump.law.rate(costs, junction).sum()
    return 2 * np.pi * total**2 * shift * slopes * gain, -np.pi * total**2 * shift_1 * width * gain
