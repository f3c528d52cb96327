"""Each module turns the state, or a result, into what one part of the page shows."""
