"""Do the methods agree, and how do their times compare?"""
