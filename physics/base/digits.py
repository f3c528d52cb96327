"""Numbers as text, with only their right digits."""

import math


def right_digits(value: float, uncertainty: float, significant: int) -> str:
    """The value to at most `significant` digits, leaving out those that `uncertainty` spoils.

    The last digit that is shown is right to within one unit.
    """
    if not math.isfinite(value):
        return "undefined"
    # Here and below, a digit's place is its power of ten. Rounding costs half a unit of the last
    # digit, so the uncertainty may use only the other half.
    finest = math.ceil(math.log10(2 * uncertainty)) if uncertainty > 0 else -300
    if abs(value) < 10.0**finest:
        value = round(value, -finest)
    if value == 0:
        return f"{0:.{max(0, min(significant, -finest))}f}"
    lead = math.floor(math.log10(abs(value)))
    last = max(finest, lead - significant + 1)
    if -4 <= lead < significant:
        return f"{value:.{max(0, -last)}f}"
    mantissa, exponent = f"{value:.{max(0, lead - last)}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def current_digits(current: float, uncertainty: float, unit: str, significant: int) -> str:
    """`right_digits` for a current, followed by its unit. Amperes are shown as pA."""
    unit, scale = ("pA", 1e12) if unit == "A" else (unit, 1.0)
    return f"{right_digits(scale * current, scale * uncertainty, significant)} {unit}".strip()


def voltage_range(low: float, high: float) -> str:
    """A range that is given in V, as text in mV."""
    return f"{1e3 * low:z.6g} to {1e3 * high:z.6g} mV"
