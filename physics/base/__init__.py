"""What every other folder uses: errors, notices, checks of input, and stopping long work."""
