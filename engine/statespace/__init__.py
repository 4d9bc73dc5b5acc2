"""A whole system as processes and gates, for the exact Markov chain and the simulator alike."""
