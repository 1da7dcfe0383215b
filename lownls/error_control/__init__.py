"""Error control: estimates of the time and grid errors, and the search for a tolerance."""
