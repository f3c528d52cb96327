"""Undo and redo."""

from collections import deque
from dataclasses import dataclass

from physics import Scenario

_STEPS = 100
# In all steps together; each takes about 150 bytes.
_VERTICES = 25_000


@dataclass(frozen=True)
class Step:
    scenario: Scenario
    start: Scenario  # where Reset leads
    lesson: str
    accepted: bool = False  # whether `start` is a fit's proposal to which the visitor has said yes


class History:
    """Changes that share a `gesture`, such as the steps of one slider move, are undone together."""

    def __init__(self) -> None:
        self.past: deque[Step] = deque(maxlen=_STEPS)
        self.future: deque[Step] = deque(maxlen=_STEPS)
        self._gesture: object = None

    def record(self, old: Step, new: Step, gesture: object) -> None:
        if gesture is None or gesture != self._gesture or not self.past:
            self.past.append(old)
            while self._vertices() > _VERTICES:
                self.past.popleft()
        elif new == self.past[-1]:
            self.past.pop()
            gesture = None
        self._gesture = gesture
        self.future.clear()

    def undo(self, present: Step) -> Step:
        return self._travel(present, self.past, self.future)

    def redo(self, present: Step) -> Step:
        return self._travel(present, self.future, self.past)

    def _travel(self, present: Step, source: deque[Step], target: deque[Step]) -> Step:
        if not source:
            return present
        self._gesture = None
        target.append(present)
        return source.pop()

    def _vertices(self) -> int:
        """Steps that leave the cycle alone share it."""
        cycles = {id(s.cycle): s.cycle for step in self.past for s in (step.scenario, step.start)}
        return sum(cycle.vertex_count for cycle in cycles.values())
