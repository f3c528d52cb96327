"""The laws that give a single hop its rate."""
