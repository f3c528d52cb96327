"""Figs. 3 and 4: one island's weak pumping against its gap."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from physics import Scenario, ScenarioError, density
from physics.adiabatic.charge import line_charge
from physics.base import Floats
from physics.kinetics.first_order import SingleIsland
from physics.model.devices.device import MAX_ENERGY
from physics.model.editing.parameters import with_value
from physics.model.editing.sketch import sketch_of
from physics.model.scenario import pump_for, view_of

from ...charts.chart import Chart, Plot, Series, energy_samples, limits
from ...notation.axes import axes_of, symbol
from ...notation.units import ENERGY_UNIT
from ..tab import Tab
from .figure import Figure

_CUTOFF_FACTORS = (1, 3, 10)
# In k_BT. Beyond this gap, two barriers pump next to nothing.
_REACH = 10.0


def _cutoffs(scenario: Scenario) -> dict[str, float]:
    """The slider's E_C and two larger ones, by label. None at order 0, where they coincide."""
    if not scenario.device.order:
        return {}
    own = pump_for(scenario).device.stiffness[0, 0] / 2
    values = [own * factor for factor in _CUTOFF_FACTORS if own * factor <= MAX_ENERGY]
    return {f"E_C = {value:.5g} {ENERGY_UNIT}": value for value in values}


def _gap_chart(
    title: str, caption: str, y_label: str, gaps: Floats, curves: dict[str, Floats]
) -> Chart:
    """`gaps` ends with the working point, which gets a dot on the first curve."""
    x_label = f"mean gap Δ  ({ENERGY_UNIT})"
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


def fig3(scenario: Scenario) -> Chart:
    device, (gap, moving) = pump_for(scenario).device, sketch_of(scenario).center
    fixed = 1 if axes_of(scenario)[1].parameter == "alpha_0" else 0
    other, name = device.alpha[fixed], symbol(f"alpha_{fixed}", 1)
    if not other:
        raise ScenarioError(f"This figure's unit holds {name}, so it must not be 0.")
    gaps = np.append(energy_samples(*view_of(scenario).x), gap)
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
        f"Q  in e η₁ {name} / (α² {ENERGY_UNIT})",
        gaps,
        curves,
    )


def fig4(scenario: Scenario) -> Chart:
    (gap,) = pump_for(scenario).device.delta
    reach = max(_REACH, 1.1 * abs(gap))
    gaps = np.append(energy_samples(-reach, reach), gap)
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
        "Q  in e η₂ / α",
        gaps,
        curves or {"order 0": still[0]},
    )


@lru_cache(maxsize=16)
def _charges_by_gap(scenario: Scenario, reach: float) -> tuple[Floats, Floats]:
    """The samples lie closest near Δ = 0, where the charge changes."""
    gaps = np.sinh(np.linspace(-1, 1, 81) * np.arcsinh(reach))
    return gaps, np.array([line_charge(with_value(scenario, "delta_1", gap)) for gap in gaps])


def charge_against_gap(scenario: Scenario) -> Chart:
    """Fig. 4's curve for the present cycle, and so in the unit of the page's large number."""
    (gap,) = pump_for(scenario).device.delta
    # The curve does not depend on Δ, so that slider reuses it and only moves the dot.
    centred = replace(with_value(scenario, "delta_1", 0), view=None)
    gaps, charges = _charges_by_gap(centred, max(_REACH, abs(gap)))
    here = Series("", np.array([gap]), np.array([line_charge(scenario)]), "marker")
    x_label = f"Δ  ({ENERGY_UNIT})"
    return Chart(
        title="This cycle's charge at each Δ",
        caption="The dot is the present Δ, and its height is Q. For a small cycle, the curve has "
        "the shape of the paper's Fig. 4.",
        x_label=x_label,
        x_limits=(gaps[0], gaps[-1]),
        plots=(Plot("Q  (e)", (Series("", gaps, charges), here), limits(charges, here.y)),),
        columns={x_label: gaps, "Q (e)": charges},
    )


def _one_island_in(*planes: tuple[str, str]) -> Callable[[Scenario], bool]:
    return lambda scenario: (
        scenario.device.islands == 1 and tuple(a.parameter for a in axes_of(scenario)) in planes
    )


_OUR_CUTOFFS = "The paper's text gives no E_C; these values are our choice."
_gap_figure = partial(Figure, group="One island", choices=_OUR_CUTOFFS)

FIG3 = _gap_figure(
    name="fig3",
    title="Gap and barrier",
    figure="3",
    tip="One island, pumped with its gap and one barrier",
    draw=fig3,
    fits=_one_island_in(("delta_1", "alpha_0"), ("delta_1", "alpha_1")),
    needs="one island, pumped with its gap and one barrier",
)
FIG4 = _gap_figure(
    name="fig4",
    title="Two barriers",
    figure="4",
    tip="One island, pumped with its two barriers",
    draw=fig4,
    fits=_one_island_in(("alpha_0", "alpha_1")),
    needs="one island, pumped with its two barriers",
)
CHARGE_TAB = Tab(
    name="gap",
    title="Q against Δ",
    tip="The charge that this cycle pumps at each gap",
    draw=charge_against_gap,
    applies=FIG4.fits,
)
