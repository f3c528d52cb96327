"""Reads a generator's levels and range of codes as people type them."""

import re
from collections.abc import Sequence

from physics import ScenarioError
from physics.base.checks import quote
from physics.files.recordings.levels import Levels, read_codes

from .quantities import read_number


def read_levels(amplitudes: Sequence[str], offsets: Sequence[str], codes: str, unit: str) -> Levels:
    """A bare number is in `unit`. An amplitude may be typed peak to peak, as in "2.8 mVpp"."""

    def amplitude(text: str) -> float:
        number, is_whole_swing = re.subn(r"(?i)p-?p\s*$", "", text)
        return read_number("The amplitude", number, unit) / (2 if is_whole_swing else 1)

    return Levels(
        tuple(map(amplitude, amplitudes)) or None,
        tuple(read_number("The offset", text, unit) for text in offsets) or None,
        read_range(codes),
    )


def read_range(text: str) -> tuple[int, int] | None:
    """The least and the greatest sample, from "0,255" or "−127 to 127". None for an empty text."""
    if not text.strip():
        return None
    ends = re.fullmatch(r" *(-?\d{1,10}) *(?:,|to) *\+?(\d{1,10}) *", text.replace("−", "-"))
    if not ends:
        raise ScenarioError(
            f"The codes must be the least and the greatest, such as 0,16383, but are {quote(text)}."
        )
    return read_codes([int(ends[1]), int(ends[2])])
