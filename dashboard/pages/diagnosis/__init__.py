"""What went wrong?"""
