"""A lesson's words as a tree, from which assets/js/lessons/prose.js builds elements. Never HTML."""

import re

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin

from physics.base import ScenarioError, checks

from .. import wire
from .lesson import Prose

_MAX_TEXT = 2000
_MARKDOWN = (
    MarkdownIt("zero")
    .enable(["emphasis", "backticks", "link", "autolink", "list", "escape", "entity", "newline"])
    # So "$5 or $6" stays text.
    .use(
        dollarmath_plugin,
        allow_labels=False,
        allow_space=False,
        allow_digits=False,
        double_inline=True,
    )
)
_LINK = re.compile(r"https?://|#", re.IGNORECASE)
# MathJax's commands that would make a link, style the page, or change later formulas.
_BEYOND_MATH = re.compile(
    r"\\(href|style|class|cssId|data|bbox|mmlToken|require|unicode|def|let"
    r"|(re)?new(command|environment))(?![A-Za-z])"
)


def checked_text(field: str, value: object) -> str:
    if not isinstance(value, str) or not 0 < len(value.strip()) <= _MAX_TEXT:
        raise ScenarioError(
            f"{field} must be text of 1 to {_MAX_TEXT} characters, but is {checks.quote(value)}."
        )
    return value


def one_line(field: str, value: object) -> str:
    return " ".join(checked_text(field, value).split())


def prose(field: str, value: object, *, markdown: bool) -> Prose:
    if not markdown:
        return [{"tag": "p", "children": [one_line(field, value)]}]
    text = checked_text(field, value)
    if re.search(r"[\b\t\f\r][a-z]", text.replace("\n\t", "\n")):
        raise ScenarioError(
            f"{field} has lost a backslash, as in \\frac or \\tau. Put the text in single quotes."
        )
    return _children(field, SyntaxTreeNode(_MARKDOWN.parse(text)))


def _children(field: str, parent: SyntaxTreeNode) -> Prose:
    return [part for node in parent.children for part in _parts(field, node)]


def _parts(field: str, node: SyntaxTreeNode) -> Prose:
    if node.type == "inline":
        return _children(field, node)
    if node.type == "text":
        return [node.content]
    if node.type == "softbreak":
        return [" "]
    if node.type.startswith("math"):
        if found := _BEYOND_MATH.search(node.content):
            raise ScenarioError(f"{field}: a formula cannot use {found[0]}.")
        return [{"tex": node.content.strip(), "display": node.type != "math_inline"}]
    children = [node.content] if node.type == "code_inline" else _children(field, node)
    element: wire.ProseElement = {"tag": node.tag, "children": children}
    if node.type == "link":
        element["href"] = href = str(node.attrs["href"])
        if not _LINK.match(href):
            raise ScenarioError(
                f"{field}: a link must start with https://, http:// or #, but is "
                f"{checks.quote(href)}."
            )
    return [element]
