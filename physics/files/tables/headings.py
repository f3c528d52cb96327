"""The rows above a table's numbers that may name its columns or their units."""

import re

from physics.files.tables.table import PREAMBLE, Row, Table
from physics.files.tables.text import COMMENT, cells_of, unpadded

VOLTS_IN_TEXT = re.compile(r"[(\[]\s*([mμun]?V)\s*[)\]]", re.IGNORECASE)


def heading_rows(table: Table) -> list[Row]:
    """Without their comment marks and padding, and cut into one cell for each label."""
    rows = []
    for line in table.above[-PREAMBLE:]:
        commented = bool(COMMENT.match(line.text))
        text = line.text.lstrip("#%/ ") if commented else line.text
        cells = cells_of(text, table.separator)
        cells[0] = cells[0].lstrip("#%/ ").strip("\"'") if commented else cells[0]
        while len(cells) > table.width and cells[-1] and not cells[0]:
            cells.pop(0)
        # A heading that was typed, or added by another program, may have its own separator.
        if len(unpadded(cells)) == 1 < table.width:
            cells = [cell.strip("\"' ") for cell in re.split("[,;\t]", cells[0])]
        rows.append(Row(line.number, cells))
    return rows
