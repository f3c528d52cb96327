"""The tabs for choosing a real device's cycle."""
