"""Lists what each element of an Open-PSA file may carry, and names whatever else it holds."""

from collections.abc import Sequence

from engine.errors import quoted
from engine.formats.open_psa.definitions import CONTAINERS, OF_EVENT_TREES
from engine.formats.open_psa.expressions import OPERATIONS
from engine.formats.open_psa.formulas import CONNECTIVES, REFERENCES
from engine.formats.remarks import Remarks
from engine.formats.xml import Element
from engine.formats.xml_content import NAMED_WHOLE, Content, Survey, place_of

# SCRAM marks undeveloped and conditional events so, which changes only how they are drawn.
_KNOWN_ANNOTATIONS = ("flavor",)
_ANNOTATIONS = {
    "label": Content(has_text=True, can_matter=False),
    "attributes": Content(children={"attribute": Content({"name", "value", "type"})}),
}


def _holding(*attributes: str) -> Content:
    """Describe an element with these attributes. Any element may have a label and annotations."""
    choices = {"role": {"public", "private"}} if "role" in attributes else {}
    return Content(frozenset(attributes), dict(_ANNOTATIONS), choices=choices)


def _formulas() -> dict[str, Content]:
    connectives = {tag: _holding() for tag in CONNECTIVES}
    connectives |= {"atleast": _holding("min"), "cardinality": _holding("min", "max")}
    formulas = {tag: _holding("name", "type") for tag in REFERENCES} | {"constant": _holding("value")} | connectives
    for connective in connectives.values():
        connective.children |= formulas
    return formulas


def _expressions() -> dict[str, Content]:
    operations = {tag: _holding("unit") for tag in OPERATIONS}
    expressions = {
        **operations,
        **{tag: _holding("value", "unit") for tag in ("float", "int", "bool", "constant")},
        **{tag: _holding("unit") for tag in ("pi", "system-mission-time", "mission-time")},
        "parameter": _holding("name", "unit"),
        # These are refused where an event needs them. Elsewhere they serve event trees.
        **dict.fromkeys(("test-initiating-event", "test-functional-event"), NAMED_WHOLE),
    }
    pair = _holding()
    for operation in (*operations.values(), pair):
        operation.children |= expressions
    operations["switch"].children["case"] = pair
    operations["histogram"].children["bin"] = pair
    return expressions


def _with(content: Content, children: dict[str, Content]) -> Content:
    content.children |= children
    return content


def _group(expressions: dict[str, Content]) -> Content:
    factor = _with(_holding("level"), expressions)
    group = _holding("name", "role", "model")
    group.single = {"members", "distribution", "factors"}
    parts = {
        "members": _with(_holding(), {"basic-event": _holding("name")}),
        "distribution": _with(_holding(), expressions),
        "factors": _with(_holding(), {"factor": factor}),
        "factor": factor,
    }
    return _with(group, parts)


def _root() -> Content:
    expressions = _expressions()
    containers = {tag: _holding("name", "role") for tag in CONTAINERS}
    definitions = {
        **containers,
        "define-gate": _with(_holding("name", "role"), _formulas()),
        "define-basic-event": _with(_holding("name", "role"), expressions),
        "define-house-event": _with(_holding("name", "role"), {"constant": _holding("value")}),
        "define-parameter": _with(_holding("name", "role", "unit"), expressions),
        "define-CCF-group": _group(expressions),
        **{f"{prefix}{kind}": NAMED_WHOLE for kind in OF_EVENT_TREES for prefix in ("define-", "")},
    }
    for container in containers.values():
        container.children |= definitions
    return _with(_holding("name", "version", "author", "date"), definitions)


ROOT = _root()
# A fallback stands in for a missing file, and a missing file is refused.
INCLUDE = Content({"href", "xpointer", "parse"}, {"fallback": NAMED_WHOLE}, choices={"parse": {"xml"}})


def name_unread(roots: Sequence[Element], source: str, remarks: Remarks) -> None:
    """Remark on everything in these files that the reader does not use."""
    survey = Survey(source, remarks)
    for root in roots:
        survey.check(root, ROOT)
        _name_annotations(root, source, remarks)


def _name_annotations(element: Element, source: str, remarks: Remarks) -> None:
    """Note each <attribute>. The specification gives one no meaning, so it draws no doubt."""
    for child in element.children:
        if child.tag == "attributes":
            for annotation in child.children:
                name = annotation.attributes.get("name", "")
                if annotation.tag == "attribute" and name not in _KNOWN_ANNOTATIONS:
                    where = place_of(annotation, source, element.attributes.get("name", ""))
                    remarks.unread(f"the <attribute> {quoted(name)}", where, can_matter=False)
        elif child.children:
            _name_annotations(child, source, remarks)
