"""The paper's figures and formulas, for any scenario that fits them."""
