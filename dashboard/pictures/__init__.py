"""A model drawn as SVG: a block diagram, a fault tree or a Bayesian network. Nothing here solves it."""
