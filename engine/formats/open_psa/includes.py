"""Follows xi:include, to the files that were given with the model and to nothing else."""

import re
from dataclasses import replace
from typing import NoReturn

from engine.errors import ModelError, Problem, UgfbnError, quoted
from engine.formats.open_psa.content import INCLUDE, ROOT
from engine.formats.remarks import Remarks
from engine.formats.xml import Element
from engine.formats.xml_content import Survey

ROOT_TAGS = ("opsa-mef", "open-psa")


def with_includes(roots: dict[str, Element], source: str, remarks: Remarks) -> list[Element]:
    """Splice in the included files, and return the roots of those that no other includes.

    `roots` go by their files' names.
    """
    if not any(each.tag == "include" for root in roots.values() for each in _descendants(root)):
        return _checked(list(roots.values()))
    by_name = {_last_part(name): name for name in roots}
    used: set[str] = set()
    survey = Survey(source, remarks)

    def refuse(element: Element, cause: str) -> NoReturn:
        raise ModelError([Problem((), cause, element.line)], source)

    def included(element: Element) -> list[Element]:
        wanted = element.attributes.get("href", "")
        name = by_name.get(_last_part(wanted))
        if name is None:
            refuse(
                element, f"it includes {quoted(wanted)}, which was not given. Give that file together with this one."
            )
        if name in used:
            refuse(element, f"{quoted(wanted)} is included twice.")
        if not re.fullmatch(r"(xpointer\(/(opsa-mef|open-psa|\*)/\*\))?", element.attributes.get("xpointer", "")):
            refuse(element, "only a whole file can be included, so this xpointer is not supported.")
        used.add(name)
        survey.check(element, INCLUDE)
        if roots[name].tag not in ROOT_TAGS:
            return [roots[name]]
        # Its children are checked where they come to stand.
        survey.check(replace(roots[name], children=[]), ROOT)
        return roots[name].children

    places = [
        parent
        for root in roots.values()
        for parent in _descendants(root)
        if any(each.tag == "include" for each in parent.children)
    ]
    replacements = {id(each): included(each) for parent in places for each in parent.children if each.tag == "include"}

    def spliced(children: list[Element]) -> list[Element]:
        return [
            inner
            for each in children
            for inner in (spliced(replacements[id(each)]) if each.tag == "include" else [each])
        ]

    tops = [root for name, root in roots.items() if name not in used]
    # Each file is included at most once, so any that a top does not reach are in a circle.
    reached = [each for top in tops for each in _descendants(top)]
    for element in reached:
        reached += [each for inner in replacements.get(id(element), ()) for each in _descendants(inner)]
    if sum(each.tag == "include" for each in reached) < len(replacements):
        refuse(places[0], "its files include each other in a circle.")
    for parent in places:
        parent.children = spliced(parent.children)
    return _checked(tops)


def _checked(tops: list[Element]) -> list[Element]:
    if not all(root.tag in ROOT_TAGS for root in tops):
        raise UgfbnError("Only an Open-PSA model can be split over several files.")
    return tops


def _last_part(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]


def _descendants(root: Element) -> list[Element]:
    found = [root]
    for element in found:
        found += element.children
    return found
