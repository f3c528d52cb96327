"""The pump at a finite frequency and bias: its solver, its results and its optimiser."""
