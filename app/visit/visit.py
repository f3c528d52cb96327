"""What one visitor has open. Every request of the page changes only this."""

from collections import deque
from dataclasses import replace
from typing import Any

from physics import Pulses, Scenario, ScenarioError, View
from physics.base import checks

from ..backend.layers import Look
from ..content.presets import presets
from ..state.losses import discarded
from ..state.pump_state import PumpState, after_input
from ..state.sketch import Sketch, edited
from ..state.viewport import following_cycle, widened, with_fixed_view, with_view
from ..tabs import FIGURES, SCREENS, TABS
from ..tabs.tab import Options, Tab
from .activity import Activity
from .history import History, Step
from .measurement import MEASURED_LAYERS, REMEMBERED, FitOutcome, Measurement, same_lines
from .pins import Pins


def first_screen(scenario: Scenario, lesson: str) -> str:
    if lesson:
        return "learn"
    in_lab = scenario.drive or scenario.device.gate_names or not scenario.cycle.is_loop
    return "lab" if in_lab else "paper"


class Visit:
    """A method that raises ScenarioError leaves all as it was. `tab` is "" where there are none."""

    def __init__(self, state: PumpState | None = None, tab: str = "cycle") -> None:
        self.state = state or PumpState()
        self.start, self.lesson, self.tab = self.state.scenario, "", tab
        self.screen = "paper"
        self.history, self.pins = History(), Pins()
        self._cancelled: tuple[Scenario, Scenario] | None = None
        self.measurement: Measurement | None = None
        self.look = Look()
        # They outlast their map, since Undo can lead back to them.
        self.stand_ins: deque[object] = deque(maxlen=REMEMBERED)
        self._accepted = False
        # Drives and cycles that the visitor did not choose, and that the next fit may replace.
        self.made_by_fits: deque[object] = deque(maxlen=REMEMBERED)
        self._options: dict[str, Options] = {}
        # `openings` counts the scenarios and lessons opened. The page starts afresh with each.
        self.activity, self.openings = Activity(), 0

    @property
    def scenario(self) -> Scenario:
        return self.state.scenario

    @property
    def preset(self) -> str:
        """The preset that the scenario began as; empty for a file or link."""
        return next((name for name, p in presets().items() if p.scenario == self.start), "")

    @property
    def from_paper(self) -> bool:
        """Whether the scenario began as one of the paper's figures."""
        return any(self.start == figure.scenario for figure in FIGURES.values())

    @property
    def _is_ready_made(self) -> bool:
        return self.scenario == self.start and bool(self.preset or self.from_paper)

    @property
    def is_unfitted(self) -> bool:
        """Whether the circuit began as a stand-in for a fit, or as a proposal not yet accepted."""
        return self.start.device in self.stand_ins and not self._accepted

    @property
    def is_stand_in(self) -> bool:
        """Whether it still is one, as its lines have been neither fitted nor placed by hand."""
        return self.is_unfitted and same_lines(self.start, self.scenario)

    @property
    def open_measurement(self) -> Measurement:
        if self.measurement is None:
            raise ScenarioError("There is no measured map yet. Open one first.")
        return self.measurement

    @property
    def outcome(self) -> FitOutcome | None:
        """None unless there is a measured map, and the scenario has its axes."""
        outcome = self.measurement.outcome(self.start, self.scenario) if self.measurement else None
        return outcome and replace(outcome, is_guess=self.is_unfitted)

    @property
    def is_proposal(self) -> bool:
        """Whether the lines are those of an unconfirmed fit, and wait for the visitor's yes."""
        return bool(self.outcome and self.outcome.unconfirmed and self.is_stand_in)

    @property
    def has_own_cycle(self) -> bool:
        """Whether the visitor has changed the cycle. Moving the lines only carries it along."""
        return self.scenario.cycle not in (self.start.cycle, *self.made_by_fits)

    def accept_proposal(self, gesture: object = None) -> None:
        if not self.is_proposal:
            raise ScenarioError("No fit is proposed, so there is none to accept.")
        self._commit(replace(self._step, accepted=True), gesture)

    @property
    def layers(self) -> list[str]:
        """What can lie under the cycle."""
        if self.screen != "lab" or not self.scenario.cycle.is_loop:
            return ["charge"]
        measured: tuple[str, ...] = ()
        if self.measurement and self.outcome:
            has_model = self.measurement.modelled == self.start.device
            measured = MEASURED_LAYERS if has_model else ("measurement",)
        return [
            *measured,
            "charge",
            *(("pumped", "direct") if self.scenario.drive else ()),
            "model",
        ]

    @property
    def layer(self) -> str:
        wanted, layers = self.look.layer, self.layers
        if wanted in layers:
            return wanted
        # A fit's signal is gone after a reload, or after Undo to an earlier fit. The data are not.
        return "measurement" if wanted in MEASURED_LAYERS and "measurement" in layers else "charge"

    def set_control(self, name: object, value: object, gesture: object = None) -> list[str]:
        """Returns the parts of the visitor's own work that this has discarded."""
        before, ready_made = self.scenario, self._is_ready_made
        self.change(after_input(self.state, name, value), gesture)
        if name == "cancel_cross_talk":
            self._cancelled = before, self.scenario
        return [] if ready_made or self.lesson else discarded(str(name), before, self.scenario)

    @property
    def before_cancelling(self) -> Scenario | None:
        """While the scenario is as that button left it, the one with the cross-talk."""
        return (
            self._cancelled[0] if self._cancelled and self._cancelled[1] == self.scenario else None
        )

    def set_pulses(self, vertices: Any, durations: Any, gesture: object = None) -> None:
        cycle = self.scenario.cycle
        if not isinstance(cycle, Pulses):
            raise ScenarioError("This needs pulses, but the cycle is a loop on the map.")
        self.change(replace(self.scenario, cycle=Pulses(cycle.gates, vertices, durations)), gesture)

    def set_sketch(self, sketch: Sketch, gesture: object = None) -> None:
        self.change(edited(self.scenario, sketch), gesture)

    def set_view(self, view: View | None) -> None:
        """None fits the map to the cycle. Panning and zooming are not steps of the history."""
        self.state.scenario = with_view(self.scenario, view)

    def take_cycle(self, other: Scenario) -> None:
        taken = replace(self.scenario, cycle=other.cycle, editor=None)
        self.change(following_cycle(self.scenario, taken))

    def use_pin(self, name: object) -> None:
        pins = self.pins.within(self.scenario.axes)
        self.take_cycle(pins[checks.choice("The pin", name, pins)])

    def widen_view(self, other: Scenario) -> None:
        """Until the other's loop shows too."""
        self.set_view(widened(self.scenario, other).view)

    def take_optimum(self, best: Scenario) -> None:
        self.change(widened(self.scenario, best))

    def change(self, scenario: Scenario, gesture: object = None) -> None:
        self._commit(replace(self._step, scenario=scenario), gesture)

    def open(self, scenario: Scenario, lesson: str = "", gesture: object = None) -> None:
        scenario = with_fixed_view(scenario)
        self._commit(Step(scenario, scenario, lesson), gesture)
        self._start_afresh()
        screen = first_screen(scenario, lesson)
        # The learner's screen suits the paper's scenarios too.
        if (self.screen, screen) != ("learn", "paper"):
            self.show_screen(screen)

    def choose_preset(self, name: object) -> None:
        self.open(presets()[checks.choice("The preset", name, presets())].scenario)

    def restore(self, scenario: Scenario, start: Scenario, tab: object, pins: Pins) -> None:
        """Go on where a reloaded page left off. Its history is gone."""
        name = checks.choice("The tab", tab, TABS)
        self._go_to(Step(scenario, start, self.lesson))
        self.tab, self.pins, self.history = name, pins, History()

    def reset(self) -> None:
        self.change(self.start)
        self._start_afresh()

    def undo(self) -> None:
        self._go_to(self.history.undo(self._step))

    def redo(self) -> None:
        self._go_to(self.history.redo(self._step))

    @property
    def open_tab(self) -> Tab | None:
        """`tab`, or the first one while the scenario lacks what that one needs."""
        tab = TABS.get(self.tab)
        return TABS["cycle"] if tab and not tab.applies(self.scenario) else tab

    def show_screen(self, name: object) -> None:
        self.screen = checks.choice("The view", name, SCREENS)
        if self.tab and TABS[self.tab] not in SCREENS[self.screen]:
            self.tab = "cycle"

    def show_tab(self, name: object) -> None:
        """A figure opens with the paper's settings, but not in a lesson or over own work."""
        self.tab = checks.choice("The tab", name, TABS)
        if self.lesson:
            return
        if self.tab in FIGURES and (
            self._is_ready_made or not FIGURES[self.tab].fits(self.scenario)
        ):
            self.use_paper_settings()

    def use_paper_settings(self) -> None:
        self.open(FIGURES[checks.choice("The figure", self.tab, FIGURES)].scenario)
        self._options.pop(self.tab, None)

    def options(self, tab: Tab) -> Options:
        return self._options.get(tab.name, tab.defaults)

    def set_option(self, tab: object, name: object, value: Any) -> None:
        found = TABS[checks.choice("The tab", tab, TABS)]
        self._options[found.name] = found.with_option(self.options(found), name, value)

    def report(self, numbers: object, openings: object) -> None:
        """What the visitor has done in the browser. A report on an earlier scenario is dropped."""
        if openings == self.openings:
            self.activity = self.activity.with_report(numbers)

    def _start_afresh(self) -> None:
        self.activity, self.openings = Activity(), self.openings + 1

    @property
    def _step(self) -> Step:
        return Step(self.scenario, self.start, self.lesson, self._accepted)

    def _commit(self, new: Step, gesture: object) -> None:
        old = self._step
        if new != old:
            self._go_to(new)
            self.history.record(old, new, gesture)

    def _go_to(self, step: Step) -> None:
        self.state.scenario = step.scenario
        if (step.start, step.lesson) != (self.start, self.lesson):
            self._start_afresh()
        self.start, self.lesson, self._accepted = step.start, step.lesson, step.accepted
