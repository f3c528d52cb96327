"""The charge staircase along the map's x axis, with its plateaus of Coulomb blockade."""

import numpy as np

from physics import Scenario, occupation
from physics.model.scenario import pump_for, view_of

from ...charts.chart import Chart, Plot, Series, energy_samples
from ...notation.axes import axes_of
from ...state.sketch import has_density
from ..tab import Tab
from .motion import island_names

# In k_BT: where any change of the charges costs more, under 5 % of the time is spent in each.
BLOCKADE = 3.0


def draw(scenario: Scenario) -> Chart:
    pump, axis, (x0, y0) = pump_for(scenario), axes_of(scenario)[0], scenario.cycle.center
    ends = [*view_of(scenario).x, x0]
    low, high = min(ends), max(ends)
    x = np.linspace(low, high, len(energy_samples(0, (high - low) * pump.energy_rate[0])))
    mean, here = occupation(scenario, x, y0), occupation(scenario, x0, y0)
    gaps = pump.gaps.at(np.array([x, np.full_like(x, y0)]))
    blocked = pump.lattice.excitation(gaps, pump.lattice.ground(gaps)) > BLOCKADE
    bottom, top = np.floor(np.nanmin(mean) + 0.02), np.ceil(np.nanmax(mean) - 0.02)
    margin = 0.08 * max(top - bottom, 1)
    names, shown = island_names(pump.device.islands), x * axis.scale
    series = (
        *(Series(name, shown, row) for name, row in zip(names, mean, strict=True)),
        Series("Coulomb blockade", shown, np.where(blocked, bottom - margin, np.nan), "band"),
        Series("working point", np.full(len(here), x0 * axis.scale), here, "marker"),
    )
    if not pump.gaps.slope[:, 0].any():
        caption = f"{axis.symbol} changes how fast electrons hop, not how many stay."
    elif blocked.any():
        caption = (
            "On each flat plateau a hop costs more energy than heat supplies: Coulomb blockade. "
            "At each step between two plateaus, the charge changes by one electron."
        )
    else:
        caption = "There is no plateau here: heat smears the steps, and lifts the Coulomb blockade."
    y_limits = (bottom - 2 * margin, max(top, bottom + 1) + margin)
    return Chart(
        title="The charge staircase",
        caption=caption,
        x_label=axis.label,
        x_limits=(shown[0], shown[-1]),
        plots=(Plot("Extra electrons  ⟨N⟩", series, y_limits),),
        columns={axis.label: shown}
        | {f"Electrons: {name}": row for name, row in zip(names, mean, strict=True)}
        | {"Coulomb blockade": blocked.astype(float)},
    )


TAB = Tab(
    name="staircase",
    title="Staircase",
    tip="The electrons on each island as the map's x changes",
    draw=draw,
    applies=has_density,
)
