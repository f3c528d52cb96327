"""A chart as plain data: the one source of a plot on the page, its picture and its CSV."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from physics import Scenario
from physics.base import Floats

Limits = tuple[float, float]
Label = tuple[list[float], str]  # a text's centre, and the text
Style = Literal["solid", "dashed", "marker", "outline", "guide", "band", "dots"]
STYLES: tuple[Style, ...] = get_args(Style)


@dataclass(frozen=True)
class Series:
    label: str  # empty for no entry in the legend
    x: Floats
    y: Floats
    style: Style = "solid"
    arrows: bool = False  # on a map: the series is a closed path, and its direction is shown


@dataclass(frozen=True)
class Plot:
    y_label: str
    series: tuple[Series, ...]
    y_limits: Limits
    log: bool = False
    image: Floats | None = None  # [y, x], filling the limits
    image_label: str = ""
    diverging: bool = True  # whether the image's colours are centred on zero
    labels: tuple[Label, ...] = ()  # on the image; one that would cover an earlier is left out


@dataclass(frozen=True)
class Frame:
    """The kind of a plot, without its series."""

    log: bool = False
    log_x: bool = False
    strip: bool = False  # one of several stacked plots
    last: bool = True  # the lowest, which carries the x axis
    image: bool = False
    diverging: bool = True


@dataclass(frozen=True, kw_only=True)
class Chart:
    """Plots stacked over one x axis."""

    title: str
    caption: str
    warning: str = ""  # it follows the caption, and is repeated when the chart is saved
    x_label: str
    x_limits: Limits
    log_x: bool = False
    plots: tuple[Plot, ...]
    columns: dict[str, Floats] = field(default_factory=dict)  # the CSV's, by heading
    # The scenario that a click stands for. It is given the plot's index, and the place as shares of
    # its frame's width and height, from the lower left corner.
    pick: Callable[[int, float, float], Scenario] | None = None


def limits(*values: Floats | float) -> Limits:
    """A range that holds the values and zero, with a margin."""
    every = np.concatenate([[0.0], *(np.ravel(value) for value in values)])
    low, high = float(np.nanmin(every)), float(np.nanmax(every))
    # Rounding noise must not be blown up into a curve.
    margin = 0.07 * (high - low) if high - low > 1e-10 else 1.0
    return low - margin, high + margin


def energy_samples(low: float, high: float) -> Floats:
    """Close enough to draw a peak 1 k_BT wide."""
    return np.linspace(low, high, 2 * int(np.clip(2 * (high - low), 100, 2000)) + 1)


def compact(values: Floats) -> list[Any]:
    """For JSON, where None stands for NaN; as many digits as a zoomed picture can show."""
    return [float(f"{v:.7g}") if abs(v) < np.inf else None for v in values.tolist()]
