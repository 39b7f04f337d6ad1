"""Interference criteria."""
