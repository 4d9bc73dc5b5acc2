"""What has been saved, by whom, and what changed?"""
