"""The parts for notebooks and for users' own Panel apps."""
