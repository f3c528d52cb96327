"""Numbers as text: shown with only their right digits, and read as people type them."""

import math
import re

from physics import ScenarioError
from physics.checks import number, quote


def right_digits(value: float, uncertainty: float, significant: int) -> str:
    """At most `significant` digits, the last one good to within one unit."""
    if not math.isfinite(value):
        return "undefined"
    # Rounding costs half a unit, so the uncertainty may use only the other half.
    finest = math.ceil(math.log10(2 * uncertainty)) if uncertainty > 0 else -300
    if abs(value) < 10.0**finest:
        return f"{0:.{max(0, min(significant, -finest))}f}"
    lead = math.floor(math.log10(abs(value)))
    last = max(finest, lead - significant + 1)
    if -4 <= lead < significant:
        return f"{value:.{max(0, -last)}f}"
    mantissa, exponent = f"{value:.{max(0, lead - last)}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def read_number(label: str, text: str, unit: str = "") -> float:
    """Accepts a decimal comma, a typographic minus and the field's own unit."""
    plain = text.strip().replace("−", "-").replace("–", "-")
    for suffix in (unit, unit.replace("_", ""), unit.replace("_B", "")):
        if suffix and plain.endswith(suffix):
            plain = plain.removesuffix(suffix).strip()
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", plain):
        raise ScenarioError(
            f"{label} is ambiguous: write {quote(text)} as {plain.replace(',', '')} "
            f"or as {plain.replace(',', '.')}."
        )
    if not re.fullmatch(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?", plain[:100]):
        found = quote(text) if text.strip() else "empty"
        raise ScenarioError(f"{label} must be a number, such as 2.5 or 1e-3, but is {found}.")
    return number(label, float(plain[:100].replace(",", ".")))
