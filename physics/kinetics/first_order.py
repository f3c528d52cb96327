"""One island to first order in α: the paper's kernels (Appendix A), probabilities and currents.

Vectors hold the states (0, 1) on their last axis, and kernels on their last two.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from physics.base.arrays import Floats
from physics.kinetics import rates
from physics.kinetics.renormalization import fermi, level_shift
from physics.model.pump import Pump


def _kernel(up: Floats, down: Floats) -> Floats:
    return np.stack([np.stack([-up, down], axis=-1), np.stack([up, -down], axis=-1)], axis=-2)


def _swap(amount: Floats) -> Floats:
    return _kernel(-amount, -amount)


def _transfer(amount: Floats) -> Floats:
    return np.stack([-amount, amount], axis=-1)


@dataclass(frozen=True)
class SingleIsland:
    """One island at P instants: its parameters and their time derivatives.

    `alpha` and `alpha_rate` have the shape (2, P), for the left and the right junction.
    In names, `i` is instantaneous, `a` the adiabatic correction, and the digit the order in α.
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

    @cached_property
    def _in_out(self) -> tuple[Floats, Floats]:
        """The paper's α⁺(Δ) and α⁻(Δ)."""
        return self._total * rates.bose(self.delta), self._total * rates.bose(-self.delta)

    @cached_property
    def _in_out_slope(self) -> tuple[Floats, Floats]:
        odd = rates.log_slope(self.delta, rates.downhill(self.delta))
        return self._in_out[0] * (-0.5 - odd), self._in_out[1] * (0.5 - odd)

    @cached_property
    def _width(self) -> Floats:
        """The paper's α(Δ) = α⁺ + α⁻."""
        return self._in_out[0] + self._in_out[1]

    @property
    def kernel_i1(self) -> Floats:
        return 2 * np.pi * _kernel(*self._in_out)

    @property
    def kernel_i1_memory(self) -> Floats:
        """∂W^(i,1), the derivative by the Laplace variable."""
        return _swap(self._total * self._shift[1])

    @property
    def kernel_a1(self) -> Floats:
        rate = self.alpha_rate.sum(axis=0) * self._shift[1]
        rate += self._total * self._shift[2] * self.delta_rate
        return _swap(rate / 2)

    @property
    def kernel_i2(self) -> Floats:
        shift = (self._total * self._shift[0])[:, None, None]
        broadening = np.pi * self._width[:, None, None] * self.kernel_i1_memory
        kernel: Floats = broadening + 2 * np.pi * shift * _kernel(*self._in_out_slope)
        return kernel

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
    def p_i0(self) -> Floats:
        return np.stack([fermi(-self.delta)[0], fermi(self.delta)[0]], axis=-1)

    @property
    def p_i1(self) -> Floats:
        return _transfer(self.renormalized + self.broadened.sum(axis=0))

    @property
    def p_a_minus1(self) -> Floats:
        return _transfer(-self._filling_rate / (2 * np.pi * self._width))

    @property
    def p_a0(self) -> Floats:
        width_slope = self._in_out_slope[0] + self._in_out_slope[1]
        shifted = self._total * self._shift[0] * width_slope * self._filling_rate / self._width
        return _transfer((shifted - self._renormalized_rate) / (2 * np.pi * self._width))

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
    return SingleIsland.moving(pump, points, np.zeros_like(points)).p_i1[:, 1]
