"""How the parameters move in one period: ellipses, sines, polygons and pulses."""
