"""The islandpump dashboard and command line. Only the command is public API."""
