"""Reads Bayesian networks from BIF, XMLBIF, XDSL and Hugin files, and writes them as BIF or XDSL."""
