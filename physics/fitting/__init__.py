"""A two-island circuit from a measured map."""
