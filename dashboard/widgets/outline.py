"""Which nodes the outline and the tree show, as data for outline.js. A large model opens only near the selection."""

from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from dashboard.visit import Visit
from dashboard.visit.answers import weakest_inputs
from dashboard.widgets.marks import Mark, structure_of
from dashboard.widgets.node_descriptions import rule_title
from engine.surface import Model, is_group

Branch = dict[str, Any]

_DIAGRAM_ROWS, _DIAGRAM_DEPTH, _DIAGRAM_INPUTS = 14, 4, 14
_TREE_ROWS, _TREE_DEPTH, _TREE_INPUTS = 0, 8, 100


def _outline(
    model: Model, selected: str, rows: int, depth: int, pick: Callable[[str, str | None], Sequence[str]]
) -> list[Branch]:
    """Return the outline's branches, the root first.

    It opens the way to the selection, then whole layers while they fit in `rows`.
    """
    path = [selected]
    while path[-1] in structure_of(model).parents and len(path) < depth + (selected in model.components):
        path.append(structure_of(model).parents[path[-1]])
    next_on_path = dict(zip(path[1:], path, strict=False))
    root: Branch = {"name": path[-1], "on_path": True}
    branches, layer, row_count = [root], [root], 1
    for _ in range(depth):
        others = [branch for branch in layer if not branch["on_path"] and model.inputs(branch["name"])]
        opened = [branch for branch in layer if branch["on_path"]]
        for wanted in (others, [branch for branch in others if not is_group(model, branch["name"])]):
            if row_count + sum(max(len(model.inputs(b["name"])) - 1, 0) for b in opened + wanted) <= rows:
                opened += wanted
                break
        layer = []
        for branch in opened:
            onward = next_on_path.get(branch["name"]) if branch["on_path"] else None
            names = pick(branch["name"], onward)
            branch["inputs"] = [{"name": name, "on_path": name == onward} for name in names]
            branch["hidden"] = len(set(model.inputs(branch["name"]))) - len(names)
            row_count += max(len(names) - 1, 0)
            layer += branch["inputs"]
        branches += layer
    for branch in branches:
        name = branch["name"]
        branch |= {
            "label": model.label(name),
            "selected": name == selected,
            "opens": bool(model.inputs(name)),
        }
    root["above"] = structure_of(model).parents.get(root["name"])
    return branches


def _limited(names: Sequence[str], wanted: Sequence[str], onward: str | None) -> list[str]:
    kept = {*wanted, onward}
    return [name for name in dict.fromkeys(names) if name in kept]


def tree_data(visit: Visit, selected: str) -> Branch:
    model, words = visit.model, visit.search.casefold().split()
    if not words:

        def pick(name: str, onward: str | None) -> list[str]:
            return _limited(model.inputs(name), model.inputs(name)[:_TREE_INPUTS], onward)

        return {"kind": "tree", "roots": _outline(model, selected, _TREE_ROWS, _TREE_DEPTH, pick)[:1]}
    matches = [
        name
        for name in model.below(model.top)
        if all(word in f"{name} {model.label(name)}".casefold() for word in words)
    ]
    roots = [
        {
            "name": name,
            "label": model.label(name),
            "selected": name == selected,
            "detail": _place(model, name),
        }
        for name in islice(matches, _TREE_INPUTS)
    ]
    note = "Nothing matches." if not matches else f"{len(matches) - len(roots):,} more. Type more of the name."
    return {"kind": "tree", "roots": roots, "note": note if len(matches) != len(roots) or not matches else ""}


def _place(model: Model, name: str) -> str:
    return f"in {model.label(structure_of(model).parents[name])}" if name in structure_of(model).parents else ""


class Outlined(NamedTuple):
    """The branches that the outline shows, the root first."""

    branches: list[Branch]

    @property
    def names(self) -> list[str]:
        return [branch["name"] for branch in self.branches]

    @property
    def closed(self) -> list[str]:
        return [branch["name"] for branch in self.branches if not branch.get("inputs")]


def outline_data(visit: Visit, selected: str) -> Outlined:
    """Return the outline round the selected node. A wide node shows the inputs that are likeliest to fail."""
    model = visit.model

    def pick(name: str, onward: str | None) -> list[str]:
        inputs = model.inputs(name)
        is_narrow = len(inputs) <= _DIAGRAM_INPUTS + 1
        return _limited(inputs, inputs if is_narrow else weakest_inputs(visit, name)[:_DIAGRAM_INPUTS], onward)

    branches = _outline(model, selected, _DIAGRAM_ROWS, _DIAGRAM_DEPTH, pick)
    for branch in branches:
        is_shared = structure_of(model).uses[branch["name"]] > 1
        branch["detail"] = " · ".join(filter(None, [_make_up(visit, branch["name"]), "shared" * is_shared]))
    return Outlined(branches)


def with_marks(outline: Outlined, marks: Mapping[str, Mark]) -> Branch:
    for branch in outline.branches:
        mark = marks.get(branch["name"], {})
        branch |= {"chance": mark.get("text"), "step": mark.get("step", 0), "lit": mark.get("lit") or mark.get("added")}
    return {"kind": "diagram", "roots": outline.branches[:1]}


def _make_up(visit: Visit, name: str) -> str:
    if component := visit.model.components.get(name):
        count = int(visit.scenario.counts.get(name, component.count))
        return {0: "", 1: ""}.get(count, f"× {count:,} {rule_title(component.combine, component.k)}")
    subsystem = visit.model.subsystems[name]
    size = f" of {int(visit.scenario.counts[name]):,}" if name in visit.scenario.counts else ""
    return rule_title(subsystem.rule, subsystem.k) + size
