"""Turns a block of events into signals, and spreads work over workers."""
