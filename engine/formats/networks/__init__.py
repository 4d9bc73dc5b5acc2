"""Bayesian networks, as BIF or XDSL."""
