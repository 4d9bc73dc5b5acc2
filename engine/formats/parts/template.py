"""A parts list to fill in."""

TEMPLATE = (
    (
        "Name",
        "Parent",
        "Rule",
        "Quantity",
        "Failure rate (FIT)",
        "MTBF (hours)",
        "Repair time (hours)",
        "Capacity",
        "Cost (EUR)",
        "Max quantity",
    ),
    ("Cooling loop", None, "series", None, None, None, None, None, None, None),
    ("Pumps", "Cooling loop", "parallel", None, None, None, None, None, None, None),
    ("Pump", "Pumps", None, 2, None, 40000, None, None, 900, 4),
    ("Sensor", "Cooling loop", "2 of 3", 3, 5000, None, None, None, 60, 5),
    ("Controller", "Cooling loop", "parallel", 1, 8000, None, None, None, 400, 3),
)
