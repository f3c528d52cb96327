"""From a generator's or an oscilloscope's table to one period of a scenario's signals."""
