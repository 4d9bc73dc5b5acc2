"""The Model page's draft: a model file's data that may have problems, and the edits to it."""
