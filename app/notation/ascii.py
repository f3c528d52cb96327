"""Symbols spelled out, for CSV headings and for a terminal or a pipe that lacks them."""

_SPELLINGS = (
    {"Δ": "Delta", "α": "alpha", "η": "eta", "π": "pi", "ħ": "hbar ", "°": " deg"}
    # Micro and ohm each have a sign of their own beside the Greek letter.
    | {"\u00b5": "u", "\u03bc": "u", "\u2126": "ohm", "\u03a9": "ohm"}
    | {"−": "-", "–": "-", "±": "+/-", "×": "x", "√": "sqrt ", "≪": "<<", "⟨": "<", "⟩": ">"}
    | {"·": "*", "²": "^2", "⁻": "^-", "⁰": "0", "¹": "1", "³": "3", "⁴": "4"}
    | {"₀": "0", "₁": "1", "₂": "2", "₃": "3", "…": "...", "\u00a0": " "}
    | {"γ": "gamma", "ε": "eps", "σ": "sigma", "φ": "phi", "Σ": "sum", "∂": "d", "≈": "~"}
    | {"∫": "integral", "∮": "integral", "©": "(c)", "à": "a"}
)


def spelling(text: str, index: int) -> str:
    """`text[index]` in ASCII, or itself if it is none of our symbols."""
    # Ω is the unit of resistance, except in the drive's energy ħΩ.
    if text[index - 1 : index + 1] == "ħΩ":
        return "Omega"
    return _SPELLINGS.get(text[index], text[index])


def spelled_out(text: str) -> str:
    return "".join(spelling(text, index) for index in range(len(text)))
