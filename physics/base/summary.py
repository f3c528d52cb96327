"""How a result shows itself: as a short table, in plain text and in a notebook's HTML."""

import html
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from physics.base.messages import Notice, Weight, gravest_first

# In characters: the width at which plain text is wrapped.
_COLUMNS = 100
# Notebooks align cells to the right by default.
_CELL = 'style="text-align: left; vertical-align: top; padding: 0.2em 1.5em 0.2em 0.5em"'


@dataclass(frozen=True)
class Summary:
    """A table with a title and notices. Give it plain text: `text` and `html` do the escaping.

    rows: each holds a name, and then one value or more.
    heading: the names of the columns, if they need any.
    """

    title: str
    rows: Collection[Sequence[str]]
    notices: Sequence[Notice] = ()
    heading: Sequence[str] = ()

    def text(self) -> str:
        rows = [[*map(printable, row)] for row in (self.heading, *self.rows) if row]
        widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
        lines = [printable(self.title)]
        for *cells, last in rows:
            start = "  " + "".join(map(str.ljust, cells, widths))
            lines.append(_wrapped(start, last) if len(cells) == 1 else start + last)
        lines += [_wrapped(f"  {word}: ", printable(text)) for word, text in self._remarks()]
        return "\n".join(lines)

    def html(self, picture: str = "") -> str:
        """`picture` is markup, which stands beside the table if there is room."""
        heading = "".join(_cell("th", name) for name in self.heading)
        body = "".join(
            f"<tr>{_cell('th', name)}{''.join(_cell('td', value) for value in values)}</tr>"
            for name, *values in self.rows
        )
        remarks = "".join(f"<p><b>{w}:</b> {escaped(text)}</p>" for w, text in self._remarks())
        return (
            # Without these classes, Jupyter would typeset a name between two dollar signs.
            '<div class="tex2jax_ignore mathjax_ignore" style="max-width: 75em">'
            f"<p><b>{escaped(self.title)}</b></p>"
            '<div style="display: flex; flex-wrap: wrap; gap: 0 2em; align-items: flex-start">'
            f"<div><table>{heading and f'<thead><tr>{heading}</tr></thead>'}"
            f"<tbody>{body}</tbody></table></div>{picture}</div>{remarks}</div>"
        )

    def _remarks(self) -> list[tuple[str, str]]:
        return [
            ("Warning" if notice.weight >= Weight.WARNING else "Note", notice)
            for notice in gravest_first(self.notices)
        ]


class Summarised:
    """A result that shows its `_summary`. As a dataclass, it needs `repr=False`."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _picture(self) -> str:
        return ""

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html(self._picture())


def printable(text: str) -> str:
    """Escapes control characters, which could command a terminal and are not allowed in SVG."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def escaped(text: str) -> str:
    return html.escape(printable(text))


def _cell(tag: str, text: str) -> str:
    return f"<{tag} {_CELL}>{escaped(text)}</{tag}>"


def _wrapped(start: str, text: str) -> str:
    lines = textwrap.wrap(text, max(_COLUMNS - len(start), 40), break_on_hyphens=False)
    return start + ("\n" + " " * len(start)).join(lines)
