"""Cotunnelling, the states that matter, and a pump's response at a point of the plane."""
