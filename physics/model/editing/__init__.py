"""Functions that turn one scenario into another."""
