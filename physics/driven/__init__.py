"""The pump at a finite frequency and bias: the periodic state, sweeps and the optimiser."""
