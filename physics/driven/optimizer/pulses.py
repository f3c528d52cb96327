"""The search for pulses: from clean trains, with ever more vertices."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from physics.base import Floats, ScenarioError
from physics.driven.optimizer.region import round_pulses
from physics.driven.optimizer.search import FROM_BEST, FROM_START, CycleSearch, Deadline
from physics.driven.optimizer.space import divided
from physics.driven.results.digits import LEAST_ERROR
from physics.driven.results.hold import hold_time
from physics.model.editing.cross_talk import cancel_cross_talk
from physics.model.scenario import Scenario

# The search starts from another train only if its hold time is at least this share of the given
# one.
KEPT_HOLD = 0.5
# The search stops at this ln(error), since the solver resolves little below it.
_FLOOR = math.log(2 * LEAST_ERROR)


class PulseSearch(CycleSearch):
    region_for = staticmethod(round_pulses)

    def _own_design(self) -> Floats:
        return self._design_of(self._scenario)

    def _design_of(self, scenario: Scenario) -> Floats:
        pieces, count = scenario.cycle.pieces(), 4 * (len(scenario.axes.axes) + 1)
        phase = pieces.phase if len(pieces) <= count else np.linspace(0, 1, count + 1)
        points = pieces.point(*pieces.locate(phase[:-1]))
        return self._space.feasible(np.vstack([self._space.shares(points), np.diff(phase)]))

    def _explore(self, deadline: Deadline) -> None:
        with deadline(1):
            own, rests = self.best.design, self._scenario.cycle.rests
            least = KEPT_HOLD * hold_time(self._scenario, self._drive) if rests else 0
            for start in [*(train for train in self._trains() if self._held(train) >= least), own]:
                if self.best.value > _FLOOR:
                    self._try(start)
            if self.best.value > _FLOOR:
                self._descend(self.best.design, FROM_START, (0.05, 0.3), goal=_FLOOR)

    def _polish(self) -> None:
        # A further vertex on an edge lets the gates slow down just where the electron hops.
        for shares in ((0.3, 0.7), (0.7, 0.97)):
            if self.best.value > _FLOOR:
                count = min(2 * self.best.design.shape[1], 4 * len(self.best.design))
                self._descend(divided(self.best.design, count), FROM_BEST, shares, goal=_FLOOR)

    def _held(self, design: Floats) -> float:
        """The hold time at a design's first vertex."""
        cycle = self._space.cycle(design, self._scenario.cycle)
        return hold_time(replace(self._scenario, cycle=cycle), self._drive)

    def _trains(self) -> Iterator[Floats]:
        """The pulses without cross-talk and offsets, and a standard train towards the target."""
        plain, gates = replace(self._scenario, bounds=None, drive=None), self._scenario.axes.names
        with suppress(ScenarioError):
            yield self._design_of(cancel_cross_talk(plain))
        with suppress(ScenarioError):
            train = plain.device.standard_train()
            if set(train.gates) == set(gates):
                standard = replace(plain, cycle=train.pulses())
                if plain.device.states == "all":
                    standard = cancel_cross_talk(standard)
                points = standard.cycle.pieces().base[[train.gates.index(gate) for gate in gates]]
                if self._target < 0:
                    points = np.roll(points[:, ::-1], 1, axis=1)
                yield self._space.evenly_timed(self._space.shares(points))
