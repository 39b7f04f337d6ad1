"""Receiver intermodulation models."""
