"""Runs physics off the event loop, behind one cache."""
