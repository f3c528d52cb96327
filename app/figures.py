"""The paper's result figures, for any scenario that fits them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from app.axes import ENERGY_UNIT, axes_of, density_unit, size_unit, symbol
from app.charts import Chart, Plot, Series, limits
from app.resources import ASSETS
from app.sketch import sketch_of, with_sketch
from physics import Scenario, ScenarioError, density, load
from physics.arrays import Floats
from physics.cycle import outline, pieces_of
from physics.device import MAX_ENERGY
from physics.first_order import SingleIsland
from physics.line_integral import line_integral
from physics.mean_density import energy_step, mean_density
from physics.scenario import pump_for, view_of
from physics.stability import degeneracy_lines, stability_regions
from physics.validity import validity_notices

PAPER_ANGLE = 45.0
_CUTOFF_FACTORS = (1, 3, 10)
_MAP_POINTS = 161
_SIZES = 49
# Below this, |1 − Q| is the integral's own error.
_LEAST_DEFICIT = 1e-9


@dataclass(frozen=True)
class Options:
    cut_angle: float = PAPER_ANGLE  # Fig. 7, in degrees
    log_scale: bool = False  # Fig. 8
    drift_charge: bool = False  # the drift map shows the charge, not the error


@dataclass(frozen=True)
class Figure:
    draw: Callable[[Scenario, Options], Chart]
    fits: Callable[[Scenario], bool] = lambda scenario: True
    needs: str = ""
    choices: str = ""  # what the paper leaves open


@cache
def paper_scenario(name: str) -> Scenario:
    return load(ASSETS / "figures" / f"{name}.json")


def draw_figure(name: str, scenario: Scenario, options: Options) -> Chart:
    figure = FIGURES[name]
    if not figure.fits(scenario):
        raise ScenarioError(f"This figure needs {figure.needs}.")
    chart = figure.draw(scenario, options)
    if scenario == paper_scenario(name):
        return replace(chart, caption=f"{chart.caption} {figure.choices}")
    return chart


def _one_island_in(*planes: tuple[str, str]) -> Callable[[Scenario], bool]:
    return lambda scenario: (
        scenario.device.islands == 1 and tuple(a.parameter for a in axes_of(scenario)) in planes
    )


def _cutoffs(scenario: Scenario) -> dict[str, float]:
    """The slider's E_C and two larger ones, by label. None at order 0, where they coincide."""
    if not scenario.device.order:
        return {}
    own = pump_for(scenario).device.stiffness[0, 0] / 2
    values = [own * factor for factor in _CUTOFF_FACTORS if own * factor <= MAX_ENERGY]
    return {f"E_C = {value:.5g} {ENERGY_UNIT}": value for value in values}


def _samples(low: float, high: float) -> Floats:
    """Close enough to draw a peak 1 k_BT wide."""
    return np.linspace(low, high, 2 * int(np.clip(2 * (high - low), 100, 2000)) + 1)


def _gap_chart(
    title: str, caption: str, unit: str, gaps: Floats, curves: dict[str, Floats]
) -> Chart:
    """`gaps` ends with the working point, which gets a dot on the first curve."""
    x_label, y_label = f"mean gap Δ  ({ENERGY_UNIT})", f"Q  in {unit}"
    series = [
        Series(label, gaps[:-1], values[:-1], "dashed" if label == "order 0" else "solid")
        for label, values in curves.items()
    ]
    dot = Series("", gaps[-1:], next(iter(curves.values()))[-1:], "marker")
    return Chart(
        title=title,
        caption=f"{caption} The dot is the working point.",
        x_label=x_label,
        x_limits=(gaps[0], gaps[-2]),
        plots=(Plot(y_label, (*series, dot), limits(*curves.values())),),
        columns={x_label: gaps[:-1]} | {f"{y_label} at {s.label}": s.y for s in series},
    )


def _fig3(scenario: Scenario, options: Options) -> Chart:
    device, (gap, moving) = pump_for(scenario).device, sketch_of(scenario).center
    fixed = 1 if axes_of(scenario)[1].parameter == "alpha_0" else 0
    other, name = device.alpha[fixed], symbol(f"alpha_{fixed}", 1)
    if not other:
        raise ScenarioError(f"This figure's unit holds {name}, so it must not be 0.")
    gaps = np.append(_samples(*view_of(scenario).x), gap)
    devices = {k: replace(device, charging=[[value]]) for k, value in _cutoffs(scenario).items()}
    if not device.correction_only:
        devices["order 0"] = replace(device, order=0)
    total = moving + other
    curves = {
        label: density(replace(scenario, device=each), gaps, moving) * total**2 / other
        for label, each in devices.items()
    }
    return _gap_chart(
        "Fig. 3: pumping with the gap and one barrier",
        f"The charge of a small cycle of area η₁, at α = α_L + α_R = {total:.4g}."
        + (" Order 1 holds for |Δ| ≪ E_C." if device.order else ""),
        f"e η₁ {name} / (α² {ENERGY_UNIT})",
        gaps,
        curves,
    )


def _fig4(scenario: Scenario, options: Options) -> Chart:
    (gap,) = pump_for(scenario).device.delta
    reach = max(10.0, 1.1 * abs(gap))
    gaps = np.append(_samples(-reach, reach), gap)
    # B α = ⟨n⟩^(ren)/α whatever the couplings, so take α = 1.
    alpha, still = np.full((2, len(gaps)), 0.5), np.zeros((2, len(gaps)))
    curves = {
        label: SingleIsland(gaps, alpha, cutoff, still[0], still).renormalized
        for label, cutoff in _cutoffs(scenario).items()
    }
    return _gap_chart(
        "Fig. 4: pumping with the two barriers",
        "The charge of a small cycle of area η₂. All of it is renormalization, which holds for "
        "|Δ| ≪ E_C.",
        "e η₂ / α",
        gaps,
        curves or {"order 0": still[0]},
    )


def _fig6(scenario: Scenario, options: Options) -> Chart:
    pump, view, (x_axis, y_axis) = pump_for(scenario), view_of(scenario), axes_of(scenario)
    if energy_step(pump, view, _MAP_POINTS) < 1:
        x, y = (np.linspace(low, high, _MAP_POINTS) for low, high in (view.x, view.y))
        values, caption = density(scenario, x, y[:, None]), ""
    else:
        # Points this far apart would miss the peaks.
        x, y = (np.linspace(a, b, 2 * _MAP_POINTS + 1)[1::2] for a, b in (view.x, view.y))
        values, caption = mean_density(pump, view, _MAP_POINTS), " Each pixel is its own mean."
    path = outline(scenario.cycle, 121)
    lines = degeneracy_lines(stability_regions(pump, view))
    guides = np.reshape([(*ends, (np.nan, np.nan)) for ends in lines], (-1, 2)).T
    scale = x_axis.scale
    x, y, path, guides, values = (
        x * scale,
        y * scale,
        path * scale,
        guides * scale,
        values / scale**2,
    )
    half_x, half_y = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2
    label = f"B  ({density_unit(scenario)})"
    plot = Plot(
        y_axis.label,
        (Series("", guides[0], guides[1], "guide"), Series("", path[0], path[1], "outline")),
        (y[0] - half_y, y[-1] + half_y),
        image=values,
        image_label=label,
    )
    grid_x, grid_y = np.meshgrid(x, y)
    return Chart(
        title="Fig. 6: the map of the pumped charge",
        caption=f"B is the charge of a small cycle over its area, the paper's η₃.{caption}",
        x_label=x_axis.label,
        x_limits=(x[0] - half_x, x[-1] + half_x),
        plots=(plot,),
        columns={x_axis.label: grid_x.ravel(), y_axis.label: grid_y.ravel(), label: values.ravel()},
    )


def _fig7(scenario: Scenario, options: Options) -> Chart:
    view, (x_axis, y_axis) = view_of(scenario), axes_of(scenario)
    center, angle = np.array(sketch_of(scenario).center), options.cut_angle
    reach = max(view.x[1] - view.x[0], view.y[1] - view.y[0]) / 2
    along = _samples(-reach, reach)
    # On the paper's diagonals, the distance over √2 is the change of Δ_L.
    as_in_paper = angle == PAPER_ANGLE and not center.any()
    x_label = x_axis.label if as_in_paper else f"distance from the centre / √2  ({ENERGY_UNIT})"
    y_label = f"B  ({density_unit(scenario)})"
    series, columns = [], {x_label: along}
    for turn, sign in ((angle - 90, "−"), (angle, "")):
        direction = math.sqrt(2) * np.array([np.cos(np.radians(turn)), np.sin(np.radians(turn))])
        x, y = center[:, None] + direction[:, None] * along
        label = f"{x_axis.symbol} = {sign}{y_axis.symbol}" if as_in_paper else f"{turn:.0f}°"
        values = density(scenario, x, y)
        series.append(Series(label.replace("-", "−"), along, values, "solid" if sign else "dashed"))
        columns[f"{y_label} along {label}"] = values
    return Chart(
        title="Fig. 7: two cuts through the map",
        caption="The cuts cross at the cycle's centre. Turn them by their knob on the map.",
        x_label=x_label,
        x_limits=(-reach, reach),
        plots=(Plot(y_label, tuple(series), limits(*(s.y for s in series))),),
        columns=columns,
    )


def _charge(scenario: Scenario) -> float:
    return line_integral(pump_for(scenario), pieces_of(scenario.cycle)).value


@lru_cache(maxsize=16)
def _growth(seed: Scenario, largest: float) -> tuple[Floats, Floats, tuple[str, ...]]:
    """Sizes up to `largest` or to α = 0, their charges, and the last one's notices."""
    sketch, sizes, charges, grown = sketch_of(seed), [0.0], [0.0], seed
    for size in np.linspace(0, largest, _SIZES)[1:]:
        try:
            grown = with_sketch(seed, sketch.resized(size, sketch.aspect))
        except ScenarioError:
            break
        sizes.append(size)
        charges.append(_charge(grown))
    return np.array(sizes), np.array(charges), tuple(validity_notices(grown))


def _fig8(scenario: Scenario, options: Options) -> Chart:
    sketch, pump = sketch_of(scenario), pump_for(scenario)
    if sketch.is_flat:
        raise ScenarioError("This figure needs a cycle with an area: drag it open.")
    # The curve depends on the shape alone, so the size slider reuses it and only moves the dot.
    largest = 24 * 2.0 ** math.ceil(math.log2(max(sketch.size, 1e-3) / 23))
    largest = (
        largest
        if pump.couplings.varies or size_unit(scenario) != ENERGY_UNIT
        else max(24.0, largest)
    )
    shape = sketch.resized(largest / 64, float(f"{sketch.aspect:.9g}"))
    seed = replace(with_sketch(scenario, shape), view=None)
    sizes, charges, notices = _growth(seed, largest)
    weak = density(scenario, *sketch.center) * seed.cycle.area * (sizes / shape.size) ** 2
    here, now = np.array([sketch.size]), np.array([_charge(scenario)])
    square = sketch.shape == "rectangle" and math.isclose(sketch.aspect, 1)
    x_label = f"{'side of the square' if square else 'size of the cycle'}  ({size_unit(scenario)})"
    deficit, now_deficit = (
        np.where((d := np.abs(1 - np.abs(q))) > _LEAST_DEFICIT, d, np.nan) for q in (charges, now)
    )
    if options.log_scale:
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
            + [f"At the largest size: {notice}" for notice in notices]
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


_OUR_CUTOFFS = "The paper's text gives no E_C; these values are our choice."
_OUR_RANGE = "Equal junctions and three states, as in the paper; the range is our choice."
FIGURES = {
    "fig3": Figure(
        _fig3,
        _one_island_in(("delta_1", "alpha_0"), ("delta_1", "alpha_1")),
        "one island, pumped with its gap and one barrier",
        _OUR_CUTOFFS,
    ),
    "fig4": Figure(
        _fig4,
        _one_island_in(("alpha_0", "alpha_1")),
        "one island, pumped with its two barriers",
        _OUR_CUTOFFS,
    ),
    "fig6": Figure(_fig6, choices=_OUR_RANGE),
    "fig7": Figure(
        _fig7,
        lambda scenario: (
            all(axis.unit == ENERGY_UNIT for axis in axes_of(scenario))
            and not pump_for(scenario).couplings.varies
        ),
        "a gap on each axis",
        _OUR_RANGE,
    ),
    "fig8": Figure(_fig8, choices=_OUR_RANGE),
}
