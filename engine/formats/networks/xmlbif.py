"""Reads XMLBIF, versions 0.2 and 0.3."""

from typing import NoReturn

from engine.errors import ModelError, Problem, quoted
from engine.formats.networks.properties import name_property
from engine.formats.networks.variable import Variable, as_numbers, in_rows
from engine.formats.remarks import Remarks, place
from engine.formats.xml import Element
from engine.formats.xml_content import Content, Survey

_TEXT = Content(has_text=True)
_VARIABLE = Content({"TYPE"}, dict.fromkeys(("NAME", "TYPE", "OUTCOME", "VALUE", "PROPERTY"), _TEXT), single={"NAME"})
_TABLE = Content(children=dict.fromkeys(("FOR", "GIVEN", "TABLE", "PROPERTY"), _TEXT), single={"FOR"})
_NETWORK = Content(
    children={"NAME": _TEXT, "PROPERTY": _TEXT, "VARIABLE": _VARIABLE, "DEFINITION": _TABLE, "PROBABILITY": _TABLE}
)
_BIF = Content({"VERSION"}, {"NETWORK": _NETWORK})
_CHANCE_NODES = ("nature", "discrete", "chance")


def _all(element: Element, *tags: str) -> list[Element]:
    return [child for child in element.children if child.tag.upper() in tags]


def _texts(element: Element, *tags: str) -> list[str]:
    return [child.text.strip() for child in _all(element, *tags)]


def _first_text(element: Element, tag: str) -> str:
    return next(iter(_texts(element, tag)), "")


def read_xmlbif(root: Element, source: str, remarks: Remarks) -> tuple[str, dict[str, Variable]]:
    def refuse(element: Element, cause: str) -> NoReturn:
        raise ModelError([Problem((), cause, element.line)], source)

    Survey(source, remarks, ignores_case=True).check(root, _BIF)
    if len(networks := _all(root, "NETWORK")) != 1:
        refuse(root, "it must hold one <NETWORK>.")
    for holder in (networks[0], *networks[0].children):
        for each in _all(holder, "PROPERTY"):
            name_property(each.text, place(each.line, _first_text(holder, "NAME")), remarks)
    variables: dict[str, Variable] = {}
    for element in _all(networks[0], "VARIABLE"):
        name, states = _first_text(element, "NAME"), _texts(element, "OUTCOME", "VALUE")
        kinds = [value for key, value in element.attributes.items() if key.upper() == "TYPE"] + _texts(element, "TYPE")
        if others := [kind for kind in kinds if kind.strip().lower() not in _CHANCE_NODES]:
            refuse(element, f"{quoted(name)} is a {others[0][:60]} node. Only nature nodes are read.")
        if name in variables or not states:
            refuse(element, f"{quoted(name)} is declared twice, or has no states.")
        variables[name] = Variable(name, states, [], [], element.line)
    for element in _all(networks[0], "DEFINITION", "PROBABILITY"):
        name = _first_text(element, "FOR")
        if name not in variables or variables[name].rows:
            refuse(element, f"the table of {quoted(name)} is repeated, or names a variable that is not declared.")
        try:
            values = as_numbers(word for text in _texts(element, "TABLE") for word in text.split())
        except ValueError as error:
            refuse(element, f"the table of {quoted(name)} {error}")
        if not values:
            refuse(element, f"{quoted(name)} needs a <TABLE> of numbers.")
        variables[name].parents, variables[name].rows = (
            _texts(element, "GIVEN"),
            in_rows(values, len(variables[name].states)),
        )
    return _first_text(networks[0], "NAME") or "Network", variables
