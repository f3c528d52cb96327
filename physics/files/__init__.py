"""Reading and writing scenario files and waveforms, and reading measured maps."""
