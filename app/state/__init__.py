"""The param model of a scenario."""
