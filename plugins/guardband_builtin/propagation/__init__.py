"""Propagation models. Modules that begin with an underscore hold what several of them share."""
