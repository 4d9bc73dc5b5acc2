"""XMLBIF, versions 0.2 and 0.3."""

from typing import NoReturn

from engine.errors import ModelError, Problem, quoted
from engine.formats.networks.variable import Variable, in_rows
from engine.formats.xml import Element


def _all(element: Element, *tags: str) -> list[Element]:
    return [child for child in element.children if child.tag.upper() in tags]


def _texts(element: Element, *tags: str) -> list[str]:
    return [child.text.strip() for child in _all(element, *tags)]


def read_xmlbif(root: Element, source: str) -> tuple[str, dict[str, Variable]]:
    def refuse(element: Element, cause: str) -> NoReturn:
        raise ModelError([Problem((), cause, element.line)], source)

    if len(networks := _all(root, "NETWORK")) != 1:
        refuse(root, "it must hold one <NETWORK>.")
    variables: dict[str, Variable] = {}
    for element in _all(networks[0], "VARIABLE"):
        name, states = "".join(_texts(element, "NAME")), _texts(element, "OUTCOME", "VALUE")
        if (kind := element.attributes.get("TYPE", "nature")) != "nature":
            refuse(element, f"{quoted(name)} is a {kind} node. Only nature nodes are read.")
        if name in variables or not states:
            refuse(element, f"{quoted(name)} is declared twice, or has no states.")
        variables[name] = Variable(name, states, [], [], element.line)
    for element in _all(networks[0], "DEFINITION", "PROBABILITY"):
        name = "".join(_texts(element, "FOR"))
        if name not in variables or variables[name].rows:
            refuse(element, f"the table of {quoted(name)} is repeated, or names a variable that is not declared.")
        try:
            values = [float(word) for text in _texts(element, "TABLE") for word in text.split()]
        except ValueError:
            refuse(element, f"the table of {quoted(name)} holds something that is not a number.")
        variables[name].parents, variables[name].rows = (
            _texts(element, "GIVEN"),
            in_rows(values, len(variables[name].states)),
        )
    return "".join(_texts(networks[0], "NAME")) or "Network", variables
