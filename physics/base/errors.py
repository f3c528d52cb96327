"""The errors by which input is refused. For a cancel or a time-out, see interrupt.py."""

from typing import Any, Self

from physics.base.messages import Message


class ScenarioError(ValueError):
    """Input is refused, and the message names the cause and the fix.

    This class itself is raised for faulty input. Its subclasses are for input that is valid, but
    for which the result cannot be given.
    """

    def __init__(self, *args: object) -> None:
        super().__init__(*(Message(arg) if isinstance(arg, str) else arg for arg in args))

    @property
    def message(self) -> Message:
        first = self.args[0] if self.args else ""
        return first if isinstance(first, Message) else Message(str(self))

    def after(self, context: str) -> Self:
        """The same kind of error, with words in front that say what was being done."""
        error = type(self)(f"{context} {self.message.marked}")
        vars(error).update(vars(self))
        return error


class NotApplicableError(ScenarioError):
    """The scenario lacks what this call needs, such as a cycle, a plane or a drive."""


class OutOfReachError(ScenarioError):
    """The result would take too much time or memory, or rounding would spoil it."""


class NoPumpingCycleError(ScenarioError):
    """The optimiser found no cycle within the limits that pumps the intended charge."""


class NoHoneycombError(ScenarioError):
    """A measured map shows no honeycomb beyond doubt.

    candidate: the best one all the same, as a `FittedMap` that is not `confirmed`; or None.
    needs: "bias" or "drive", if the map is one of a current and the fit lacks only that setting.
    """

    finding = ""  # the message without its advice
    candidate: Any = None
    needs = ""
