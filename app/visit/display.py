"""All that a visitor sees beside the scenario: one value for links, reloads, Undo and exports."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import param

from physics import Scenario
from physics.base import checks

from .. import wire
from ..backend.layers import Look
from ..tabs import SCREENS, TABS
from ..tabs.options import Option, as_word, checked, from_word, is_hidden
from ..tabs.tab import Options
from .measurement import LAYERS

MAP = "map"
_MAP_OPTIONS: dict[str, Option] = {
    "layer": param.Selector(default="charge", objects=list(LAYERS), label="The layer"),
    "slope": param.Selector(objects=["", "flat", "x", "y"], label="The derivative"),
    "level": param.Boolean(False, label="Levelling"),
    "contrast": param.Number(0.0, bounds=(0, 1), label="The contrast"),
    "covered": param.Boolean(False, label="The plot in the map's place"),
}
# An option's owner is a tab or the map. Its key names both, as in "fig7.angle".
_OWNERS = {MAP: _MAP_OPTIONS} | {name: tab.options for name, tab in TABS.items()}
OPTIONS = {f"{owner}.{name}": own[name] for owner, own in _OWNERS.items() for name in own}


def _owner_of(key: str) -> str:
    return key.partition(".")[0]


@dataclass(frozen=True)
class Proposal:
    """The optimiser's result. It is shown, and can be applied, only beside what it was made for."""

    made_for: Scenario
    best: Scenario
    report: wire.SearchReport


@dataclass(frozen=True)
class Display:
    """`tab` is "" where there are none, as in a CycleMap."""

    screen: str = "paper"
    tab: str = "cycle"
    # The tabs that the visitor has chosen, the latest first. Screens and groups return to them.
    chosen: tuple[str, ...] = ()
    # By key, the options that are not at their defaults.
    changed: Mapping[str, Hashable] = field(default_factory=dict)
    proposal: Proposal | None = None

    def value(self, key: str) -> Any:
        return self.changed.get(key, OPTIONS[key].default)

    def options(self, owner: str) -> Options:
        return tuple((name, self.value(f"{owner}.{name}")) for name in _OWNERS[owner])

    @property
    def look(self) -> Look:
        return Look(self.value("map.layer"), self.value("map.slope"), self.value("map.level"))

    @property
    def edits(self) -> dict[str, Hashable]:
        """The options whose change is a step to undo. The map's are only a way of looking at it."""
        return {
            key: value
            for key, value in self.changed.items()
            if _owner_of(key) != MAP and not is_hidden(OPTIONS[key])
        }

    def with_screen(self, name: object) -> "Display":
        return replace(self, screen=checks.choice("The view", name, SCREENS))

    def with_tab(self, name: object) -> "Display":
        tab = checks.choice("The tab", name, TABS)
        return replace(self, tab=tab, chosen=tuple(dict.fromkeys((tab, *self.chosen))))

    def with_option(self, key: object, value: object) -> "Display":
        known = checks.choice("The option", key, OPTIONS)
        changed = {**self.changed, known: checked(OPTIONS[known], value)}
        if changed[known] == OPTIONS[known].default:
            del changed[known]
        return replace(self, changed=changed)

    def with_defaults(self, *owners: str) -> "Display":
        """Hidden options stay, here and below, since the page's scripts rely on what they set."""
        kept = (k for k in self.changed if _owner_of(k) not in owners or is_hidden(OPTIONS[k]))
        return replace(self, changed={key: self.changed[key] for key in kept})

    def with_edit(self, key: str, value: object) -> "Display":
        """As `with_option`, and the options that were meant for its earlier value are reset."""
        display = self.with_option(key, value)
        owner, _, name = key.partition(".")
        dependent = TABS[owner].resets.get(name, ()) if owner in TABS and display != self else ()
        for other in (f"{owner}.{each}" for each in dependent):
            display = display.with_option(other, OPTIONS[other].default)
        return display

    def returned_to(self, earlier: "Display") -> "Display":
        own = {key: v for key, v in earlier.changed.items() if not is_hidden(OPTIONS[key])}
        return replace(earlier, changed={**self.with_defaults(*_OWNERS).changed, **own})

    def words(self, *owners: str) -> dict[str, str]:
        """As in a link: the view, the tab, and the changed options of these owners, or of all."""
        return {"view": self.screen, "tab": self.tab} | {
            key: as_word(value)
            for key, value in sorted(self.changed.items())
            if _owner_of(key) in (owners or _OWNERS) and not is_hidden(OPTIONS[key])
        }

    def with_word(self, key: str, word: str) -> "Display":
        """Other sites add words of their own to a link, so one that is not ours is passed over."""
        if key == "drift.show_charge":
            # Released links have this switch, where there is now a choice of the quantity.
            is_on = from_word(param.Boolean(label="Showing the charge"), word)
            key, word = "drift.quantity", "charge" if is_on else ""
        if key == "view":
            return self.with_screen(word)
        if key == "tab":
            return self.with_tab(word)
        if _owner_of(key) not in _OWNERS or "." not in key:
            return self
        option = OPTIONS[checks.choice("The option", key, OPTIONS)]
        return self if is_hidden(option) else self.with_option(key, from_word(option, word))
