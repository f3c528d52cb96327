"""Searches for the cycle with the least error."""
