"""Continuous-time Markov chains, solved so that rare states keep their digits."""
