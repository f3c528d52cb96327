"""A chart as plain data: the one source of a plot on the page, its picture and its CSV."""

import csv
import io
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from app import links
from app.resources import version
from physics import Scenario
from physics.arrays import Floats

Limits = tuple[float, float]

_ASCII = str.maketrans(
    {"Δ": "Delta", "α": "alpha", "η": "eta", "−": "-", "²": "^2", "°": " deg", "√": "sqrt "}
    | {"⟨": "<", "⟩": ">", "₁": "1", "₂": "2", "₃": "3", "⁻": "^-", "³": "3", "×": "x"}
)


@dataclass(frozen=True)
class Series:
    label: str  # empty for no entry in the legend
    x: Floats
    y: Floats
    style: Literal["solid", "dashed", "marker", "outline", "guide"] = "solid"


@dataclass(frozen=True)
class Plot:
    y_label: str
    series: tuple[Series, ...]
    y_limits: Limits
    log: bool = False
    image: Floats | None = None  # [y, x], filling the limits
    image_label: str = ""


@dataclass(frozen=True, kw_only=True)
class Chart:
    """Plots stacked over one x axis."""

    title: str
    caption: str
    x_label: str
    x_limits: Limits
    plots: tuple[Plot, ...]
    columns: dict[str, Floats] = field(default_factory=dict)  # the CSV's, by heading


def limits(*values: Floats | float) -> Limits:
    """A range that holds the values and zero, with a margin."""
    every = np.concatenate([[0.0], *(np.ravel(value) for value in values)])
    low, high = float(np.nanmin(every)), float(np.nanmax(every))
    # Rounding noise must not be blown up into a curve.
    margin = 0.07 * (high - low) if high - low > 1e-10 else 1.0
    return low - margin, high + margin


def to_csv(chart: Chart, scenario: Scenario) -> str:
    """ASCII, so that every spreadsheet reads it. The first line traces it to its scenario."""
    text = io.StringIO()
    text.write(f"# islandpump {version()} | scenario link #s={links.encode(scenario)}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(" ".join(name.translate(_ASCII).split()) for name in chart.columns)
    for row in zip(*chart.columns.values(), strict=True):
        writer.writerow("" if np.isnan(value) else f"{value + 0.0:.12g}" for value in row)
    return text.getvalue()
