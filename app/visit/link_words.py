"""The words of a link that say what is shown, such as tab=fig7&fig7.angle=30."""

from collections.abc import Mapping

from physics import ScenarioError

from ..tabs import SCREENS, TABS
from .display import MAP
from .visit import Visit


def link_words(visit: Visit) -> dict[str, str]:
    """What a link must say beside the scenario or the lesson, to open on what is shown."""
    tab = (visit.open_tab or TABS["cycle"]).name
    is_plain = visit.layer == "charge" and not visit.display.value("map.covered")
    owners = (tab,) if is_plain else (tab, MAP)
    words = visit.display.words(*owners) | {"tab": tab}
    if tab == visit.offered_tabs[0].name:
        del words["tab"]
    # A stand-in is left out of the address, and so cannot choose the view.
    if visit.screen == visit.first_screen and not visit.is_stand_in:
        del words["view"]
    return words


def follow_link(visit: Visit, words: Mapping[str, str]) -> list[str]:
    """Show what the words say, and the defaults otherwise. Returns the faults of the others."""
    faults = []

    def follow(key: str, word: str) -> None:
        try:
            visit.display = visit.display.with_word(key, word)
        except ScenarioError as error:
            faults.append(str(error))

    # The view decides the default tab, and the tab whose options go back to their defaults.
    follow("view", _home(visit, words.get("tab", "")))
    follow("view", words.get("view", visit.screen))
    follow("tab", visit.offered_tabs[0].name)
    follow("tab", words.get("tab", visit.display.tab))
    visit.display = visit.display.with_defaults(visit.display.tab, MAP)
    for key in sorted(words.keys() - {"view", "tab"}):
        follow(key, words[key])
    return faults


def _home(visit: Visit, tab: str) -> str:
    """A link that was written by hand may name a tab, but not the view that has it."""
    homes = [name for name, tabs in SCREENS.items() if TABS.get(tab) in tabs]
    at_home = visit.lesson or not homes or visit.first_screen in homes
    return visit.first_screen if at_home else homes[0]
