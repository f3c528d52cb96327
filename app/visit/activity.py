"""What a visitor has done in the tabs that run in the browser. Lessons' tasks can ask for it."""

from dataclasses import asdict, dataclass, replace

from physics.base import ScenarioError, checks


@dataclass(frozen=True)
class Activity:
    """The page reports these, and they start afresh when a scenario or a lesson is opened.

    moved: by hand, the whole electrons that have crossed from the left lead to the right.
    rightwards: by hand, the crossings to the right alone, whatever has crossed to the left.
    electrons: by hand, the extra electrons now on all islands together.
    hops: by hand, the hops so far.
    cycles: the cycles of single electrons in the histogram.
    played: the whole cycles that Watch has played.
    """

    moved: int = 0
    electrons: int = 0
    hops: int = 0
    cycles: int = 0
    played: int = 0
    rightwards: int = 0

    def numbers(self) -> dict[str, int]:
        return asdict(self)

    def with_report(self, report: object) -> "Activity":
        if not isinstance(report, dict):
            raise ScenarioError(f"A report must name its numbers, but is {checks.quote(report)}.")
        names = [checks.choice("A report's name", name, self.numbers()) for name in report]
        return replace(self, **{name: round(checks.number(name, report[name])) for name in names})
