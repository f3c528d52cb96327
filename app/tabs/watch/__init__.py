"""The tab that shows one cycle running."""
