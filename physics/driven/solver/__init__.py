"""Solves the master equation dp/dt = W(t) p for its periodic state."""
