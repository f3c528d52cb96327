"""Writes the simulated measurement that ships as an example: python -m tests.example_map."""

import numpy as np

from tests.physics import devices
from tests.scenarios import ROOT

PATH = ROOT / "assets" / "examples" / "simulated-map.csv"
SAMPLE = devices.pump(temperature=0.05)
SAMPLE.x, SAMPLE.y = np.linspace(0.12, 0.138, 121), np.linspace(-0.048, -0.033, 101)
HEADING = """\
# SIMULATED, not measured: a charge sensor's current in pA beside two metallic islands at 50 mK.
# Junctions: 420, 400 and 370 aF. Gates: 20 and 3.5 aF on the left island, 4.5 and 23 aF on the
# right one. Offset charges: 0.31 and 0.74 e. With noise and drift.
"""


def text():
    current = 900 * devices.noisy(SAMPLE.sensor((0.12, 0.07), 1.15), 0.004, drift=0.0008)
    lines = ["V_right (mV) \\ V_left (mV)," + ",".join(f"{1e3 * x:.2f}" for x in SAMPLE.x)]
    for y, row in zip(SAMPLE.y, current, strict=True):
        lines.append(f"{1e3 * y:.2f}," + ",".join(f"{value:.1f}" for value in row))
    return HEADING + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8")
