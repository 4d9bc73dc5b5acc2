"""Each field's title and meaning, for the sheets, the forms and comparing versions."""

import re

HEADINGS = {
    "name": ("Name", "Renaming carries through everything that refers to it."),
    "parent": ("Parent", "The subsystem that it feeds. A new name makes one. A shared part lists several: A | B."),
    "failure_rate": ("Failure rate", "Per hour, or with a unit: 120 FIT, 0.05 per year, MTBF 50000 hours."),
    "count": ("Copies", "Identical copies. They fail independently, unless Dependence says otherwise."),
    "combine": (
        "Joined by",
        "Parallel needs any copy, series needs all, sum adds them, and standby runs one at a time.",
    ),
    "k": ("k", "For k_of_n or standby: how many are needed."),
    "reliability": ("Reliability", "In place of a failure rate: a chance that does not change with time."),
    "repair_rate": ("Repair rate", "Per hour, or such as MTTR 8 hours."),
    "level": ("Capacity", "What a working copy delivers."),
    "least": ("Least", "The fewest copies that the optimiser may choose."),
    "most": ("Most", "The most copies that the optimiser may choose."),
    "label": ("Label", "The name shown, if another."),
    "rule": ("Rule", "Series is as good as its worst input, parallel as its best, and sum adds them."),
    "expression": ("Details", "Arithmetic over the inputs' names, with min and max."),
}
UNCERTAINTY = {
    "error_factor": ("Error factor", "Lognormal: the 95th percentile over the median. Handbooks often give 3 or 10."),
    "shape": ("or gamma shape", "Gamma, with the written rate as its mean. The larger, the surer."),
    "failures": ("or failures seen", "0 is fine. With no failure rate written, these also give the rate."),
    "hours": ("in hours", "Summed over every copy that was watched. It takes a unit: 4 years."),
}
MAINTENANCE = {
    "repair_time": ("Repair time", "The mean. It takes the place of a repair rate."),
    "test_interval": ("Test interval", "Failures stay hidden until a test."),
    "first_test": ("First test", "Empty for after one interval."),
    "diagnostic_coverage": ("Diagnostic coverage", "The share of failures seen at once, without a test."),
    "test_coverage": ("Test coverage", "The share of hidden failures that a test finds. Empty for all."),
    "overhaul_interval": ("Overhaul interval", "An overhaul finds what the tests miss."),
    "load_exponent": ("Load exponent", "With r of n copies running, each fails (n / r) to this power times as often."),
}
STANDBY = {
    "standby_failure_rate": ("Failure rate while waiting", "Empty for a cold spare, which cannot fail until used."),
    "switch_reliability": ("Switch reliability", "The chance that one changeover works. Empty for 1."),
}
FIELDS = HEADINGS | UNCERTAINTY | MAINTENANCE | STANDBY
UNITS = {"failure_rate": "per hour", "repair_rate": "per hour", "standby_failure_rate": "per hour"}
UNITS |= dict.fromkeys(("repair_time", "test_interval", "first_test", "overhaul_interval"), "hours")
HINTS = {"failure_rate": "such as 120 FIT", "repair_time": "not repaired", "test_interval": "seen at once"}
HINTS |= {"count": "1", "level": "1", "reliability": "such as 99%", "failure_probability": "such as 1%"}


def in_words(keys: list[str]) -> str:
    """Return keys as a phrase, such as "test interval and repair time"."""
    *others, last = (FIELDS[key][0].lower() if key in FIELDS else key for key in keys)
    return f"{', '.join(others)} and {last}" if others else last


def in_the_forms_words(problem: str) -> str:
    """Name the fields in a model's problem by their titles. What is in quotes is the user's own, and stays."""
    problem = re.sub(r"needs one of failure_rate, [\w, ]+\.", "needs a failure rate or a reliability.", problem)
    return re.sub(
        r"(?<!\w)'[^']*'|\"[^\"]*\"|\b[a-z]+(?:_[a-z]+)+\b",
        lambda found: found[0].replace("_", " ") if found[0] in FIELDS or found[0] in HINTS else found[0],
        problem,
    )
