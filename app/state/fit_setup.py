"""What a visitor tells the fit about a measured map: what it shows, and what drove the current."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

from physics import Drive, Ellipse, Plane, Scenario, ScenarioError
from physics.base import checks

from ..notation.messages import page_text
from ..notation.quantities import read_number

KINDS = ("", "sensor", "conductance", "direct", "pumped")
# Each field's label, the unit shown, and the range in which a bare number is taken to be in it.
FIELDS = {
    "bias": ("The bias", "µV", (1e-9, 0.1)),
    "frequency": ("The frequency", "MHz", (1.0, 2e10)),
    "x_amplitude": ("The amplitude of x", "mV", (0, 1e9)),
    "y_amplitude": ("The amplitude of y", "mV", (0, 1e9)),
}
_ASKED = {"direct": ("bias",), "pumped": ("frequency", "x_amplitude", "y_amplitude")}


@dataclass(frozen=True)
class FitSetup:
    """In SI units. An empty `kind` leaves it to the fit, and None is a field left empty."""

    kind: str = ""
    bias: float | None = None
    frequency: float | None = None
    x_amplitude: float | None = None
    y_amplitude: float | None = None

    def played(self, like: Scenario, own: Scenario | None) -> Scenario:
        """`like` with the cycle and the drive that were played about each point of the map.

        What is left empty comes from `own`, the circuit that was open before the map.
        """
        amplitudes = self.x_amplitude or self.y_amplitude, self.y_amplitude or self.x_amplitude
        drive = own.drive if own else None
        if own is None and not amplitudes[0]:
            raise ScenarioError("Give the amplitude that the generator played.")
        if not (self.frequency or drive):
            raise ScenarioError("Give the frequency at which the cycle was played.")
        try:
            if self.frequency:
                drive = replace(drive or Drive(), frequency=self.frequency)
            if own is None or all(amplitudes):
                circle = Ellipse((0, 0), [amplitude or 0 for amplitude in amplitudes])
                return Scenario(like.device, Plane("V_g1", "V_g2"), circle, drive=drive)
            return Scenario(like.device, own.plane, own.cycle, drive=drive)
        except ScenarioError as error:
            raise ScenarioError(page_text(error.message, 2)) from error


def read_setup(texts: Mapping[str, Hashable]) -> FitSetup:
    """From the options of the tab Measured. Only the fields that belong to its kind count."""
    kind, values = str(texts["kind"]), {}
    for name in _ASKED.get(kind, ()):
        label, unit, likely = FIELDS[name]
        if (text := str(texts[name]).strip()) or name == "bias":
            values[name] = read_number(label, text, unit, likely)
            if values[name] == 0 or (values[name] < 0 and name != "bias"):
                least = "other than 0" if name == "bias" else "positive"
                raise ScenarioError(f"{label} must be {least}, but is {checks.quote(text)}.")
    return FitSetup(kind, **values)
