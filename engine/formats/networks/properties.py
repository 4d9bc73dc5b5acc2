"""Names the free-text properties of a network file that are not known to be harmless."""

import re

from engine.errors import quoted
from engine.formats.remarks import Remarks

# The first word of those that hold layout, a description, or the writer's name. aGrUM's `fast` repeats the states.
_HARMLESS = ("", "position", "label", "name", "id", "description", "comment", "author", "version", "software", "fast")
# JavaBayes keeps evidence, and other meanings for a table, in properties.
_WITH_MEANING = ("observed", "evidence", "explanation", "credal", "noisy")


def name_property(text: str, place: str, remarks: Remarks) -> None:
    """Remark on a property, unless it is known to be harmless.

    No format gives a property a meaning, so only those that some program acts on draw a doubt.
    """
    text = " ".join(text.replace('"', " ").split())
    key = re.split(r"[\s=:]", text, maxsplit=1)[0]
    # pgmpy writes this for every node that has no weight.
    if key.lower() not in _HARMLESS and text != "weight = None":
        can_matter = key.lower().startswith(_WITH_MEANING)
        remarks.unread(f"the property {quoted(text)}", place, can_matter)
