"""One visitor's state: a scenario and its history. Every widget and drag changes only this."""

from collections import deque
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import param

from physics import Circuit, Polygon, Scenario, ScenarioError, View
from physics.model import checks
from physics.model.cycle import bounding_box
from physics.model.scenario import bounds_of, open_part, pump_for, view_around, view_of

from ..charts.chart import PAPER_ANGLE
from ..content.presets import OPENING, presets
from ..notation.axes import in_page_words
from ..tabs.figures import FIGURES, paper_scenario
from ..tabs.lab_tabs import LAB_TABS, Pins
from .controls import controls_of
from .sketch import Sketch, check_drawable, with_sketch

_HISTORY = 100
# In all steps together; each takes about 150 bytes.
_HISTORY_VERTICES = 25_000
# The tabs. "trace" is the cycle's tab with its plot unfolded.
TABS = ("cycle", "trace", *FIGURES, "formula", *LAB_TABS)
_PIN_NAMES = ("pin A", "pin B", "pin C")
MAX_PINS = len(_PIN_NAMES)


@dataclass(frozen=True)
class _Snapshot:
    scenario: Scenario
    start: Scenario
    lesson: str


def _scenario_parameter(doc: str) -> Scenario:
    # param's own types allow None here, which the parameter refuses.
    return cast(Scenario, param.ClassSelector(class_=Scenario, instantiate=False, doc=doc))


class PumpState(param.Parameterized):
    """A method that raises ScenarioError leaves the state as it was.

    Changes that share a `gesture`, such as the steps of one slider move, are undone together.
    """

    scenario = _scenario_parameter("What the page shows.")
    start = _scenario_parameter("Where Reset leads.")
    lesson = param.String(doc="The name of the lesson under way, or empty.")
    tab = param.String("cycle", doc="The open tab: one of TABS.")
    cut_angle = param.Number(PAPER_ANGLE, bounds=(-180, 180), doc="Of Fig. 7's cuts, in degrees.")
    log_scale = param.Boolean(False, doc="Whether Fig. 8 shows |1 − Q|.")
    drift_charge = param.Boolean(False, doc="Whether the drift map shows the charge or the error.")
    pinned = param.List([], doc="Scenarios whose cycles are kept for comparison, with their names.")

    def __init__(self) -> None:
        opening = presets()[OPENING].scenario
        super().__init__(scenario=opening, start=opening)  # type: ignore[no-untyped-call]
        self._past: deque[_Snapshot] = deque(maxlen=_HISTORY)
        self._future: deque[_Snapshot] = deque(maxlen=_HISTORY)
        self._gesture: object = None

    @property
    def preset(self) -> str:
        """The preset that the scenario began as; empty for a file or link."""
        return next((name for name, p in presets().items() if p.scenario == self.start), "")

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def set_control(self, key: object, value: object, gesture: object = None) -> None:
        controls = controls_of(self.scenario)
        control = controls[checks.choice("The control", key, controls)]
        if control.disabled:
            raise ScenarioError(control.disabled)
        try:
            scenario = control.set(value)
        except ScenarioError as error:
            raise ScenarioError(in_page_words(str(error), self.scenario.device.islands)) from error
        self.change(_brought_into_view(scenario) if isinstance(value, str) else scenario, gesture)

    def set_sketch(self, sketch: Sketch, gesture: object = None) -> None:
        self.change(with_sketch(self.scenario, sketch), gesture)

    def change(self, scenario: Scenario, gesture: object = None) -> None:
        check_drawable(scenario)
        self._commit(replace(self._snapshot(), scenario=scenario), gesture)

    def set_view(self, view: View) -> None:
        """Panning and zooming are not steps of the history."""
        self.scenario = replace(self.scenario, view=open_part(pump_for(self.scenario), view))

    def fit_view(self) -> None:
        self.set_view(view_around(self.scenario))

    def choose_preset(self, name: object) -> None:
        self.open(presets()[checks.choice("The preset", name, presets())].scenario)

    def open(self, scenario: Scenario, lesson: str = "") -> None:
        check_drawable(scenario)
        scenario = replace(scenario, view=view_of(scenario))
        self._commit(_Snapshot(scenario, scenario, lesson), None)

    def show_tab(self, tab: object) -> None:
        """A figure opens with the paper's settings, unless it can show the visitor's own work."""
        name = checks.choice("The tab", tab, TABS)
        ready_made = self.scenario == self.start and (self.preset or self.paper_figure)
        with param.parameterized.batch_call_watchers(self):
            self.tab = name
            if name in FIGURES and (ready_made or not FIGURES[name].fits(self.scenario)):
                self.use_paper_settings()

    @property
    def open_tab(self) -> str:
        """`tab`, or the first tab while the scenario lacks what that one needs."""
        return self.tab if self.tab not in LAB_TABS or self.tab in self.lab_tabs else "cycle"

    @property
    def lab_tabs(self) -> list[str]:
        in_lab, driven = isinstance(self.scenario.device, Circuit), bool(self.scenario.drive)
        needs = {"circuit": in_lab, "files": in_lab or driven}
        return [name for name in LAB_TABS if needs.get(name, driven)]

    @property
    def pinned_here(self) -> list[tuple[str, Scenario]]:
        """The pins that lie in the present plane."""
        return [(name, s) for name, s in self.pinned if s.plane == self.scenario.plane]

    @property
    def pins(self) -> Pins:
        return tuple((name, s.cycle) for name, s in self.pinned_here)

    def pin(self) -> None:
        if any(cycle == self.scenario.cycle for _, cycle in self.pins):
            raise ScenarioError("This cycle is pinned already. Change it, and pin it again.")
        if len(self.pins) == MAX_PINS:
            raise ScenarioError(f"At most {MAX_PINS} cycles can be pinned. Remove one first.")
        name = next(name for name in _PIN_NAMES if name not in dict(self.pins))
        self.pinned = [*self.pinned, (name, self.scenario)][-4 * MAX_PINS :]

    def unpin(self, name: object) -> None:
        plane = self.scenario.plane
        self.pinned = [(n, s) for n, s in self.pinned if (n, s.plane) != (name, plane)]

    def use_pin(self, name: object) -> None:
        pins = dict(self.pins)
        self.change(
            replace(self.scenario, cycle=pins[checks.choice("The pin", name, pins)], editor=None)
        )

    def restore(
        self,
        scenario: Scenario,
        start: Scenario,
        tab: object,
        pins: list[tuple[object, Scenario]],
    ) -> None:
        """Go on where a reloaded page left off. Its history is gone."""
        named = {checks.choice("The pin", name, _PIN_NAMES): pin for name, pin in pins}
        for each in (scenario, start, *named.values()):
            check_drawable(each)
        self.param.update(
            scenario=scenario,
            start=start,
            tab=checks.choice("The tab", tab, TABS),
            pinned=[*named.items()],
        )
        self._past.clear()

    def take_cycle(self, scenario: Scenario) -> None:
        """Take an imported cycle, with the map brought to it if need be."""
        self.change(_brought_into_view(replace(self.scenario, cycle=scenario.cycle, editor=None)))

    def take_optimum(self, best: Scenario) -> None:
        """Keep the bounds, and widen the map: the best cycles run along them."""
        bounds = bounds_of(best)
        view = View(*((1.06 * a - 0.06 * b, 1.06 * b - 0.06 * a) for a, b in (bounds.x, bounds.y)))
        self.change(replace(best, bounds=bounds, view=open_part(pump_for(best), view)))

    def use_paper_settings(self) -> None:
        self.open(paper_scenario(checks.choice("The figure", self.tab, FIGURES)))
        self.cut_angle = PAPER_ANGLE

    def turn_cuts(self, degrees: object) -> None:
        self.cut_angle = (checks.number("The angle", degrees) + 180) % 360 - 180

    @property
    def paper_figure(self) -> bool:
        """Whether the scenario began as one of the paper's figures."""
        return any(self.start == paper_scenario(name) for name in FIGURES)

    def reset(self) -> None:
        self.change(self.start)

    def undo(self) -> None:
        self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    def _snapshot(self) -> _Snapshot:
        return _Snapshot(self.scenario, self.start, self.lesson)

    def _commit(self, new: _Snapshot, gesture: object) -> None:
        if new == self._snapshot():
            return
        if gesture is None or gesture != self._gesture or not self._past:
            self._past.append(self._snapshot())
            while _vertices(self._past) > _HISTORY_VERTICES:
                self._past.popleft()
        elif new == self._past[-1]:
            self._past.pop()
            gesture = None
        self._gesture = gesture
        self._future.clear()
        self._restore(new)

    def _travel(self, source: deque[_Snapshot], target: deque[_Snapshot]) -> None:
        if source:
            self._gesture = None
            target.append(self._snapshot())
            self._restore(source.pop())

    def _restore(self, snapshot: _Snapshot) -> None:
        self.param.update(**vars(snapshot))


def _vertices(history: deque[_Snapshot]) -> int:
    """Steps that leave the cycle alone share it."""
    cycles = {id(s.cycle): s.cycle for step in history for s in (step.scenario, step.start)}
    return sum(len(cycle.vertices) for cycle in cycles.values() if isinstance(cycle, Polygon))


def _brought_into_view(scenario: Scenario) -> Scenario:
    return scenario if _in_view(scenario) else replace(scenario, view=view_around(scenario))


def _in_view(scenario: Scenario) -> bool:
    """Whether enough of the cycle shows to grab it."""
    view = view_of(scenario)
    box = bounding_box(scenario.cycle)
    low, high = np.transpose([view.x, view.y])
    middle = box.mean(axis=1)
    return bool(
        np.all((low <= middle) & (middle <= high) & (np.diff(box)[:, 0] <= 1.001 * (high - low)))
    )
