"""Writes the simulated measurements that serve as examples: python -m tests.example_map."""

import numpy as np
from scipy.constants import Boltzmann, e
from scipy.special import exprel, softmax

from tests.physics import devices
from tests.scenarios import ROOT

PATH = ROOT / "assets" / "examples" / "simulated-map.csv"
SAMPLE = devices.pump(temperature=0.05)
SAMPLE.x, SAMPLE.y = np.linspace(0.12, 0.138, 121), np.linspace(-0.048, -0.033, 101)
CURRENT_PATH = ROOT / "docs" / "examples" / "current-map.csv"
BIASED = devices.pump(temperature=0.04)
BIASED.x, BIASED.y = np.linspace(0.12, 0.134, 71), np.linspace(-0.049, -0.036, 66)
DIAMONDS_PATH = ROOT / "docs" / "examples" / "diamonds.csv"
CIRCUIT = """\
# Junctions: 420, 400 and 370 aF. Gates: 20 and 3.5 aF on the left island, 4.5 and 23 aF on the
# right one. Offset charges: 0.31 and 0.74 e. With noise and drift.
"""


def _matrix(title, sample, current):
    lines = ["V_right (mV) \\ V_left (mV)," + ",".join(f"{1e3 * x:.2f}" for x in sample.x)]
    for y, row in zip(sample.y, current, strict=True):
        lines.append(f"{1e3 * y:.2f}," + ",".join(f"{value:.1f}" for value in row))
    return f"# SIMULATED, not measured: {title}\n{CIRCUIT}" + "\n".join(lines) + "\n"


def text():
    current = 900 * devices.noisy(SAMPLE.sensor((0.12, 0.07), 1.15), 0.004, drift=0.0008)
    title = "a charge sensor's current in pA beside two metallic islands at 50 mK."
    return _matrix(title, SAMPLE, current)


def current_text():
    current = devices.noisy(1e12 * BIASED.direct(5e-5), 0.3, drift=0.02)
    title = "the current in pA through two metallic islands at 40 mK and 50 µV."
    return _matrix(title, BIASED, current)


def diamonds_text():
    """One island between normal leads. Each step up in charge balances the step down."""
    gate, bias = np.meshgrid(np.linspace(-4e-3, 12e-3, 65), np.linspace(-8e-4, 8e-4, 41))
    heat, charges = Boltzmann * 0.1, np.arange(-4, 6)[:, None, None]
    induced = (2e-17 * gate + (1.56e-16 - 1.3e-16) * bias / 2) / e
    adding = e**2 / 3.06e-16 * (charges + 0.5 - induced)
    costs = np.array([adding - e * bias / 2, adding + e * bias / 2]) / heat
    up, down = (heat / (e**2 * 3e5) / exprel(sign * costs) for sign in (1, -1))
    logarithms = np.log(up.sum(axis=0) / down.sum(axis=0)).cumsum(axis=0)
    p = softmax(np.concatenate([0 * logarithms[:1], logarithms]), axis=0)
    current = devices.noisy(1e12 * e * (up[0] * p[:-1] - down[0] * p[1:]).sum(axis=0), 1.5)
    rows = zip(1e3 * gate.ravel(), 1e3 * bias.ravel(), current.ravel(), strict=True)
    return (
        "# SIMULATED, not measured: one island at 100 mK. Junctions: 300 kOhm each, 130 and 156 aF."
        " Gate: 20 aF.\ngate (mV),bias (mV),current (pA)\n"
        + "".join(f"{x:g},{y:z.2f},{value:z.1f}\n" for x, y, value in rows)
    )


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8")
    CURRENT_PATH.write_text(current_text(), encoding="utf-8")
    DIAMONDS_PATH.write_text(diamonds_text(), encoding="utf-8")
