"""How do the answers move when rates, lifetime, counts or the demand change?"""
