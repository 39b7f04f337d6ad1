"""Placements of interferers."""
