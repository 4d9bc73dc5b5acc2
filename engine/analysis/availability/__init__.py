"""Availability, outages and safety figures, over the mission and in the long run."""
