"""What a page is, and how its panels are drawn without holding anyone up."""
