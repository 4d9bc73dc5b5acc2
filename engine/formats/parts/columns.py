"""What each column of a parts list holds, and in which unit."""

import re
from dataclasses import dataclass

from engine.model.units import Kind, plain, unit_size

# Headings in English and German. The first role whose pattern matches a heading wins.
_HEADINGS = {
    "name": "name|part( name)?|component( name)?|item( name)?|bauteil|komponente|teil|bezeichnung",
    "label": "label|description|beschreibung",
    "parent": "parent|subsystem|group|assembly|part of|baugruppe|gruppe|übergeordnet",
    "rule": "rule|logic|combine|redundancy|regel|logik",
    "k": "k|needed|required",
    "quantity": "quantity|qty|count|copies|pcs|anzahl|menge|stück(zahl)?",
    "least": "min(imum)? (quantity|qty|count)|least",
    "most": "max(imum)? (quantity|qty|count)|most",
    "failure_rate": "failure ?rates?( λ| lambda)?|rate|λ|lambda|ausfallrate( λ)?|(?=fits?$|fpmh$|failures? ?(per|/))",
    "mtbf": "mtbf|mttf|mean time (between failures|to failure)",
    "reliability": "reliability|zuverlässigkeit",
    "failure_probability": "failure probability|ausfallwahrscheinlichkeit",
    "repair_time": "(mean )?repair time|mttr|mean time to repair|reparatur(zeit|dauer)",
    "repair_rate": "repair rate|reparaturrate",
    "capacity": "capacity|kapazität",
    "ignore": r"#|no|nr|pos|id|row|line|(part|item|serial) (number|no)|p/n|teilenummer|notes?|comments?",
}
ROLES = (*_HEADINGS, "resource")
FAILURE_ROLES = ("failure_rate", "mtbf", "reliability", "failure_probability")
KINDS: dict[str, Kind] = {
    "failure_rate": "rate",
    "repair_rate": "rate",
    "mtbf": "time",
    "repair_time": "time",
    "reliability": "probability",
    "failure_probability": "probability",
}
_BRACKETED = re.compile(r"\s*[(\[](.*)[)\]]\s*$")


@dataclass
class Column:
    """`unit` is as written or chosen, and empty if there is none. `example` shows how its first cell was read."""

    position: int
    heading: str
    role: str | None
    unit: str
    example: str = ""

    @property
    def resource(self) -> str:
        name = _BRACKETED.sub("", self.heading) or self.heading
        return name.lower() if name[1:].islower() or name.isupper() else name


def read_heading(position: int, heading: str) -> Column:
    """The role is None for a heading that is not known."""
    text = (
        re.sub(r"rate fits?$", "rate fit", plain(heading).replace("_", " ")).rstrip(".:* ").removeprefix("fit rate")
        or "fit"
    )
    for role, pattern in _HEADINGS.items() if heading else ():
        if match := re.match(f"(?:{pattern})(?:(?<!\\w)|(?!\\w))", text):
            rest = text[match.end() :].strip(" ,:")
            unit = " ".join(re.sub(r"^[(\[]λ[)\]]|^[(\[]|[)\]]$|[\[\]]", " ", rest).split())
            # Words after a known heading must be its unit: 'Failure rate source' is another thing altogether.
            if not rest or _BRACKETED.fullmatch(rest) or (role in KINDS and _is_like_unit(unit, KINDS[role])):
                return Column(position, heading, role, unit)
    bracketed = _BRACKETED.search(heading)
    return Column(position, heading, None, bracketed[1] if bracketed else "")


def _is_like_unit(text: str, kind: Kind) -> bool:
    return unit_size(text, kind) is not None or re.search(r"^in |per |pro |/|\d", text) is not None
