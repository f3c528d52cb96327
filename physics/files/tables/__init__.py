"""The one reader of numbers in text files. Waveforms and maps interpret what it finds."""
