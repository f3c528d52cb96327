"""The law by which a single hop's rate depends on its cost.

Every solver knows the pump's environment only through a `RateLaw`. A device names its law as
`rate_law`, and a drive may add charge noise to the Ohmic one. docs/code.md shows how to add a law.

The adiabatic engine needs detailed balance. Of a law without it, the engine uses the `plain` part,
and a notice says so. A law's `cause` names its part of the error's budget, and its `plain` part may
have a further cause, as in superconductor.py. If the rate is an integral, a `RateTable` holds it.
The formulas for cotunnelling, noise and the first order assume normal metals, and refuse a new law.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from physics.base import Floats, Ints, Notice
from physics.model.laws import rates


class Cause(NamedTuple):
    """A cause of errors that a law brings with it, such as charge noise.

    part: its name in the error's budget, such as "noise".
    words: its name in a sentence, such as "charge noise".
    setting, factor: a change that should lessen it, namely to multiply this setting of the scenario
        by this factor. The advice solves the changed scenario before it recommends that.
    """

    part: str
    words: str
    setting: str = ""
    factor: float = 0.5


class RateLaw(ABC):
    """A hop through junction r that costs ε (in k_BT) has the rate 2π α_r × `rate(ε, r)`.

    `junction` broadcasts against `cost`, and each result has the shape of `cost`. A rate must be
    positive, must fall as the cost rises, and must be smooth on the scale of k_BT.
    """

    # Whether rate(ε) = e^(−ε) rate(−ε). Then Boltzmann's state is stationary without a bias.
    detailed_balance: bool
    # In k_BT: what a hop through an outer junction must gain before it becomes fast.
    gap = 0.0
    # Whether two electrons may cross an outer junction at once, at the rate 2π α_r² × `rate`. For
    # such a pair, `junction` is M + 1 on the left and M + 2 on the right.
    pairs = False

    @abstractmethod
    def rate(self, cost: Floats, junction: Ints) -> Floats: ...

    @abstractmethod
    def slope(self, cost: Floats, junction: Ints) -> Floats:
        """∂rate/∂ε."""

    @property
    def cause(self) -> Cause | None:
        """What the error's budget calls the errors that are due to the `surplus`.

        A law that breaks detailed balance always has a cause. Any other law may name one too.
        """
        return None if self.detailed_balance else Cause("environment", "the environment")

    @property
    def plain(self) -> "RateLaw":
        """The law that is left without the `cause`.

        It must keep detailed balance, and may have a further cause of its own.
        """
        return OHMIC

    @property
    def balanced(self) -> "RateLaw":
        """The law for adiabatic results, whose formulas need detailed balance."""
        return self if self.detailed_balance else self.plain

    def surplus(self, cost: Floats, junction: Ints) -> Floats:
        """The rate less that of the `plain` law, such as the part that noise adds.

        If the surplus is small, subtracting loses digits that a very slow pump needs. So override
        this if you have a direct formula.
        """
        return self.rate(cost, junction) - self.plain.rate(cost, junction)

    def weakened(self, share: float) -> "RateLaw":
        """The law to use while choosing which charge states to keep.

        Noise can lift an electron into any state, so all of them would seem to matter. A law with
        noise therefore returns a copy with only this `share` of its surplus. Others return
        themselves.
        """
        return self

    def notices(self) -> list[Notice]:
        """Warnings for parameters at which the law's formula does not hold."""
        return []

    @property
    def below_gap(self) -> float:
        """The rate of a hop from a lead that costs nothing, as a share of the Ohmic one."""
        return float(self.rate(np.zeros(1), np.zeros(1, np.int64))[0]) if self.gap else 1.0

    def downhill(self, cost: Floats, junction: Ints) -> Floats:
        """The rate of a hop or of its reverse, whichever gains energy."""
        return self.rate(-np.abs(cost), junction)

    def log_slope(self, cost: Floats, junction: Ints, downhill: Floats) -> Floats:
        """−∂ ln(rate)/∂ε − ½, for a law with detailed balance, which makes this odd in ε.

        `downhill` is what the method of that name gives for the same costs.
        """
        return np.sign(cost) * (self.slope(-np.abs(cost), junction) / downhill + 0.5)


class Ohmic(RateLaw):
    """The orthodox rate of a junction between normal metals: ε/(e^ε − 1)."""

    detailed_balance = True

    def rate(self, cost: Floats, junction: Ints) -> Floats:
        # Heat never lifts an electron any higher, and numbers that underflow are slow.
        return rates.bose(np.minimum(cost, rates.RANGE))

    def slope(self, cost: Floats, junction: Ints) -> Floats:
        return -rates.bose(cost) * (0.5 + rates.log_slope(cost, rates.downhill(cost)))

    # These two give the same as the general ones, but the live map needs their speed.
    def downhill(self, cost: Floats, junction: Ints) -> Floats:
        return rates.downhill(cost)

    def log_slope(self, cost: Floats, junction: Ints, downhill: Floats) -> Floats:
        return rates.log_slope(cost, downhill)


OHMIC = Ohmic()
