"""Fig. 8: the charge against the size of the cycle."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
import param

from physics import Scenario, ScenarioError, density
from physics.adiabatic.charge import line_charge
from physics.base import Floats, Notice
from physics.kinetics.validity import validity_notices
from physics.model.editing.sketch import sketch_of, with_sketch
from physics.model.scenario import pump_for

from ...charts.chart import Chart, Plot, Series, limits
from ...notation.axes import size_unit
from ...notation.messages import page_text
from ...notation.units import ENERGY_UNIT
from .figure import Figure, two_islands_and_gates

_SIZES = 49
# Below this, |1 − Q| is the integral's own error.
_LEAST_DEFICIT = 1e-9


@lru_cache(maxsize=16)
def _growth(seed: Scenario, largest: float) -> tuple[Floats, Floats, tuple[Notice, ...]]:
    """Sizes up to `largest` or to α = 0, their charges, and the last one's notices."""
    sketch, sizes, charges, grown = sketch_of(seed), [0.0], [0.0], seed
    for size in np.linspace(0, largest, _SIZES)[1:]:
        try:
            grown = with_sketch(seed, sketch.resized(size, sketch.aspect))
        except ScenarioError:
            break
        sizes.append(size)
        charges.append(line_charge(grown))
    return np.array(sizes), np.array(charges), tuple(validity_notices(grown))


def fig8(scenario: Scenario, log_scale: bool) -> Chart:
    sketch, pump = sketch_of(scenario), pump_for(scenario)
    if sketch.is_flat:
        raise ScenarioError("This figure needs a cycle with an area: drag it open.")
    # The curve depends on the shape alone, so the size slider reuses it and only moves the dot.
    largest = 24 * 2.0 ** math.ceil(math.log2(max(sketch.size, 1e-3) / 23))
    if size_unit(scenario) == ENERGY_UNIT and not pump.couplings.varies:
        largest = max(24.0, largest)
    shape = sketch.resized(largest / 64, float(f"{sketch.aspect:.9g}"))
    seed = replace(with_sketch(scenario, shape), view=None, drive=None)
    sizes, charges, notices = _growth(seed, largest)
    weak = density(scenario, *sketch.center) * seed.cycle.area * (sizes / shape.size) ** 2
    here, now = np.array([sketch.size]), np.array([line_charge(scenario)])
    square = sketch.shape == "rectangle" and math.isclose(sketch.aspect, 1)
    x_label = f"{'side of the square' if square else 'size of the cycle'}  ({size_unit(scenario)})"
    deficit, now_deficit = (
        np.where((d := np.abs(1 - np.abs(q))) > _LEAST_DEFICIT, d, np.nan) for q in (charges, now)
    )
    if log_scale:
        label = "|1 + Q|" if charges[-1] < 0 else "|1 − Q|"
        curves = (Series(label, sizes, deficit), Series("this cycle", here, now_deficit, "marker"))
        plot = Plot(f"{label}  (e)", curves, (np.nanmin(deficit) / 2, 2 * np.nanmax(deficit)), True)
    else:
        law = Series("weak pumping", sizes, weak, "dashed")
        series = (Series("exact", sizes, charges), law, Series("this cycle", here, now, "marker"))
        plot = Plot("Q  (e)", series, limits(charges * 1.05, now))
    return Chart(
        title="Fig. 8: from weak pumping to one electron",
        caption=" ".join(
            ["The present shape, grown about its centre.", *_one_percent(sizes, charges)]
            + [page_text(each.at("the largest size"), pump.device.islands) for each in notices]
        ),
        x_label=x_label,
        x_limits=(0, max(sizes[-1], 1.02 * sketch.size)),
        plots=(plot,),
        columns={x_label: sizes, "Q (e)": charges, "weak pumping (e)": weak, "|1 − |Q||": deficit},
    )


def _one_percent(sizes: Floats, charges: Floats) -> list[str]:
    deficit = 1 - np.abs(charges)
    k = int(np.argmax(deficit < 0.01))
    # Only where the approach is smooth enough to read the size off between two points.
    if not (k and 1e-3 < deficit[k] < deficit[k - 1] < 0.1):
        return []
    size = np.interp(np.log(0.01), np.log(deficit[[k, k - 1]]), sizes[[k, k - 1]])
    return [f"It comes within 1 % of one electron at a size of about {float(f'{size:.2g}'):g}."]


FIG8 = Figure(
    name="fig8",
    title="Size",
    figure="8",
    tip="The charge against the size of the cycle",
    draw=fig8,
    like_paper=two_islands_and_gates,
    options={"log_scale": param.Boolean(False, label="Show |1 − Q| on a log scale")},
)
