"""Lesson files, judging their tasks, and work that is handed in."""
