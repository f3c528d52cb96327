"""Any result against any settings, and the fit of such a sweep to a measured table."""
