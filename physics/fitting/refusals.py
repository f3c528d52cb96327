"""The ways in which a fit says no."""

import math

from physics.base.errors import NoHoneycombError
from physics.fitting.summary import FittedMap


class MissingSettingError(NoHoneycombError):
    """The map is one of a current, and cannot be fitted without knowing what drove it."""

    needs = ""  # "bias" or "drive"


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


def missing(needs: str, text: str) -> MissingSettingError:
    error = MissingSettingError(text)
    error.needs, error.finding = needs, error.message
    return error
