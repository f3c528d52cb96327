"""A measured map as a picture for a notebook. It needs no script and no plotting library."""

import base64
import math
import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from physics.base import Floats, Ints
from physics.base.summary import escaped
from physics.files.maps.background import background, hides_lines
from physics.files.maps.contrast import OVERFLOW, colour_range

# In pixels: the map, and the margins round it.
_WIDTH, _HEIGHT = 380, 320
_LEFT, _TOP, _RIGHT, _BOTTOM = 76, 32, 104, 46
# The colours from the lowest value to the highest. Red and white lines stand out against them all.
_SHADES = np.array([(20, 20, 70), (40, 90, 150), (50, 160, 150), (190, 220, 130)])
_MISSING = (200, 200, 200)
_LONGEST_NAME = 28


class Overlay(NamedTuple):
    """Lines to draw over the map, each as rows of (x, y) in V. A line of one point is a dot."""

    name: str
    lines: Sequence[Floats]
    colour: str
    width: float = 1.5
    dashed: bool = False


def map_picture(
    axes: Sequence[Floats], values: Floats, names: Sequence[str], unit: str, overlays: list[Overlay]
) -> str:
    """The HTML that shows `values` (y, x) over the voltages `axes`, which are x and y in V.

    `names` are those of x, y and the signal, and `unit` is the signal's. The drawing is wrapped in
    an <img>, since Jupyter removes an <svg> from a notebook that it does not yet trust.
    """
    ends = np.array([axis[[0, -1]] for axis in axes])
    values = values[np.ix_(_nearest(axes[1], _HEIGHT), _nearest(axes[0], _WIDTH))]
    values = np.where(np.abs(values) < OVERFLOW, values, np.nan)
    x_name, y_name, signal = (
        name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…" for name in names
    )
    if np.isfinite(values).any() and hides_lines(values):
        values, signal = values - background(values), f"{signal} − background"
    low, _, high = colour_range(values)
    if high - low <= 1e-12 * abs(low):
        low, high = low - (abs(low) or 1), high + (abs(low) or 1)
    bar = _WIDTH + 12
    parts = [
        _image((values - low) / (high - low), 0, _WIDTH),
        _image(np.linspace(0, 1, _HEIGHT)[:, None], bar, 12),
        *(_drawn(overlay, ends) for overlay in overlays),
        _legend(overlays),
        _text(f"{x_name} (mV)", _WIDTH / 2, _HEIGHT + 36),
        _text(f"{y_name} (mV)", 12 - _LEFT, _HEIGHT / 2, turn=-90),
        _text(
            f"{signal} ({unit})" if unit else signal, _WIDTH + _RIGHT - 12, _HEIGHT / 2, turn=-90
        ),
    ]
    for share, label in _ticks(*1e3 * ends[0]):
        x = share * _WIDTH
        parts += [_path(f"M{x:.1f} {_HEIGHT}v4"), _text(label, x, _HEIGHT + 14)]
    for share, label in _ticks(*1e3 * ends[1]):
        y = (1 - share) * _HEIGHT
        parts += [_path(f"M0 {y:.1f}h-4"), _text(label, -7, y, "end")]
    for share, label in _ticks(low, high):
        y = (1 - share) * _HEIGHT
        parts += [_path(f"M{bar + 12} {y:.1f}h4"), _text(label, bar + 19, y, "start")]
    width, height = _LEFT + _WIDTH + _RIGHT, _TOP + _HEIGHT + _BOTTOM
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        f'font-family="sans-serif" font-size="12"><rect width="100%" height="100%" fill="white"/>'
        f'<g transform="translate({_LEFT} {_TOP})">{"".join(parts)}</g></svg>'
    )
    words = ", ".join([f"{signal} against {x_name} and {y_name}", *(o.name for o in overlays)])
    source = _data_url("svg+xml", svg.encode())
    return f'<img src="{source}" width="{width}" alt="{escaped(words)}">'


def _nearest(voltages: Floats, pixels: int) -> Ints:
    """The index of the voltage that each pixel shows. They need not be evenly spaced."""
    middles = voltages[0] + (np.arange(pixels) + 0.5) / pixels * np.ptp(voltages)
    return np.asarray(np.searchsorted((voltages[:-1] + voltages[1:]) / 2, middles))


def _ticks(low: float, high: float) -> list[tuple[float, str]]:
    """Up to six round values, each with its place as a share of the range."""
    decade = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(n * decade for n in (1, 2, 5, 10) if (high - low) / (n * decade) < 6)
    values = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
    figures = max(4, 2 + math.floor(math.log10(max(abs(low), abs(high)) / step)))
    return [((value - low) / (high - low), f"{value:z.{figures}g}") for value in values]


def _image(shares: Floats, left: int, width: int) -> str:
    """A PNG of values from 0 to 1, whose first row lies at the bottom."""
    levels = np.where(np.isnan(shares), 0, 1 + np.rint(254 * np.clip(shares, 0, 1)))
    steps = np.linspace(0, len(_SHADES) - 1, 255)
    colours = np.transpose([np.interp(steps, range(len(_SHADES)), each) for each in _SHADES.T])
    # Each row starts with a 0, which says that it is not filtered.
    rows = np.pad(levels[::-1], ((0, 0), (1, 0))).astype(np.uint8)
    chunks = (
        b"IHDR" + struct.pack(">2I5B", *levels.shape[::-1], 8, 3, 0, 0, 0),  # 8 bits, a palette
        b"PLTE" + np.vstack([_MISSING, colours]).astype(np.uint8).tobytes(),
        b"IDAT" + zlib.compress(rows.tobytes()),
        b"IEND",
    )
    png = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
    box = f'x="{left}" width="{width}" height="{_HEIGHT}" preserveAspectRatio="none"'
    return f'<image {box} href="{_data_url("png", png)}"/>'


def _drawn(overlay: Overlay, ends: Floats) -> str:
    """The overlay as SVG. `ends` holds the first and the last voltage of x, and of y."""
    steps = ""
    for line in overlay.lines:
        pixels = (line - ends[:, 0]) / np.ptp(ends, axis=1) * (_WIDTH, -_HEIGHT) + (0, _HEIGHT)
        steps += "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in pixels) + "h0"
    # An inner <svg> cuts off what leaves the map.
    return f'<svg width="{_WIDTH}" height="{_HEIGHT}">{_stroke(overlay, steps)}</svg>'


def _legend(overlays: Sequence[Overlay]) -> str:
    markup, x = "", 0
    for overlay in overlays:
        is_dot = all(len(line) == 1 for line in overlay.lines)
        markup += _stroke(overlay, f"M{x + 12} -16h0" if is_dot else f"M{x} -16h16")
        markup += _text(overlay.name, x + 22, -16, "start")
        x += 40 + 6 * len(overlay.name)
    return markup


def _stroke(overlay: Overlay, steps: str) -> str:
    """The SVG path `steps` in the overlay's style, with a dark edge that shows on any colour."""
    dashes = 'stroke-dasharray="5 6"' * overlay.dashed
    edge = _path(steps, "#0008", overlay.width + 1.5)
    line = _path(steps, overlay.colour, overlay.width)
    return f'<g stroke-linecap="round" {dashes}>{edge}{line}</g>'


def _path(steps: str, colour: str = "black", width: float = 1.0) -> str:
    return f'<path d="{steps}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def _text(text: str, x: float, y: float, anchor: str = "middle", turn: int = 0) -> str:
    place = f'transform="translate({x:.1f} {y:.1f}) rotate({turn})" dy="0.35em"'
    return f'<text {place} text-anchor="{anchor}">{escaped(text)}</text>'


def _data_url(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
