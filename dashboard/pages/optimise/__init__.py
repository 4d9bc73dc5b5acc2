"""What is the best design that the budget buys?"""
