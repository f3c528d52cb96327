"""The ways in which a fit says no."""

from physics.base.errors import NoHoneycombError


class MissingSettingError(NoHoneycombError):
    """The map is one of a current, and cannot be fitted without knowing what drove it."""

    needs = ""  # "bias" or "drive"


def not_found(why: str) -> NoHoneycombError:
    finding = (
        f"No honeycomb found: {why}. Check the axes and the signal, or measure a larger or a "
        "quieter map."
    )
    error = NoHoneycombError(
        f"{finding} If you can see the lines, choose the region round one crossing, or start from "
        "a circuit that lies roughly on them."
    )
    error.finding = finding
    return error


def not_refined(why: str) -> NoHoneycombError:
    finding = (
        f"No honeycomb found near the given lines: {why}. Move a pair of triple points onto the "
        "map's, or search afresh."
    )
    error = NoHoneycombError(finding)
    error.finding = finding
    return error


def missing(needs: str, text: str) -> MissingSettingError:
    error = MissingSettingError(text)
    error.needs, error.finding = needs, error.message
    return error
