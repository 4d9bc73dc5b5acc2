"""The web pages and the command line: everything that people see."""
