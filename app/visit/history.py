"""Undo and redo."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from physics import Scenario

from .display import Display

_STEPS = 100
# In all steps together; each takes about 150 bytes.
_VERTICES = 25_000
# So many pieces of work that were set aside outlive a reload.
MOST_ASIDE = 5


@dataclass(frozen=True)
class Step:
    scenario: Scenario
    start: Scenario  # where Reset leads
    lesson: str
    display: Display
    accepted: bool = False  # whether `start` is a fit's proposal to which the visitor has said yes
    # Whether this is the visitor's own work, which the next step put something else in place of.
    set_aside: bool = field(default=False, compare=False)


class History:
    """Changes that share a `gesture`, such as the steps of one slider move, are undone together."""

    def __init__(self, past: Iterable[Step] = ()) -> None:
        self.past: deque[Step] = deque(past)
        self.future: deque[Step] = deque(maxlen=_STEPS)
        self._gesture: object = None

    @property
    def aside(self) -> list[Step]:
        return [step for step in self.past if step.set_aside][-MOST_ASIDE:]

    def record(self, old: Step, new: Step, gesture: object) -> None:
        if gesture is None or gesture != self._gesture or not self.past:
            self.past.append(old)
            while len(self.past) > _STEPS or self._vertices() > _VERTICES:
                self._forget_one()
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
        # The mark belongs to the change between the two steps, so it stays with that.
        target.append(replace(present, set_aside=source[-1].set_aside))
        return source.pop()

    def _forget_one(self) -> None:
        """The oldest step, but work that was set aside goes last."""
        aside = self.aside
        del self.past[next((i for i, step in enumerate(self.past) if step not in aside), 0)]

    def _vertices(self) -> int:
        """Steps that leave the cycle alone share it."""
        cycles = {id(s.cycle): s.cycle for step in self.past for s in (step.scenario, step.start)}
        return sum(cycle.vertex_count for cycle in cycles.values())
