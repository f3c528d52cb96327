"""What a column's heading says: the name of its quantity, and its unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from physics.base.quantities import size_of

_FORMS = [
    re.compile(r"(.*?)\s*\(((?:[^()]|\(\w*\))*)\)"),  # I (pA)
    re.compile(r"(.*?)\s*[\[{](\D[^\[\]]*)[\]}]"),  # I [pA], but not cycle.phase[0]
    # I/pA, I in pA, I_pA, and the unit alone. A name such as V_A keeps its letter.
    re.compile(
        r"(?:(.+?)(?:\s*/\s*|\s+in\s+|[\s_,]+))?"
        r"([afpnuµμmkMG](?:A|e?V(?:pp|rms)?|Hz|K|F|Ohm|Ω)|[munµμ]s|Hz|eV|Ohm|Ω|deg|rad|°)"
    ),
    re.compile(r"(.+?)(?:\s*/\s*|\s+in\s+)([AVKF])"),
    re.compile(r"(I|[^\W\d_]{3,})[\s_]+([AVK])"),
]
_CURRENT = re.compile(r"(?i)i([_ ]?(sd|ds|d|dc|p|pump\w*|meas\w*))?|.*(current|strom|courant).*")


class Quantity(NamedTuple):
    name: str
    unit: str  # empty if the heading has none

    @property
    def is_current(self) -> bool:
        if self.unit:
            return size_of(self.unit, "a") is not None or self.name.lower() == "current"
        return bool(_CURRENT.fullmatch(self.name))


def quantity_of(heading: str) -> Quantity:
    text = heading[:200].strip()
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    return Quantity(found[1] or "", found[2].strip()) if found else Quantity(text, "")


def is_measured_current(headings: Sequence[str]) -> bool:
    """Whether a table ends in a current, and does not start with the time as a waveform does."""
    name, unit = quantity_of(headings[0])
    is_time = size_of(unit, "s") if unit else name.lower() == "time"
    return len(headings) > 1 and quantity_of(headings[-1]).is_current and not is_time
