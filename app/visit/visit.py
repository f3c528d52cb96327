"""What one visitor has open. Every request of the page changes only this."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from physics import Pulses, Scenario, ScenarioError, View
from physics.base import checks
from physics.files.measured_sweep import MeasuredSweep
from physics.model.editing.sketch import Sketch

from ..backend.layers import paper_layers
from ..content.presets import presets
from ..lessons.lesson import Lesson
from ..state.losses import discarded, regained
from ..state.pump_state import PumpState, after_input
from ..state.sketch import edited, has_density, is_loop
from ..state.viewport import following_cycle, widened, with_fixed_view, with_view, without_view
from ..tabs import FIGURES, SCREENS, TABS
from ..tabs.tab import Situation, Tab
from .activity import Activity
from .display import Display, Proposal
from .history import History, Step
from .measurement import MEASURED_LAYERS, REMEMBERED, FitOutcome, Measurement, same_lines
from .pins import Pins


class Visit:
    """A method that raises ScenarioError leaves all as it was."""

    def __init__(
        self,
        state: PumpState | None = None,
        tab: str = "cycle",
        lessons: Mapping[str, Lesson] | None = None,
    ) -> None:
        self.state, self.lessons = state or PumpState(), lessons or {}
        self.start, self.lesson, self.display = self.state.scenario, "", Display(tab=tab)
        self.history, self.pins = History(), Pins()
        self._cancelled: tuple[Scenario, Scenario] | None = None
        self._left: Scenario | None = None  # the one with which a lesson was last left
        self.measurement: Measurement | None = None
        self.table: MeasuredSweep | None = None
        # They outlast their map, since Undo can lead back to them.
        self.stand_ins: deque[object] = deque(maxlen=REMEMBERED)
        self._accepted = False
        # Drives and cycles that the visitor did not choose, and that the next fit may replace.
        self.made_by_fits: deque[object] = deque(maxlen=REMEMBERED)
        # `openings` counts the scenarios and lessons opened. The page starts afresh with each.
        self.activity, self.openings = Activity(), 0

    @property
    def scenario(self) -> Scenario:
        return self.state.scenario

    @property
    def screen(self) -> str:
        return self.display.screen

    @property
    def first_screen(self) -> str:
        """The one on which this scenario or lesson opens."""
        if self.lesson:
            return "learn"
        scenario = self.scenario
        in_lab = scenario.drive or scenario.device.gate_names or not has_density(scenario)
        return "lab" if in_lab else "paper"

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
    def _is_plain_figure(self) -> bool:
        return self.from_paper and without_view(self.scenario) == without_view(self.start)

    @property
    def _is_own_work(self) -> bool:
        untouched = self._is_ready_made or self._is_plain_figure or self.is_stand_in
        return not (untouched or (self.lesson and self.scenario == self.start))

    @property
    def is_unfitted(self) -> bool:
        """Whether the circuit began as a stand-in for a fit, or as a proposal not yet accepted."""
        return self.is_unfitted_at(self.step)

    def is_unfitted_at(self, step: Step) -> bool:
        return step.start.device in self.stand_ins and not step.accepted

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
        self._commit(replace(self.step, accepted=True), gesture)

    @property
    def layers(self) -> list[str]:
        """What can lie under the cycle."""
        if self.scenario.bias_on_axis:
            # Where both axes move the bias, neither gives a slope with the gates at rest.
            has_slope = not all(self.scenario.plane.slope("bias"))
            return [
                "direct",
                *["differential"] * has_slope,
                *["pumped"] * bool(self.scenario.drive),
            ]
        # A notebook's map has no tabs, and no layers either.
        if self.screen == "learn" or not (self.display.tab and is_loop(self.scenario)):
            return ["charge"]
        if self.screen == "paper":
            return ["charge", *paper_layers(self.scenario.device.islands)]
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
        wanted, layers = self.display.look.layer, self.layers
        if wanted in layers:
            return wanted
        # A fit's signal is gone after Undo to an earlier fit. The data are not.
        if wanted in MEASURED_LAYERS and "measurement" in layers:
            return "measurement"
        return "charge" if "charge" in layers else "direct"

    def set_control(self, name: object, value: object, gesture: object = None) -> list[str]:
        """Returns the parts of the visitor's own work that this has set aside."""
        before, after = self.scenario, after_input(self.state, name, value)
        if name == "islands":
            earlier = [step.scenario for step in self.history.past if step.start == self.start]
            after = regained(before, after, [self.start, *earlier])
        lost = [] if self._is_ready_made or self.lesson else discarded(str(name), before, after)
        self._commit(replace(self.step, scenario=after), gesture, sets_aside=bool(lost))
        if name == "cancel_cross_talk":
            self._cancelled = before, self.scenario
        return lost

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

    def take_point(self, picked: Scenario, gesture: object = None) -> None:
        """One point of a sweep, or the fit of one, on the map that the visitor has."""
        seen = replace(picked, view=self.scenario.view if is_loop(picked) else None)
        self.change(following_cycle(self.scenario, seen), gesture)

    def use_pin(self, name: object) -> None:
        pins = self.pins.within(self.scenario.axes)
        self.take_cycle(pins[checks.choice("The pin", name, pins)])

    @property
    def proposal(self) -> Proposal | None:
        """The optimiser's, while the scenario is the one that it was made for."""
        found = self.display.proposal
        return found if found and found.made_for == without_view(self.scenario) else None

    @property
    def open_proposal(self) -> Proposal:
        if self.proposal is None:
            raise ScenarioError("No cycle is proposed for this scenario. Search for one first.")
        return self.proposal

    def propose(self, proposal: Proposal | None) -> None:
        self.display = replace(self.display, proposal=proposal)

    def apply_proposal(self) -> None:
        """The proposal then no longer suits the scenario, until Undo brings both back."""
        self.change(widened(self.scenario, self.open_proposal.best))
        if self.proposal:
            self.propose(None)

    def change(self, scenario: Scenario, gesture: object = None) -> None:
        self._commit(replace(self.step, scenario=scenario), gesture)

    def open(self, scenario: Scenario, lesson: str = "", gesture: object = None) -> None:
        scenario = with_fixed_view(scenario)
        # The browser keeps what a student has done in each lesson, so going on sets nothing aside.
        sets_aside = not (self.lesson and lesson)
        self._commit(Step(scenario, scenario, lesson, self.display), gesture, sets_aside=sets_aside)
        self._start_afresh()
        screen, tab = self.first_screen, self.display.tab
        # The learner's screen suits the paper's scenarios too.
        if (self.screen, screen) != ("learn", "paper"):
            self.show_screen(screen)
        # What is newly opened does not return to a tab that was chosen for something else.
        if lesson or tab != self.display.tab:
            self.display = self.display.with_tab(self.offered_tabs[0].name)

    def choose_preset(self, name: object) -> None:
        self.open(presets()[checks.choice("The preset", name, presets())].scenario)

    def restore(self, present: Step, aside: Sequence[Step], pins: Pins) -> None:
        """Go on where a reloaded page left off. Undo leads to the work that was set aside."""
        self._go_to(present)
        self.pins, self.history = pins, History(aside)
        # Undo should not leap out of the present lesson or figure past its start.
        if aside and present.start not in (aside[-1].start, present.scenario):
            self.history.past.append(replace(present, scenario=present.start))
        # A map comes back later, if at all. Its stand-in must not pass for a circuit meanwhile.
        self.stand_ins.extend(step.start.device for step in (*aside, present) if not step.accepted)

    def reset(self) -> None:
        self._commit(replace(self.step, scenario=self.start), None, sets_aside=True)
        self._start_afresh()

    def undo(self) -> None:
        self._return_to(self.history.undo(self.step))

    def redo(self) -> None:
        self._return_to(self.history.redo(self.step))

    def leave_lesson(self) -> bool:
        """Its scenario stays. Returns whether the lessons have set the visitor's own work aside."""
        before = next((step for step in reversed(self.history.past) if not step.lesson), None)
        left, self.lesson = self.lesson, ""
        self._left = self.scenario
        return bool(left and before and before.set_aside)

    def back_to_mine(self) -> None:
        """Undo, and go past the lessons just left, or the figures that were only looked at."""
        among_figures, after_lessons = self._is_plain_figure, self._left is self.scenario
        self.undo()
        while self.history.past and (
            after_lessons if self.lesson else among_figures and self._is_plain_figure
        ):
            self.undo()

    @property
    def open_tab(self) -> Tab | None:
        """The display's, or the first one while the scenario lacks what that one needs."""
        tab = TABS.get(self.display.tab)
        first = TABS["bias" if self.scenario.at_rest else "cycle"]
        return first if tab and not tab.applies(self.scenario) else tab

    @property
    def shown_lesson(self) -> Lesson | None:
        """The one that sets what is shown. The other screens show all, also during a lesson."""
        return self.lessons.get(self.lesson) if self.screen == "learn" else None

    @property
    def shown_pins(self) -> dict[str, Scenario]:
        """A pin could give a lesson's answer away, so it waits until the lesson is left."""
        return {} if self.shown_lesson else self.pins.within(self.scenario.axes)

    @property
    def offered_tabs(self) -> list[Tab]:
        lesson = self.shown_lesson
        return [TABS[name] for name in lesson.tabs] if lesson else SCREENS[self.screen]

    def favourite(self, tabs: Sequence[Tab]) -> Tab:
        """The tab to return to: the last one chosen of those that suit the scenario, if any do."""
        suited = [tab for tab in tabs if tab.suits(self.scenario)] or tabs
        first = max(
            suited, key=lambda tab: tab.group == suited[0].group and tab.opens_first(self.scenario)
        )
        return next((TABS[name] for name in self.display.chosen if TABS[name] in suited), first)

    def situation(self, tab: Tab) -> Situation:
        # Panning must not restart a sweep.
        scenario = self.scenario if tab.draw or tab.uses_view else replace(self.scenario, view=None)
        pins = {name: pin.cycle for name, pin in self.shown_pins.items()}
        return Situation(scenario, dict(self.display.options(tab.name)), pins, self.table)

    def show_screen(self, name: object) -> None:
        before, self.display = self.display, self.display.with_screen(name)
        if not before.tab:
            return
        offered, tab = self.offered_tabs, TABS[before.tab]
        # A tab that this screen only fell back on gives way to one that the visitor has chosen.
        was_chosen = before.screen == self.screen or before.chosen[:1] == (before.tab,)
        if not (tab in offered and was_chosen):
            self.display = replace(self.display, tab=self.favourite(offered).name)

    def show_tab(self, name: object) -> None:
        """A figure opens with the paper's settings, but not in a lesson or over own work."""
        figure = FIGURES.get(checks.choice("The tab", name, TABS))
        ready_made = self._is_ready_made or self._is_plain_figure
        if figure and not self.lesson and (ready_made or not figure.suits(self.scenario)):
            self.use_paper_settings(figure.name)
        self.display = self.display.with_tab(name)

    def use_paper_settings(self, name: str) -> None:
        gesture = object()
        self.open(FIGURES[checks.choice("The figure", name, FIGURES)].scenario, gesture=gesture)
        self._commit(replace(self.step, display=self.display.with_defaults(name)), gesture)

    def set_option(self, key: str, value: object, gesture: object = None) -> None:
        display = self.display.with_edit(key, value)
        if display.edits != self.display.edits:
            self._commit(replace(self.step, display=display), gesture)
        self.display = display

    def report(self, numbers: object, openings: object) -> None:
        """What the visitor has done in the browser. A report on an earlier scenario is dropped."""
        if openings == self.openings:
            self.activity = self.activity.with_report(numbers)

    def _start_afresh(self) -> None:
        self.activity, self.openings = Activity(), self.openings + 1

    @property
    def step(self) -> Step:
        return Step(self.scenario, self.start, self.lesson, self.display, self._accepted)

    def _commit(self, new: Step, gesture: object, *, sets_aside: bool = False) -> None:
        old = replace(self.step, set_aside=sets_aside and self._is_own_work)
        if new != old:
            self._go_to(new)
            self.history.record(old, new, gesture)

    def _return_to(self, step: Step) -> None:
        """Undoing an edit of the scenario leaves the visitor looking where they are, to compare."""
        same_opening = (step.start, step.lesson) == (self.start, self.lesson)
        stays = same_opening and step.display.edits == self.display.edits
        display = self.display if stays else self.display.returned_to(step.display)
        self._go_to(replace(step, display=display))

    def _go_to(self, step: Step) -> None:
        self.state.scenario = step.scenario
        if (step.start, step.lesson) != (self.start, self.lesson):
            self._start_afresh()
        self.start, self.lesson, self._accepted = step.start, step.lesson, step.accepted
        self.display = step.display
