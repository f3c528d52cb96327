"""The slow pump: its charge by two integrals, its trace and its map."""
