"""The chain of islands, in reduced units or as a circuit, and its charge states."""
