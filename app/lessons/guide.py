"""The teacher's guide: one printable page, made from the lessons and from nothing else."""

import re
from collections.abc import Iterable, Mapping
from html import escape

from ..content.resources import asset, version
from ..content.scripts import script
from .lesson import Lesson
from .prose import Prose

# Symbols such as E_C and k_BT, as in assets/js/base/dom.js.
SUBSCRIPT = re.compile(r"(?<=(?<![A-Za-z])[ΔαEkNUIRCVn])_(C[LMR]?|[BLMR]|g?\d+)")


def core_minutes(lessons: Mapping[str, Lesson]) -> int | None:
    return _minutes(lesson for lesson in lessons.values() if lesson.core)


def _minutes(lessons: Iterable[Lesson]) -> int | None:
    """None unless each lesson gives its time, since the sum would be too small."""
    times = [lesson.guide and lesson.guide.minutes for lesson in lessons]
    return max(1, round(sum(filter(None, times)))) if times and all(times) else None


def guide_html(lessons: Mapping[str, Lesson]) -> str:
    """A page that belongs beside the dashboard's, to which all its addresses are relative.

    It loads no other file, unless it has a formula. Then it takes the dashboard's MathJax.
    """
    # A session needs the minutes above, but no templates.
    import jinja2

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"prose": _prose_html, "words": _words_html}
    return environment.from_string(asset("guide.html")).render(
        lessons=list(lessons.values()),
        core_minutes=core_minutes(lessons),
        all_minutes=_minutes(lessons.values()),
        typeset=script("early/guide_formulas.js"),
        version=version(),
    )


def _words_html(text: str) -> str:
    return SUBSCRIPT.sub(r"<sub>\1</sub>", escape(text))


def _prose_html(prose: Prose) -> str:
    parts = []
    for part in prose:
        if isinstance(part, str):
            parts.append(_words_html(part))
        elif "tex" in part:
            kind = "formula display" if part["display"] else "formula"
            parts.append(f'<span class="{kind}">{escape(part["tex"])}</span>')
        else:
            tag, href = part["tag"], part.get("href", "")
            # A link to another lesson leads to the dashboard.
            href = f"./{href}" if href.startswith("#") else href
            opening = f'{tag} href="{escape(href)}"' if href else tag
            parts.append(f"<{opening}>{_prose_html(part['children'])}</{tag}>")
    return "".join(parts)
