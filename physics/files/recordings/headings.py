"""Reads the lines above a waveform's numbers: the columns' names and units, and the settings."""

import re
from copy import copy

from physics.base import ScenarioError
from physics.base.quantities import PREFIXES, abbreviated, size_of
from physics.files.tables.table import PREAMBLE, Table
from physics.files.tables.text import COMMENT, DECIMAL_COMMA_ADVICE, NUMBER, VOLTS_IN_TEXT, unpadded

_TIME = re.compile(r"t|time\w*|zeit|temps|phase|[mμunp]?s|sec\w*|xaxis|xpos|ins")
_COUNT = re.compile(r"index|samples?(no|nr|number|index)?|sequence|points?|n|no|nr|row")
_UNIT = re.compile(
    r"(.*?)\s*(?:[(\[](.*)[)\]]|(?:/|(?:^|\s)in\s)(.*)|(?:^|[\s_])([kmμunp]?[vs]|\w*volts?|seconds?))\s*"
)
_ONLY_UNIT = re.compile(r"|([kmμunp]|milli|micro|nano)?(s|v|sec|second|volt)s?|kb?t|sequence|value")
# A lab's own name for a gate, such as V_L, "right gate", RP, V2 or "gate 2". A bare number is an
# instrument's channel instead.
GATE = re.compile(
    r"(?!\d)[vu]?(?:g|gate|p|plunger|delta|δ|alpha|α)?(left|middle|right|[lmr\d])"
    r"(?:g|gate|p|plunger)?(?:voltage)?"
)
# A number in a setting, as in "CH1:1e-9" or "tInc = 2 ns".
_VALUE = re.compile(rf"(?:.*[:=])?\s*({NUMBER.pattern})\s*(?:([kMGmμunp]?)(?:s|Hz|Sa?/s))?")


class Heading:
    """A column's heading, such as "V_g1 (mV)", split into the `name` "vg1" and the `unit` "mv".

    Both are in lower case and without punctuation. `text` is the heading as it was written.
    """

    def __init__(self, text: str) -> None:
        self.text, lower = text, text.lower().strip()
        found = _UNIT.fullmatch(lower) if len(lower) < 200 else None
        name, unit = (found[1], found[2] or found[3] or found[4] or "") if found else (lower, "")
        self.name, self.unit = plain(name), plain(abbreviated(unit).replace("value", ""))

    def without_unit(self) -> "Heading":
        bare = copy(self)
        bare.unit = ""
        return bare

    def factor(self, base: str) -> float | None:
        """What converts the column to the unit `base`, "s" or "v"; None if it has another unit."""
        size = size_of(self.unit, base)
        # Prefixes below pico do not count: "fs" more likely means full scale, and "av" average.
        return size if size and size >= PREFIXES["p"] else None

    @property
    def is_count(self) -> bool:
        """Whether the column numbers the samples."""
        return bool(_COUNT.fullmatch(self.unit or self.name))

    @property
    def is_time(self) -> bool:
        return bool(_TIME.fullmatch(self.name) or self.factor("s") or self.is_count)


def plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def headings_of(table: Table) -> list[Heading]:
    """A heading for each column of numbers; blank ones if the file has none.

    They come from the nearest row of names above the numbers. If that row holds only units, it is
    joined with the row of names above it.
    """
    columns, found = table.columns, []
    for line in reversed(table.above[-PREAMBLE:]):
        cells, has_volts = unpadded(table.labels(line)), VOLTS_IN_TEXT.search(line.text)
        own = [cells[i] for i in columns if i < len(cells)]
        # A sentence, cut into words, also has a cell above each column. It gives itself away by
        # going on beyond the last column.
        prose = (COMMENT.match(line.text) or table.separator == " ") and cells[columns[-1] + 1 :]
        is_filled = len(own) == len(columns) and any(map(plain, own))  # a row of dashes is not
        if is_filled and are_names(own) and (not prose or has_volts):
            found.append(own)
            if len(found) == 2 or (has_volts and not _are_units(own)):
                break
        elif not found and has_volts and len(own) < len(columns):
            raise ScenarioError(
                f"Line {line.number} names units, but has {len(cells)} heading(s) for "
                f"{len(columns)} columns. {DECIMAL_COMMA_ADVICE}"
            )
    names = found[0] if found else [""] * len(columns)
    if len(found) == 2 and _are_units(names):
        pairs = zip(*found, strict=True)
        names = [f"{name} ({unit.strip('()[]')})" if unit else name for unit, name in pairs]
    elif len(found) == 2 and VOLTS_IN_TEXT.search(" ".join(found[1])):
        names = found[1]
    return [Heading(name) for name in names]


def are_names(cells: list[str]) -> bool:
    """Whether these cells can be headings.

    Numbers cannot, except for the channel numbers 1 to 8 in a row that starts with the time.
    """
    numbers = [cell for cell in cells if NUMBER.fullmatch(cell)]
    channels = all(re.fullmatch("[1-8]", number) for number in numbers)
    return not numbers or (channels and Heading(cells[0]).is_time)


def _are_units(cells: list[str]) -> bool:
    return all(_ONLY_UNIT.fullmatch(plain(cell)) for cell in cells)


def settings_of(rows: list[list[str]]) -> dict[str, float]:
    """An instrument's settings by their names, with times in s and rates in Hz.

    A setting's number may follow its name in the same cell, stand in the next cell, or under it.
    """
    settings: dict[str, float] = {}
    for cells, below in zip(rows, [*rows[1:], []], strict=True):
        for i, cell in enumerate(cells):
            if NUMBER.fullmatch(cell) or len(cell) > 80:
                continue
            name = Heading(re.split("[:=]", cell)[0])
            for text in (cell, *cells[i + 1 : i + 2], *below[i : i + 1]):
                if len(text) <= 80 and (value := _VALUE.fullmatch(text)):
                    size = PREFIXES[abbreviated(value.groups()[-1] or "")]
                    size *= name.factor("s") or size_of(name.unit, "hz") or 1
                    settings.setdefault(name.name, float(value[1].replace(",", ".")) * size)
                    break
    return settings
