"""Loops that a long run compiles. Each has a NumPy form that gives the same values, which a short run uses."""
