"""The questions beyond one run: sweeps, solving, and the deterministic methods."""
