"""Reads and writes GeNIe's XDSL."""

import re
from xml.etree import ElementTree

from engine.errors import ModelError, Problem, quoted
from engine.formats.networks.parent_order import from_first_fastest, readable_both_ways
from engine.formats.networks.properties import name_property
from engine.formats.networks.variable import Variable, as_numbers, in_rows
from engine.formats.networks.xdsl_content import SMILE
from engine.formats.remarks import Remarks, place
from engine.formats.xml import Element
from engine.formats.xml_content import Survey


def _words(element: Element, tag: str) -> list[str]:
    child = element.find(tag)
    return child.text.split() if child else []


def _labels(element: Element) -> dict[str, str]:
    name = element.find("name")
    found = {element.attributes.get("id", ""): name.text.strip()} if element.tag == "node" and name else {}
    for child in element.children:
        found |= _labels(child)
    return found


def _name_properties(element: Element, remarks: Remarks) -> None:
    for child in element.children:
        if child.tag == "property":
            where = place(child.line, element.attributes.get("id", ""))
            name_property(f"{child.attributes.get('id', 'unnamed')} = {child.text}", where, remarks)
        elif child.tag == "cases":
            remarks.unread("the evidence saved in <cases>", place(child.line), can_matter=False)
        else:
            _name_properties(child, remarks)


def read_xdsl(root: Element, source: str, remarks: Remarks) -> tuple[str, dict[str, Variable]]:
    Survey(source, remarks).check(root, SMILE)
    _name_properties(root, remarks)
    nodes, variables, problems = root.find("nodes"), dict[str, Variable](), []
    if dynamic := root.find("dynamic"):
        problems.append(Problem((), "<dynamic> networks are not supported.", dynamic.line))
    labels = _labels(root)
    for node in nodes.children if nodes else ():
        name = node.attributes.get("id", "")
        states = [child.attributes.get("id", "") for child in node.children if child.tag == "state"]
        if node.tag not in ("cpt", "deterministic"):
            problems.append(Problem((name,), f"<{node.tag}> nodes are not supported.", node.line))
        elif name in variables or not states:
            problems.append(Problem((name,), f"{quoted(name)} is declared twice, or has no states.", node.line))
        else:
            try:
                values = as_numbers(_words(node, "probabilities"))
            except ValueError as error:
                problems.append(Problem((name,), f"its table {error}", node.line))
                continue
            values += [float(state == result) for result in _words(node, "resultingstates") for state in states]
            rows = in_rows(values, len(states))
            variables[name] = Variable(name, states, _words(node, "parents"), rows, node.line, labels.get(name))
    if problems:
        raise ModelError(problems, source)
    if written_by_agrum(root):
        variables = {name: from_first_fastest(variable, variables) for name, variable in variables.items()}
    return root.attributes.get("id", "Network"), variables


def written_by_agrum(root: Element) -> bool:
    extensions = root.find("extensions")
    layout = extensions and extensions.find("genie")
    return layout is not None and layout.attributes.get("app", "").lower().startswith(("agrum", "pyagrum"))


def write_xdsl(name: str, variables: dict[str, Variable]) -> str:
    add = ElementTree.SubElement
    root = ElementTree.Element("smile", version="1.0", id=name, numsamples="10000")
    nodes, layout = add(root, "nodes"), add(add(root, "extensions"), "genie", version="1.0", app="ugfbn", name=name)
    depth: dict[str, int] = {}
    for at, variable in enumerate(readable_both_ways(variables).values()):
        node = add(nodes, "cpt", id=variable.name)
        for state in variable.states:
            add(node, "state", id=state)
        if variable.parents:
            add(node, "parents").text = " ".join(variable.parents)
        add(node, "probabilities").text = " ".join(repr(chance) for row in variable.rows for chance in row)
        depth[variable.name] = max((depth[parent] + 1 for parent in variable.parents), default=0)
        box, left, top = add(layout, "node", id=variable.name), 20 + 200 * depth[variable.name], 20 + 40 * at
        # pyAgrum takes the shown name for the variable's own, so the label goes in the comment.
        add(box, "name").text = variable.name
        add(box, "interior", color="e5f6f7")
        add(box, "outline", color="000080")
        add(box, "font", color="000000", name="Arial", size="8")
        add(box, "position").text = f"{left} {top} {left + 140} {top + 32}"
        add(box, "comment").text = re.sub("[\x00-\x1f\ufffe\uffff]", " ", variable.label or "")
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
