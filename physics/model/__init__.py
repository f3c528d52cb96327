"""What a pump is: immutable values, their checks, and the energy of its charge states."""
