"""How the parameters move in one period: ellipses, polygons and pulses."""
