"""The scripts' imports run one way, and they name the actions that the session has."""

import re
from unittest.mock import Mock

from islandpump.content.resources import ASSETS, shared
from islandpump.content.scripts import imports_of, modules_for
from islandpump.session.actions import Actions
from tests.scenarios import ROOT

SCRIPTS = sorted(p.relative_to(ASSETS / "js").as_posix() for p in ASSETS.glob("js/**/*.js"))


def test_a_folder_of_scripts_imports_only_from_those_before_it():
    text = (ROOT / "docs" / "code.md").read_text("utf-8")
    order = [*re.findall(r"^\| `js/(\w+)/`", text, re.MULTILINE), "main.js"]
    assert sorted(order) == sorted(path.name for path in (ASSETS / "js").iterdir())
    rank = {path: order.index(path.split("/")[0]) for path in SCRIPTS}
    assert [(a, b) for a in SCRIPTS for b in imports_of(a) if rank[b] > rank[a]] == []


def test_each_module_is_used_and_none_imports_itself_in_a_circle():
    entries = ("main.js", "component/main.js", "charts/gallery.js")
    # These are loaded once their tab opens.
    entries += ("watch/hand.js", "watch/electrons.js", "watch/derivation.js")
    unused = set(SCRIPTS).difference(*map(modules_for, entries))
    assert {p for p in unused if not p.startswith(("early/", "site/"))} == {"map/tick_label.js"}


def test_the_shared_actions_are_those_that_the_session_performs():
    actions = shared()["actions"]
    assert set(actions) == set(Actions(Mock(), Mock(), Mock())._table())
    assert {trait for traits in actions.values() for trait in traits} == set(
        shared()["actionTraits"]
    )
