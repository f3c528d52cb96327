"""What follows from the periodic state: the charge, its error, the hold time and sweeps."""
