"""Statistics that merge, criteria, expectations, and the run that gathers them."""
