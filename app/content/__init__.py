"""Finds and reads what assets/ holds."""
