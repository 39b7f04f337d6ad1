"""Decibels, distributions, masks and geometry."""
