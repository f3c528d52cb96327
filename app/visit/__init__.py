"""What the page keeps beside the state: the display, the history, the lesson and the pins."""
