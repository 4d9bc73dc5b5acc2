"""The table of the roles that a column can have, and the lists of roles that follow from it.

To read a new column, give its role a row here and its headings an entry in vocabulary.yaml.
"""

import enum
from typing import NamedTuple

from engine.formats.parts.safety_headings import DANGEROUS_ROLES, NO_EFFECT, SAFE_FRACTION, SAFE_ROLES, TOTAL
from engine.schema.units import Kind


class Trait(enum.Flag):
    """A property of a role, by which a stage of the reader treats its column."""

    NONE = 0
    # Its cells are words, not numbers.
    TEXT = enum.auto()
    # It shapes the table or marks rows, and gives a row no value.
    LAYOUT = enum.auto()
    # Several columns may have it.
    REPEATABLE = enum.auto()
    # It says how a part fails, so a row that has it is a part.
    FAILURE_DATA = enum.auto()
    # It is a share of a whole, written as a fraction or a percentage.
    SHARE = enum.auto()
    # A word such as Quarterly may stand for its value.
    PERIOD = enum.auto()
    # Its value becomes the component's field of the same name.
    COPIED_TO_COMPONENT = enum.auto()
    # It belongs to a part. On an assembly's row it is refused, or else it is doubted and not passed down.
    REFUSED_ON_ASSEMBLY = enum.auto()
    DOUBTED_ON_ASSEMBLY = enum.auto()
    # A label round the table may state it: as the default of each row, or as one value for the whole sheet.
    ROW_DEFAULT = enum.auto()
    SHEET_VALUE = enum.auto()
    # A label round the table cannot state it, but is doubted, since it would change the answer.
    DOUBTED_AS_LABEL = enum.auto()
    # It means something only for a part that is proof tested.
    NEEDS_TESTS = enum.auto()
    # The members of one common cause must agree in the component's field of the same name.
    ALIKE_IN_COMMON_CAUSE = enum.auto()
    # Its sum over the rows means nothing.
    NEVER_SUMMED = enum.auto()
    # With cells that are mostly text, the column is something else. So is one of shares.
    NEEDS_NUMBERS = enum.auto()


class Role(NamedTuple):
    """What the reader knows of one role.

    `kind` is the kind of unit that its values have, if any. A value with no unit must lie within `plausible`, per hour
    or in hours: beyond that it is far likelier to be in FIT or years than what it seems. With `beside`, it means this
    only in a table that has that role too.
    """

    traits: Trait = Trait.NONE
    kind: Kind | None = None
    plausible: tuple[float, float] = (0, 1e100)
    beside: str | None = None


_FAILURE = Trait.FAILURE_DATA | Trait.REFUSED_ON_ASSEMBLY
_OF_TESTING = Trait.COPIED_TO_COMPONENT | Trait.ROW_DEFAULT | Trait.ALIKE_IN_COMMON_CAUSE

# A role that others need comes before them, since row defaults are given out in this order.
ROLE_TABLE: dict[str, Role] = {
    "failure_rate": Role(_FAILURE | Trait.REPEATABLE, "rate", (0, 0.001)),
    "line_rate": Role(_FAILURE | Trait.REPEATABLE, "rate", (0, 0.01)),
    "mtbf": Role(_FAILURE | Trait.REPEATABLE, "time", (1000, 1e100)),
    **dict.fromkeys((*DANGEROUS_ROLES, TOTAL), Role(_FAILURE | Trait.REPEATABLE, "rate", (0, 0.001))),
    **dict.fromkeys((*SAFE_ROLES, NO_EFFECT), Role(Trait.REPEATABLE, "rate", (0, 0.001))),
    "reliability": Role(_FAILURE | Trait.COPIED_TO_COMPONENT, "probability"),
    "failure_probability": Role(_FAILURE | Trait.COPIED_TO_COMPONENT, "probability"),
    "outage_rate": Role(_FAILURE | Trait.SHARE, "probability"),
    "scale": Role(_FAILURE, "time", beside="shape"),
    "shape": Role(Trait.DOUBTED_AS_LABEL, beside="scale"),
    "location": Role(Trait.NEEDS_NUMBERS | Trait.REFUSED_ON_ASSEMBLY | Trait.NEVER_SUMMED, "time", beside="scale"),
    "factor": Role(Trait.REPEATABLE | Trait.DOUBTED_AS_LABEL | Trait.NEVER_SUMMED | Trait.NEEDS_NUMBERS),
    "duty": Role(Trait.SHARE | Trait.DOUBTED_AS_LABEL, "probability"),
    "repair_time": Role(Trait.REFUSED_ON_ASSEMBLY | Trait.ROW_DEFAULT | Trait.NEVER_SUMMED, "time"),
    "repair_rate": Role(Trait.REFUSED_ON_ASSEMBLY | Trait.DOUBTED_AS_LABEL | Trait.ALIKE_IN_COMMON_CAUSE, "rate"),
    "capacity": Role(Trait.REFUSED_ON_ASSEMBLY),
    "test_interval": Role(
        _OF_TESTING | Trait.PERIOD | Trait.REFUSED_ON_ASSEMBLY | Trait.NEVER_SUMMED, "time", (24, 1e100)
    ),
    "test_frequency": Role(Trait.DOUBTED_AS_LABEL),
    "diagnostic_coverage": Role(_OF_TESTING | Trait.SHARE | Trait.DOUBTED_ON_ASSEMBLY, "probability"),
    "test_coverage": Role(_OF_TESTING | Trait.SHARE | Trait.DOUBTED_ON_ASSEMBLY | Trait.NEEDS_TESTS, "probability"),
    "overhaul_interval": Role(
        _OF_TESTING | Trait.PERIOD | Trait.DOUBTED_ON_ASSEMBLY | Trait.NEEDS_TESTS, "time", (100, 1e100)
    ),
    "load_exponent": Role(Trait.COPIED_TO_COMPONENT | Trait.DOUBTED_ON_ASSEMBLY),
    "crew": Role(Trait.TEXT | Trait.DOUBTED_ON_ASSEMBLY),
    "crew_size": Role(),
    "common_beta": Role(Trait.SHARE | Trait.SHEET_VALUE, "probability"),
    "common_beta_detected": Role(Trait.SHARE | Trait.SHEET_VALUE, "probability"),
    "mission_time": Role(Trait.SHEET_VALUE | Trait.NEEDS_NUMBERS, "time", (100, 1e100)),
    SAFE_FRACTION: Role(Trait.SHARE, "probability"),
    "mode_share": Role(Trait.SHARE, "probability"),
    **dict.fromkeys(("name", "label", "designators", "mode", "failure_class", "is_detected"), Role(Trait.TEXT)),
    "parent": Role(Trait.TEXT | Trait.REPEATABLE),
    "rule": Role(Trait.TEXT | Trait.DOUBTED_AS_LABEL),
    "fault_tolerance": Role(Trait.DOUBTED_AS_LABEL | Trait.NEEDS_NUMBERS),
    "k": Role(Trait.NEVER_SUMMED),
    "quantity": Role(),
    "length": Role(Trait.NEEDS_NUMBERS),
    **dict.fromkeys(("least", "most"), Role(Trait.REFUSED_ON_ASSEMBLY)),
    "resource": Role(Trait.REPEATABLE),
    **dict.fromkeys(("level", "outline", "fitted", "not_fitted"), Role(Trait.LAYOUT)),
    **dict.fromkeys(("unit", "ignore"), Role(Trait.LAYOUT | Trait.REPEATABLE)),
}


def roles_with(traits: Trait) -> tuple[str, ...]:
    """Return the roles that have any of these traits, in the table's order."""
    return tuple(name for name, role in ROLE_TABLE.items() if role.traits & traits)


KINDS: dict[str, Kind] = {name: role.kind for name, role in ROLE_TABLE.items() if role.kind}
FAILURE_ROLES = roles_with(Trait.FAILURE_DATA)
SHARES = roles_with(Trait.SHARE)
SHARED_ROLES = roles_with(Trait.ROW_DEFAULT | Trait.SHEET_VALUE)
RATE_ROLES = ("failure_rate", "line_rate", "mtbf")
BETAS = ("common_beta", "common_beta_detected")
