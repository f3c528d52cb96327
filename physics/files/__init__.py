"""Scenario files and waveforms."""
