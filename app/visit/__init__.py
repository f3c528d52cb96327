"""What the page keeps beside the state: history, lesson, open tab and pins."""
