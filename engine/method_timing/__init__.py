"""Times the methods against each other, as the publication does."""
