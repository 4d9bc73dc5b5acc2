"""Parts lists, read in stages: cells → table → roles → rows → tree → model. `reader` runs them."""
