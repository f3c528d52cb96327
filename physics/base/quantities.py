"""Units as people type them and instruments write them: `mV`, `millivolts`, `µs`, `kΩ`, `MHZ`."""

import math
import re

PREFIXES = {"a": 1e-18, "f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3}
PREFIXES |= {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
SI_UNITS = ("V", "A", "Hz", "Ω", "F", "K", "eV")
VOLTS = {"V": 1.0, "mV": 1e-3, "µV": 1e-6}  # the units that a map's axes may have

# Unicode has two letters each for micro and for ohm.
_SYMBOLS = str.maketrans({"µ": "u", "μ": "u", "Ω": "ohm", "\u2126": "ohm", "_": ""})
_WORDS = {"milli": "m", "micro": "u", "nano": "n", "volts?": "v", "sec(ond)?s?": "s"}
_UNIT = re.compile(r"[kMGmµμunp]?(s|Hz|A|T|K|W|S|F|V|Ohm|Ω|dBm?|deg|rad)")


def abbreviated(unit: str) -> str:
    """In ASCII and without blanks, so that "µv" and "micro volts" both give "uv"."""
    unit = "".join(unit.translate(_SYMBOLS).split())
    for word, symbol in _WORDS.items():
        unit = re.sub(word, symbol, unit)
    return unit


def size_of(unit: str, base: str) -> float | None:
    """How many of `base` make one `unit`; None if it measures something else.

    `base` is "v", "s", "hz", "ohm", "f", "k", "a" or "ev". A prefix in the wrong case is taken as
    it was meant: no pump has megavolts or milliohms.
    """
    unit = abbreviated(unit)
    if not unit.lower().endswith(base):
        return None
    prefix = unit[: -len(base)]
    if base in ("ohm", "hz") and prefix in ("K", "m", "g") and unit != "mHz":
        prefix = prefix.swapcase()
    elif base in ("f", "k", "v", "a") and prefix in ("A", "F", "P", "N", "U", "M"):
        prefix = prefix.lower()
    return PREFIXES.get(prefix)


def size_in(unit: str, own: str) -> float | None:
    """Like `size_of`, for any of a scenario's units as `own`, even one without prefixes."""
    if own in SI_UNITS:
        return size_of(unit, abbreviated(own).lower())
    if own == "°":
        return {"°": 1.0, "deg": 1.0, "degrees": 1.0, "rad": 180 / math.pi}.get(unit.lower())

    def letters(text: str) -> str:
        """Without what our own tables spell out, and what people leave out of k_BT."""
        return re.sub(r"[\s_()√]|sqrt|(?<=k)_?b", "", text.lower().replace("ħ", "hbar"))

    return 1.0 if letters(unit) == letters(own) else None


def volt_unit(text: str) -> str:
    """The key of `VOLTS` that the text spells; empty if there is none."""
    size = size_of(text.lower(), "v")
    return next((unit for unit in VOLTS if VOLTS[unit] == size), "")


def is_unit(text: str) -> bool:
    """Whether a word in a file's heading is a unit, and so no part of a name."""
    return bool(volt_unit(text) or _UNIT.fullmatch(text))
