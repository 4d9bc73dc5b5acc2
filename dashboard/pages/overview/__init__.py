"""How reliable is the system, and where does its risk lie?"""
