"""The pumped and the direct current over a plane, solved for many points at once."""
