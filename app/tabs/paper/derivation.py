"""The numbers, diagrams and words of each step of the Formula tab."""

from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from physics import Scenario
from physics.adiabatic.trace import entered_by
from physics.base import Floats, Ints
from physics.base.digits import right_digits
from physics.kinetics.diagrams import Diagram, State, diagrams, first_order_value
from physics.kinetics.first_order import second_order_rates
from physics.kinetics.kernel import Kernel, kernel_at, likeliest, state_name
from physics.model.pump import Pump
from physics.model.scenario import pump_for

from ... import wire
from ...notation.axes import axes_of, junction_names

# More states would not fit a phone's width.
MOST_STATES = 4
# In k_BT. Higher above the first excited state, those that the engine leaves out would change the
# three digits that are shown.
_HIGHEST = 20.0
# The states that are not shown are mentioned if their probability is above this.
_NEGLIGIBLE = 1e-4


class DerivationStep(IntEnum):
    STATES = 1
    KERNEL = 2
    EMISSIVITY = 3
    INTEGRAL = 4


def frames_at(
    scenario: Scenario, points: Floats, step: DerivationStep, entry: int
) -> list[wire.StepFrame]:
    pump, frames = pump_for(scenario), list[wire.StepFrame]()
    for point in points.T:
        found, slopes = kernel_at(pump, point)
        shown = likeliest(found, MOST_STATES)
        if pump.device.states == "all":
            shown = shown[found.energy[shown] < np.sort(found.energy)[1] + _HIGHEST]
        frame: wire.StepFrame = {"point": point.tolist(), "words": _where(scenario, point)}
        if step is DerivationStep.STATES:
            frame["graph"] = _graph(found, shown)
        elif step is DerivationStep.KERNEL:
            to, origin = (min(index, len(shown) - 1) for index in divmod(entry, MOST_STATES))
            frame["table"] = _table(
                "to \\ from", found, shown, _names(found, shown), found.rates[:, shown]
            )
            frame["entry"] = [to, origin]
            frame["sums"] = _sums(pump, point, found, shown[to], shown[origin])
        else:
            frame["table"] = _emissivity(scenario, found, shown, slopes)
        if (rest := np.delete(found.p, shown).sum()) > _NEGLIGIBLE:
            frame["words"] += f" States that are not shown have p = {_number(rest)} together."
        frames.append(frame)
    return frames


def growing_integral(scenario: Scenario, phase: Floats, points: Floats) -> wire.Derivation:
    line = entered_by(pump_for(scenario), scenario.cycle.pieces(), phase)
    sums = [f"Along the cycle so far, ∫ A · dX = {_charge(each)}." for each in line[:-1]]
    sums.append(f"Round the whole cycle, ∮ A · dX = {_charge(line[-1])}.")
    frames: list[wire.StepFrame] = [
        {"point": point.tolist(), "words": words}
        for point, words in zip(points.T, sums, strict=True)
    ]
    return {"frames": frames, "line": line.tolist()}


def _charge(value: float) -> str:
    return right_digits(value, 4e-7, 4).replace("-", "−")


def _number(value: float) -> str:
    # The engine does not tell still smaller rates and probabilities apart.
    text = "≈ 0" if 0 < abs(value) < 1e-99 else f"{value:z.3g}"
    return text.replace("e-0", "e-").replace("-", "−")


def _where(scenario: Scenario, point: Floats) -> str:
    places = (
        f"{axis.symbol} = {round(value / axis.step, 6) * axis.step * axis.scale:z.4g} {axis.unit}"
        for axis, value in zip(axes_of(scenario), point, strict=True)
    )
    return f"At {', '.join(map(str.strip, places))}.".replace("-", "−")


def _names(found: Kernel, shown: Ints) -> list[str]:
    return [state_name(state).replace(" ", "") for state in found.states[shown]]


def _graph(found: Kernel, shown: Ints) -> wire.StateGraph:
    rates = found.rates[np.ix_(shown, shown)]
    return {
        "states": [
            (name, p, f"p = {_number(p)}")
            for name, p in zip(_names(found, shown), found.p[shown].tolist(), strict=True)
        ],
        "hops": [
            (origin, to, rates[to, origin] / rates.max(), _number(rates[to, origin]))
            for to, origin in np.argwhere(rates > 0).tolist()
        ],
    }


def _table(
    corner: str, found: Kernel, shown: Ints, headings: Iterable[str], columns: Floats
) -> list[list[str]]:
    rows = zip(_names(found, shown), columns[shown], strict=True)
    return [[corner, *headings], *([name, *map(_number, row)] for name, row in rows)]


def _emissivity(scenario: Scenario, found: Kernel, shown: Ints, slopes: Floats) -> list[list[str]]:
    """For pulses, only the first two gates have room."""
    axes = axes_of(scenario)[:2]
    slopes = slopes[:, :2] / [axis.scale for axis in axes]
    headings = ["g", *(f"∂p/∂{axis.symbol}" for axis in axes)]
    # g is a number of electrons, and what lies below its rounding means nothing.
    g = found.g.round(12)
    rows = _table("N", found, shown, headings, np.column_stack([g, slopes]))
    return [*rows, ["A", "Σ g ∂p", *map(_number, g @ slopes)]]


def _sums(pump: Pump, point: Floats, found: Kernel, to: int, origin: int) -> list[wire.DiagramSum]:
    """The diagrams of one entry: those with one line, and at order 1 those with two."""
    states: list[State] = [tuple(state) for state in found.states.tolist()]
    energy, alpha = dict(zip(states, found.energy, strict=True)), pump.alpha(point[:, None])[:, 0]
    names, ends = junction_names(pump.device.islands), (states[to], states[origin])
    drawn, total = [], 0.0
    for diagram in diagrams(*ends, energy, range(len(names))):
        pole, value = first_order_value(diagram, energy, alpha, pump.law)
        contour = _contour(diagram, [names[diagram.lines[0].junction]])
        contour["tex"] = _expression(diagram, names[diagram.lines[0].junction], energy)
        contour["value"] = f"ε = {_number(pole)}, Re = {_number(value)}"
        drawn.append(contour)
        total += value
    way = f"From {state_name(ends[1])} to {state_name(ends[0])}"
    words = f"{way}, these add up to {_number(total)}. Their imaginary parts cancel in pairs."
    if not drawn:
        words = (
            f"{way} there is no diagram with one line, which moves one electron by one junction."
        )
    if pump.law.pairs and not np.isclose(found.rates[to, origin], total, rtol=1e-6, atol=0):
        words += (
            f" Andreev pairs, which have two lines, add {_number(found.rates[to, origin] - total)}."
        )
    sums: list[wire.DiagramSum] = [{"words": words, "diagrams": drawn}]
    if pump.device.order:
        shift, width = (part[to, origin] for part in second_order_rates(pump, point))
        words = (
            f"With two lines, each summed over both junctions, the renormalization adds "
            f"{_number(shift)} and the broadening {_number(width)}."
        )
        two_lines = diagrams(*ends, energy, [0], order=2)
        sums.append({"words": words, "diagrams": [_contour(d, ["", ""]) for d in two_lines]})
    return sums


def _contour(diagram: Diagram, labels: list[str]) -> wire.Contour:
    """The paper writes a state as 01. Other charges than those need commas."""
    is_plain = all(0 <= n <= 9 for pair in diagram.states for state in pair for n in state)
    return {
        "branches": diagram.branches,
        "lines": [
            (line.start, line.end, name) for line, name in zip(diagram.lines, labels, strict=True)
        ],
        "states": [
            [("" if is_plain else ",").join(map(str, state)).replace("-", "−") for state in pair]
            for pair in diagram.states
        ],
    }


def _expression(diagram: Diagram, junction: str, energy: dict[State, float]) -> str:
    """In TeX, where ε is the ω at which the resolvent has its pole."""
    (line,), (_, (way,)) = diagram.lines, diagram.resolvent(0, energy)
    weight = rf"\alpha_{{{junction}}}^{'-' if diagram.runs_forwards(line) else '+'}(\omega)"
    denominator = r"\omega - \varepsilon" if way > 0 else r"\varepsilon - \omega"
    return rf"{'-' * (diagram.sign > 0)}i\!\int\!\frac{{d\omega\,{weight}}}{{{denominator} + i0}}"
