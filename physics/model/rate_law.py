"""The law by which a single hop's rate depends on its cost.

The driven solver and the maps of current know a law only through `RateLaw`, so a new environment
is a new subclass. Cotunnelling and the adiabatic charge always use the Ohmic law.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

from physics.base import Floats, Ints
from physics.model import rates


class RateLaw(ABC):
    """A hop through junction r that costs ε (in k_BT) has the rate 2π α_r × `rate(ε, r)`.

    `junction` broadcasts against `cost`, and each result has the shape of `cost`.
    """

    # Whether rate(ε) = e^(−ε) rate(−ε). Then Boltzmann's state is stationary without a bias.
    detailed_balance: ClassVar[bool]

    @abstractmethod
    def rate(self, cost: Floats, junction: Ints) -> Floats: ...

    @abstractmethod
    def slope(self, cost: Floats, junction: Ints) -> Floats:
        """∂rate/∂ε."""

    def with_surplus(self, cost: Floats, junction: Ints) -> tuple[Floats, Floats]:
        """The rate, and the part of it without which detailed balance would hold.

        The solver asks for this only if `detailed_balance` is false. A law that knows a small
        surplus without subtracting should give it, which keeps the digits of a very slow pump.
        """
        rate = self.rate(cost, junction)
        return rate, rate - rates.bose(cost)

    def weakened(self, share: float) -> "RateLaw":
        """The law by which states are chosen, with only this share of its surplus.

        That is for a surplus which reaches every state however high it lies. Others stay whole.
        """
        return self


class Ohmic(RateLaw):
    """The orthodox rate of a junction between normal metals: ε/(e^ε − 1)."""

    detailed_balance = True

    def rate(self, cost: Floats, junction: Ints) -> Floats:
        return rates.bose(cost)

    def slope(self, cost: Floats, junction: Ints) -> Floats:
        return -rates.bose(cost) * (0.5 + rates.log_slope(cost, rates.downhill(cost)))


OHMIC = Ohmic()
