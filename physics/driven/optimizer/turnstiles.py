"""The search in a plane with the bias, where no triple point says which cycles pump."""

import numpy as np

from physics.base import NotApplicableError, term
from physics.driven.optimizer.loops import VERTICES, LoopSearch
from physics.driven.optimizer.region import SearchRegion, round_pulses
from physics.driven.optimizer.search import FROM_BEST, FROM_START, Deadline
from physics.model.scenario import Scenario, ranges_of


def _round_cycle(scenario: Scenario, target: float) -> SearchRegion:
    """The gate has the room of a pulse. The bias keeps its range, unless it is given bounds."""
    region, moves_bias = round_pulses(scenario, target), np.array(scenario.plane.slope("bias")) != 0
    if "bias" in ranges_of(scenario.bounds):
        region.box[moves_bias] = -np.inf, np.inf
    elif moves_bias.all():
        raise NotApplicableError(
            "The optimiser cannot shape the gate alone, since both axes move the bias. Allow it a "
            f"range of the bias in {term('bounds')}."
        )
    else:
        region.box[moves_bias] = scenario.cycle.bounding_box()[moves_bias]
    return region


class TurnstileSearch(LoopSearch):
    region_for = staticmethod(_round_cycle)

    def _explore(self, deadline: Deadline) -> None:
        # A square wave spends the least time between the thresholds, where only errors happen.
        own = self.best.design
        middle = own[:-1] @ own[-1][:, None]
        reach = np.abs(own[:-1] - middle).max(axis=1, keepdims=True)
        wave = np.tanh(4 * np.sin(2 * np.pi * (np.arange(VERTICES) + 0.5) / VERTICES))
        square = self._space.evenly_timed(middle + reach * wave)
        with deadline(1):
            self._try(own)
        with deadline(0.75):
            for i, start in enumerate([own, square]):
                self._descend(start, FROM_START, (0.2 * i, 0.2 * i + 0.2))
        with deadline(1):
            self._descend(self.best.design, FROM_BEST, (0.4, 0.62))
