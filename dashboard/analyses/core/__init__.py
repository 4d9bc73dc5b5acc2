"""What every analysis is made of: its request, its text and its key figures."""
