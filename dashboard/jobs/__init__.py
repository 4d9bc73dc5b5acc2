"""Long work, run in a process of its own so that it never holds up a slider."""
