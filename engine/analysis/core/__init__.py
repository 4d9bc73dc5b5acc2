"""What the questions share: asking, solving, and the form of a result."""
