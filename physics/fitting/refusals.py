"""The ways in which a fit says no."""

import math

from physics.base import term
from physics.base.errors import NoHoneycombError
from physics.fitting.summary import FittedMap

_REQUESTS = {
    "bias": f"Give the {term('bias')} at which it was measured.",
    "drive": "Give the cycle and the drive that were played about each point, in "
    f"{term('the scenario `like`')}.",
}


def not_found(why: str) -> NoHoneycombError:
    finding = f"No honeycomb found: {why}."
    error = NoHoneycombError(
        f"{finding} Check the axes and the signal. If you can see a crossing, mark its two triple "
        "points with --near, or with near= in Python."
    )
    error.finding = finding
    return error


def not_confirmed(why: str, candidate: FittedMap) -> NoHoneycombError:
    finding = f"No honeycomb found for certain: {why}."
    points = 1e3 * candidate.triple_points
    # To a hundredth of the distance between the two triple points
    places = max(0, 2 - math.floor(math.log10(math.dist(*points))))
    marks = ",".join(f"{value:z.{places}f}mV" for value in points.ravel())
    error = NoHoneycombError(
        f"{finding} If the map has two triple points where the best guess has them, accept it with "
        f"--near {marks}. If it has them elsewhere, give those. In Python, this error's "
        "`candidate` holds the guess."
    )
    error.finding, error.candidate = finding, candidate
    return error


def missing(setting: str, why: str) -> NoHoneycombError:
    """For a map of current, which cannot be fitted without knowing what drove it."""
    error = NoHoneycombError(f"{why} {_REQUESTS[setting]}")
    error.needs, error.finding = setting, error.message
    return error
