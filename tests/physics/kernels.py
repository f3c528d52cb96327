"""The paper's kernels (Appendix A) and probabilities, from which the tests derive its closed forms.

Vectors hold the states (0, 1) on their last axis, and kernels on their last two. In names, `i` is
instantaneous, `a` the adiabatic correction, and the digit the order in α.
"""

from functools import cached_property

import numpy as np

from physics.kinetics.first_order import SingleIsland
from physics.kinetics.renormalization import fermi
from physics.model.laws import rates


def _kernel(up, down):
    return np.stack([np.stack([-up, down], axis=-1), np.stack([up, -down], axis=-1)], axis=-2)


def _swap(amount):
    return _kernel(-amount, -amount)


def _transfer(amount):
    return np.stack([-amount, amount], axis=-1)


class Kernels(SingleIsland):
    @cached_property
    def _in_out(self):
        """The paper's α⁺(Δ) and α⁻(Δ)."""
        return self._total * rates.bose(self.delta), self._total * rates.bose(-self.delta)

    @cached_property
    def _in_out_slope(self):
        odd = rates.log_slope(self.delta, rates.downhill(self.delta))
        return self._in_out[0] * (-0.5 - odd), self._in_out[1] * (0.5 - odd)

    @cached_property
    def _width(self):
        """The paper's α(Δ) = α⁺ + α⁻."""
        return self._in_out[0] + self._in_out[1]

    @property
    def kernel_i1(self):
        return 2 * np.pi * _kernel(*self._in_out)

    @property
    def kernel_i1_memory(self):
        """∂W^(i,1), the derivative by the Laplace variable."""
        return _swap(self._total * self._shift[1])

    @property
    def kernel_a1(self):
        rate = self.alpha_rate.sum(axis=0) * self._shift[1]
        rate += self._total * self._shift[2] * self.delta_rate
        return _swap(rate / 2)

    @property
    def kernel_i2(self):
        shift = (self._total * self._shift[0])[:, None, None]
        broadening = np.pi * self._width[:, None, None] * self.kernel_i1_memory
        return broadening + 2 * np.pi * shift * _kernel(*self._in_out_slope)

    @property
    def p_i0(self):
        return np.stack([fermi(-self.delta)[0], fermi(self.delta)[0]], axis=-1)

    @property
    def p_i1(self):
        return _transfer(self.correction)

    @property
    def p_a_minus1(self):
        return _transfer(-self._filling_rate / (2 * np.pi * self._width))

    @property
    def p_a0(self):
        width_slope = self._in_out_slope[0] + self._in_out_slope[1]
        shifted = self._total * self._shift[0] * width_slope * self._filling_rate / self._width
        return _transfer((shifted - self._renormalized_rate) / (2 * np.pi * self._width))
