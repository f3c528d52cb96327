"""Numbers as text, with only their right digits."""

import math

from physics.base.quantities import PREFIXES, SI_UNITS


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


def with_error(value: float, error: float) -> str:
    """A fitted value, to two digits of its error."""
    places = min(max(1 - math.floor(math.log10(max(error, 1e-300))), 0), 12)
    return f"{value:z.{places}f} ± {error:.{places}f}"


def with_uncertainty(value: float, error: float, unit: str) -> str:
    """`with_error` under a handy prefix, such as "140.23 ± 0.41 kΩ"."""
    if not math.isfinite(error):
        return f"{with_prefix(value, unit)}, but not fixed by the data"
    size, shown = _handy(max(abs(value), error), unit)
    if not 1e-4 < max(abs(value), error) / size < 1e6:
        power = math.floor(math.log10(max(abs(value), error, 1e-300)))
        size, shown = 10.0**power, f"× 1e{power} {unit}"
    return f"{with_error(value / size, max(error, 1e-8 * abs(value)) / size)} {shown}".strip()


def with_prefix(value: float, unit: str) -> str:
    size, shown = _handy(abs(value), unit)
    return f"{value / size:z.3g} {shown}".strip()


def _handy(value: float, unit: str) -> tuple[float, str]:
    """The size and the name of the largest multiple of an SI unit that is not above the value."""
    if unit not in SI_UNITS or not value:
        return 1.0, unit
    below = [prefix for prefix, size in PREFIXES.items() if size <= value]
    prefix = below[-1] if below else "a"
    return PREFIXES[prefix], prefix.replace("u", "µ") + unit
