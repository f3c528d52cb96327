"""One visitor: requests change the state, and feeds keep the results current."""
