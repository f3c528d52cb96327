"""Occupations and currents along one adiabatic cycle."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from physics.adiabatic.line_integral import along
from physics.base import Floats, Notice
from physics.base.digits import right_digits, voltage_range
from physics.base.summary import Summarised, Summary
from physics.kinetics.engine import Response, evaluate
from physics.kinetics.first_order import SingleIsland
from physics.model.cycles.pieces import Pieces
from physics.model.editing.parameters import axis_names, axis_units
from physics.model.pump import Pump
from physics.model.scenario import Scenario, pump_for

if TYPE_CHECKING:
    import pandas as pd

# A trace has no estimate of its own error, so its summary assumes these, in electrons. The second
# is that of the least accurate driven pump, a long one with charge noise.
_ERROR, _DRIVEN_ERROR = 4e-7, 4e-4


@dataclass(frozen=True, kw_only=True, repr=False)
class CycleTrace(Summarised):
    """One period at n instants. Currents and charges count electrons moving rightwards.

    phase: (n,) the fraction of the period, 0 to 1.
    x, y: (n,) the point on the cycle, as the generator plays it. For pulses they are the first two
        gates, and y is NaN if there is only one.
    signals: for pulses, (gates, n): each gate's value.
    occupation: (M, n) the mean number of electrons on each island.
    current: (M + 1, n) through each junction, in electrons per period.
    transferred: (M + 1, n) through each junction since the start. Every row ends at Q, however
        few the instants.
    parts: at order 1, `current` split into "zeroth order", "renormalization" and "broadening".
    names, units: of x and y, or of the pulsed gates.
    seen: in a driven trace, what the device sees of x and y, or of the `signals`, behind the gate
        lines.
    notices: what the trace ignores, or where it leaves the model's validity.
    """

    phase: Floats
    x: Floats
    y: Floats
    occupation: Floats
    current: Floats
    transferred: Floats
    parts: dict[str, Floats]
    signals: Floats | None = None
    names: tuple[str, ...] = ("x", "y")
    units: tuple[str, ...] = ("", "")
    seen: Floats | None = None
    notices: tuple[Notice, ...] = ()

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each instant. Columns end in the island's (from 1) or junction's number."""
        import pandas as pd

        played = {"x": self.x, "y": self.y}
        if self.signals is not None:
            played = dict(zip(self.names, self.signals, strict=True))
        columns = {"phase": self.phase} | played
        if self.seen is not None:
            columns |= {f"seen_{name}": row for name, row in zip(played, self.seen, strict=True)}
        columns |= {f"occupation_{i}": row for i, row in enumerate(self.occupation, start=1)}
        by_junction = {"current": self.current, "transferred": self.transferred} | self.parts
        for name, rows in by_junction.items():
            columns |= {f"{name.replace(' ', '_')}_{r}": row for r, row in enumerate(rows)}
        return pd.DataFrame(columns)

    def _summary(self) -> Summary:
        played, rows = (self.x, self.y) if self.signals is None else self.signals, []
        for name, unit, signal in zip(self.names, self.units, played, strict=False):
            low, high = signal.min(), signal.max()
            span = voltage_range(low, high) if unit == "V" else f"{low:z.6g} to {high:z.6g} {unit}"
            rows.append((name, span.strip()))
        for i, mean in enumerate(self.occupation, start=1):
            rows.append((f"island {i}", f"holds {mean.min():z.3f} to {mean.max():z.3f} electrons"))
        kind, error = ("adiabatic", _ERROR) if self.seen is None else ("driven", _DRIVEN_ERROR)
        for r, moved in enumerate(self.transferred[:, -1]):
            rows.append((f"junction {r}", f"passes {right_digits(moved, error, 7)} electrons"))
        return Summary(
            f"CycleTrace: one {kind} cycle at {len(self.phase)} instants", rows, self.notices
        )


def trace_adiabatic(scenario: Scenario, samples: int) -> CycleTrace:
    pump, pieces = pump_for(scenario), scenario.cycle.pieces()
    phase = np.linspace(0, 1, samples)
    entered = entered_by(pump, pieces, phase)  # first, as it refuses a cycle that is too long
    index, t = pieces.locate(phase)
    points = pieces.point(index, t)
    velocity = pieces.tangent(index, t) / pieces.shares[index]
    islands = pump.device.islands
    stacked = evaluate(pump, points, _stack)
    occupation, emissivity, slopes = np.split(stacked, [islands, islands + len(points)])
    counted, parts = occupation, {}
    if pump.device.order:
        island = SingleIsland.moving(pump, points, velocity)
        parts = island.currents
        occupation = counted = occupation + island.correction
        if pump.device.correction_only:
            del parts["zeroth order"]
            counted = island.correction[None]
        current = np.sum(list(parts.values()), axis=0)
        entered += island.broadened[0] - island.broadened[0, 0]
    else:
        filling = (slopes.reshape(islands, len(points), -1) * velocity).sum(axis=1)
        current = _downstream((emissivity * velocity).sum(axis=0), filling)
    return CycleTrace(
        phase=phase,
        occupation=occupation,
        current=current,
        transferred=_downstream(entered, counted - counted[:, :1]),
        parts=parts,
        **played_fields(scenario, points),
    )


def played_fields(scenario: Scenario, points: Floats) -> dict[str, Any]:
    """The fields of a trace that say what the generator plays."""
    return {
        "x": points[0],
        "y": points[1] if len(points) > 1 else np.full_like(points[0], np.nan),
        "signals": None if scenario.cycle.is_loop else points,
        "names": axis_names(scenario),
        "units": axis_units(scenario),
    }


def _stack(response: Response) -> Floats:
    return np.vstack([response.occupation, response.emissivity, *response.occupation_slope])


def _downstream(entering: Floats, stored: Floats) -> Floats:
    """What passes each junction: all that entered, less what stayed on islands before it."""
    return np.vstack([entering, entering - stored.cumsum(axis=0)])


def entered_by(pump: Pump, pieces: Pieces, phase: Floats) -> Floats:
    """The electrons that have come in from the left lead by each `phase` of the period."""
    cuts = np.union1d(phase, pieces.phase)
    index, start = pieces.locate(cuts[:-1])
    end = (cuts[1:] - pieces.phase[index]) / np.diff(pieces.phase)[index]
    steps, _ = along(pump, pieces, index, start, np.minimum(end, 1))
    return np.concatenate([[0], steps.cumsum()])[np.searchsorted(cuts, phase)]
