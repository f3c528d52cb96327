"""What every other folder uses: errors, notices, checks of input, and stopping long work."""

from physics.base.arrays import Bools, Complexes, Floats, Ints
from physics.base.errors import NotApplicableError, OutOfReachError, ScenarioError
from physics.base.interrupt import checkpoint, in_blocks
from physics.base.messages import Message, Notice, Weight, term

__all__ = ["Bools", "Complexes", "Floats", "Ints", "checkpoint", "in_blocks"]
__all__ += ["NotApplicableError", "OutOfReachError", "ScenarioError"]
__all__ += ["Message", "Notice", "Weight", "term"]
