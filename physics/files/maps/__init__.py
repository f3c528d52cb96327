"""Measured maps of two gates, and their files."""
