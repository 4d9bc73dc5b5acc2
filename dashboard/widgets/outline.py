"""Which nodes the diagram and the tree show, as data for outline.js. A large model opens only near the selection."""

from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.visit import Visit
from dashboard.visit.answers import node_chances, weakest_inputs
from dashboard.widgets.scenario_controls import rule_title
from engine.surface import Model, is_group

Branch = dict[str, Any]

_RISK_BOUNDS = (1e-6, 1e-4, 1e-3, 1e-2, 1e-1)
_RISK_TITLES = ("under 10⁻⁶", "10⁻⁶", "0.01%", "0.1%", "1%", "10% or more")
_DIAGRAM_ROWS, _DIAGRAM_DEPTH, _DIAGRAM_INPUTS = 14, 4, 14
_TREE_ROWS, _TREE_DEPTH, _TREE_INPUTS = 0, 8, 100


class Mark(NamedTuple):
    """The chance that colours a node, and the text on it."""

    chance: float
    text: str


def parents(model: Model) -> Mapping[str, str]:
    """Each node's parent on a shortest way to the top."""

    def find() -> dict[str, str]:
        found: dict[str, str] = {}
        waiting = deque([model.top])
        while waiting:
            name = waiting.popleft()
            for source in model.inputs(name):
                if source not in found:
                    found[source] = name
                    waiting.append(source)
        return found

    return model.cached("parents", find)


def _outline(
    model: Model, selected: str, rows: int, depth: int, pick: Callable[[str, str | None], Sequence[str]]
) -> list[Branch]:
    """Opens the way to the selection, then whole layers while they fit in `rows`. The root comes first."""
    path = [selected]
    while path[-1] in parents(model) and len(path) < depth + (selected in model.components):
        path.append(parents(model)[path[-1]])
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
    root["above"] = parents(model).get(root["name"])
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
    return f"in {model.label(parents(model)[name])}" if name in parents(model) else ""


def diagram_data(
    visit: Visit,
    selected: str,
    mark: Callable[[str], Mark | None] | None = None,
    weakness: Callable[[str], float] | None = None,
) -> Branch:
    """By default each node is marked with its chance of failure, and a wide one shows those likeliest to fail."""
    model = visit.model

    def pick(name: str, onward: str | None) -> list[str]:
        inputs = model.inputs(name)
        if len(inputs) <= _DIAGRAM_INPUTS + 1:
            return _limited(inputs, inputs, onward)
        weakest = sorted(inputs, key=weakness, reverse=True) if weakness else weakest_inputs(visit, name)
        return _limited(inputs, weakest[:_DIAGRAM_INPUTS], onward)

    branches = _outline(model, selected, _DIAGRAM_ROWS, _DIAGRAM_DEPTH, pick)
    uses = model.cached("uses", lambda: Counter(n for name in model.below(model.top) for n in model.inputs(name)))
    mark_of = mark or _chances_of_failure(visit, [branch["name"] for branch in branches]).get
    for branch in branches:
        name = branch["name"]
        make_up = _make_up(visit, name)
        branch["detail"] = "" if mark else " · ".join(filter(None, [make_up, "shared" if uses[name] > 1 else ""]))
        if (its := mark_of(name)) and make_up != "not fitted":
            branch |= {"chance": its.text, "risk": sum(its.chance >= bound for bound in _RISK_BOUNDS)}
    return {"kind": "diagram", "roots": branches[:1]}


def _chances_of_failure(visit: Visit, names: list[str]) -> dict[str, Mark]:
    return {name: Mark(chance, wording.chance(chance)) for name, chance in node_chances(visit, names).items()}


def _make_up(visit: Visit, name: str) -> str:
    if component := visit.model.components.get(name):
        count = int(visit.scenario.counts.get(name, component.count))
        return {0: "not fitted", 1: ""}.get(count, f"× {count:,} {rule_title(component.combine, component.k)}")
    subsystem = visit.model.subsystems[name]
    size = f" of {int(visit.scenario.counts[name]):,}" if name in visit.scenario.counts else ""
    return rule_title(subsystem.rule, subsystem.k) + size


def risk_legend() -> Component:
    swatches = [html.Span(title, className=f"swatch risk-{step}") for step, title in enumerate(_RISK_TITLES)]
    return html.Div(swatches, className="legend")
