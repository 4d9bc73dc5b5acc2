"""What should we fix first?"""
