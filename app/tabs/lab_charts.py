"""The plots for choosing a cycle: against frequency, bias, temperature and drift."""

from collections.abc import Mapping

import numpy as np
from scipy.constants import elementary_charge

from physics import Circuit, Scenario, Sweep
from physics.driven.charge import COTUNNELLING, LEAST_ERROR, drive_of
from physics.model.arrays import Floats

from ..charts.chart import Chart, Plot, Series, limits
from ..files.exports import sweep_columns
from ..notation.axes import axes_of, in_page_words
from ..notation.digits import error_digits
from .lab_sweeps import temperature_of

Sweeps = Mapping[str, Sweep]  # by the cycle's name; the present one comes first

_ERROR = "Error per cycle"
# The drift that a cycle bears is the one that multiplies its error by this.
_MARGIN_FACTOR = 10


def _in_lab(scenario: Scenario) -> bool:
    return isinstance(scenario.device, Circuit)


def _resolved(error: Floats) -> Floats:
    return np.where(error > LEAST_ERROR, error, np.nan)


def _error_plot(sweeps: Sweeps, scale: float, *marks: Series) -> Plot:
    curves = [Series(name, s.values * scale, _resolved(s.error)) for name, s in sweeps.items()]
    every = np.concatenate([np.maximum(s.error, LEAST_ERROR) for s in sweeps.values()])
    low, high = np.nanmin(every), np.nanmax(every)
    return Plot(
        _ERROR,
        (*curves, *marks),
        (10 ** np.floor(np.log10(low / 1.5)), max(min(high, 10), 10 * low) * 2),
        log=True,
    )


def _now(x: float, low: float, high: float) -> Series:
    return Series("", np.array([x, x]), np.array([low, high]), "guide")


def _caption(scenario: Scenario, sweeps: Sweeps, *sentences: str) -> str:
    notices = dict.fromkeys(notice for s in sweeps.values() for notice in s.notices)
    return in_page_words(" ".join([*sentences, *notices]), scenario.device.islands)


def _columns(sweeps: Sweeps, x_label: str, scale: float) -> dict[str, Floats]:
    return {
        f"{name}: {heading}": values
        for name, s in sweeps.items()
        for heading, values in (
            (x_label, s.values * scale),
            *sweep_columns(s).items(),
        )
    }


def frequency_chart(scenario: Scenario, sweeps: Sweeps) -> Chart:
    drive, own = drive_of(scenario), next(iter(sweeps.values()))
    scale, label, unit = (
        (1e-6, "frequency  (MHz)", " MHz") if drive.frequency else (1, "ħΩ / k_BT", " k_BT")
    )
    now, k = (drive.frequency or drive.omega or 0) * scale, int(np.nanargmin(own.error))
    best = Series(
        "best",
        own.values[k : k + 1] * scale,
        np.maximum(own.error[k : k + 1], LEAST_ERROR),
        "marker",
    )
    if own.error[k] <= LEAST_ERROR:
        verdict = f"Round {best.x[0]:.2g}{unit} the error is {error_digits(own.error[k])}."
    elif 0 < k < len(own.values) - 1:
        verdict = f"The error is least at {best.x[0]:.2g}{unit}: {error_digits(own.error[k])}."
    else:
        verdict = "The error has no minimum in this range."
        best = Series("", best.x[:0], best.y[:0], "marker")
    charges = [Series(name, s.values * scale, s.charge) for name, s in sweeps.items()]
    reach = 1.5 * max(1, abs(own.target))
    low, high = limits(*(np.clip(series.y, -reach, reach) for series in charges), own.target or 1)
    return Chart(
        title="Charge and error against frequency",
        caption=_caption(
            scenario, sweeps, verdict, "The dashed line is the present frequency.", COTUNNELLING
        ),
        x_label=label,
        x_limits=(own.values[0] * scale, own.values[-1] * scale),
        log_x=True,
        plots=(
            Plot("Q (e)", (*charges, _now(now, low, high)), (low, high)),
            _error_plot(sweeps, scale, _now(now, 1e-14, 1e9), best),
        ),
        columns=_columns(sweeps, label, scale),
    )


def bias_chart(scenario: Scenario, sweeps: Sweeps) -> Chart:
    drive, own = drive_of(scenario), next(iter(sweeps.values()))
    scale, label = (1e6, "bias  (µV)") if _in_lab(scenario) else (1, "bias  (k_BT)")
    plateau, unit = (
        (1e12 * elementary_charge * drive.frequency, "pA") if drive.frequency else (1.0, "e f")
    )
    x = own.values * scale
    curves = [Series(name, x, s.charge * plateau) for name, s in sweeps.items()]
    guides = Series("", x[[0, -1, 0, 0, -1]], plateau * np.array([1, 1, np.nan, -1, -1]), "guide")
    reach = plateau * (max(1, abs(own.target)) + 1.5)
    level = f" = ±{plateau:.4g} pA" if drive.frequency else ""
    return Chart(
        title="Current against bias",
        caption=_caption(
            scenario,
            sweeps,
            f"The dashed plateaus are ±ef{level}. Electrons flowing right count as positive.",
        ),
        x_label=label,
        x_limits=(x[0], x[-1]),
        plots=(Plot(f"I  ({unit})", (*curves, guides), (-reach, reach)),),
        columns={label: x} | {f"{series.label}: I ({unit})": series.y for series in curves},
    )


def temperature_chart(scenario: Scenario, sweeps: Sweeps) -> Chart:
    own = next(iter(sweeps.values()))
    scale, label = (
        (1e3, "temperature  (mK)") if _in_lab(scenario) else (1, "temperature / the present one")
    )
    return Chart(
        title="Error against temperature",
        caption=_caption(
            scenario, sweeps, "The dashed line is the present temperature.", COTUNNELLING
        ),
        x_label=label,
        x_limits=(own.values[0] * scale, own.values[-1] * scale),
        plots=(_error_plot(sweeps, scale, _now(temperature_of(scenario) * scale, 1e-14, 1e9)),),
        columns=_columns(sweeps, label, scale),
    )


def drift_chart(scenario: Scenario, result: Sweep, *, show_charge: bool) -> Chart:
    axes = axes_of(scenario)
    shifts = result.values * [axis.scale for axis in axes]
    x, y = shifts[0, :, 0], shifts[:, 0, 1]
    labels = [f"shift of {axis.symbol}" + f"  ({axis.unit})" * bool(axis.unit) for axis in axes]
    logarithm = np.log10(np.maximum(result.error, LEAST_ERROR))
    middle = len(x) // 2
    margins = [
        f"{axis.symbol} drifts by about ±{_margin(line, values):.2g} {axis.unit}".strip()
        for axis, line, values in zip(
            axes, (x, y), (logarithm[middle], logarithm[:, middle]), strict=True
        )
    ]
    half_x, half_y = (x[1] - x[0]) / 2 or 1, (y[1] - y[0]) / 2 or 1
    plot = Plot(
        labels[1],
        (Series("", np.zeros(1), np.zeros(1), "marker"),),
        (y[0] - half_y, y[-1] + half_y),
        image=result.charge if show_charge else logarithm,
        image_label="Q  (e)" if show_charge else "log₁₀ of the error per cycle",
        diverging=show_charge,
    )
    verdict = f"The error grows less than {_MARGIN_FACTOR}-fold, if {' or '.join(margins)}."
    return Chart(
        title="As the cycle's centre drifts",
        caption=_caption(scenario, {"": result}, verdict, COTUNNELLING),
        x_label=labels[0],
        x_limits=(x[0] - half_x, x[-1] + half_x),
        plots=(plot,),
        columns=dict(zip(labels, shifts.reshape(-1, 2).T, strict=True)) | sweep_columns(result),
    )


def _margin(shifts: Floats, logarithm: Floats) -> float:
    """The largest shift, either way, that keeps the error within the factor; within the map."""
    middle, margins = len(shifts) // 2, []
    limit = logarithm[middle] + np.log10(_MARGIN_FACTOR)
    for side in (logarithm[middle:], logarithm[middle::-1]):
        worst = np.maximum.accumulate(np.nan_to_num(side, nan=1e9))
        margins.append(float(np.interp(limit, worst, shifts[middle:])))
    return min(margins)
