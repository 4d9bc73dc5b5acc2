"""Limits on input and on work. docs/model-format.md states them for users."""

FILE_BYTES = 32 * 2**20
YAML_VALUES = 5_000_000
YAML_DEPTH = 50
XML_ELEMENTS = 2_000_000
UNPACKED_BYTES = 128 * 2**20
SHEET_CELLS = 2_000_000
NODES = 250_000
COUNT = 100_000
STATES = 10_000
MARKOV_STATES = 100
EXPRESSION_LENGTH = 100_000
EXPRESSION_DEPTH = 100
LARGEST_NUMBER = 1e30
LEVELS = 500_000
TIME_POINTS = 100_000
SAMPLES = 100_000_000

# The rest keep one evaluation under about 2 GB, and under a few minutes.
GATE_CELLS = 2**26
PLAN_TERMS = 25_000_000
RESULT_CELLS = 50_000_000
TABLE_CELLS = 2**25
DIAGRAM_NODES = 2**23
WORK = 2e11

ESTIMATE_INSTEAD = "The method 'monte-carlo' gives an estimate with an interval instead."
