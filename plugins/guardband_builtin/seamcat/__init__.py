"""Turns a SEAMCAT 5 study into a workspace."""
