"""One sweep of any setting, its ready-made choices, and measured data over it."""
