"""What a picture shows of a model's data, which may be a draft with problems."""

from collections import Counter, deque
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

from engine.surface import written_to_share_a_load

Data = dict[str, Any]
VIEWS = {"blocks": "Block diagram", "tree": "Fault tree", "network": "Bayesian network", "outline": "Outline"}
_MOST_INPUTS, _MOST_STATES = 40, 6
_JOINED = {"parallel": "in parallel", "series": "in series", "sum": "add up", "standby": "on standby", "xor": "by xor"}


class Structure:
    """A model's nodes and how they are joined, whatever is open in the picture."""

    def __init__(self, data: Data) -> None:
        self.data, self.top = data, str(data.get("top", ""))
        self.components: Data = data.get("components", {})
        self.subsystems: Data = data.get("subsystems", {})

    def __contains__(self, name: object) -> bool:
        return name in self.components or name in self.subsystems

    def node(self, name: str) -> Data:
        return self.subsystems.get(name) or self.components.get(name) or {}

    def label(self, name: str) -> str:
        return str(self.node(name).get("label") or name)

    def rule(self, name: str) -> str:
        return self.subsystems[name]["rule"] if name in self.subsystems else ""

    def inputs(self, name: str) -> list[str]:
        return list(dict.fromkeys(self.subsystems[name]["inputs"])) if name in self.subsystems else []

    @cached_property
    def parents(self) -> dict[str, str]:
        """Each node's parent on a shortest way to the top."""
        found, waiting = dict[str, str](), deque([self.top])
        while waiting:
            name = waiting.popleft()
            for source in self.inputs(name):
                if source not in found and source != self.top:
                    found[source] = name
                    waiting.append(source)
        return found

    @cached_property
    def uses(self) -> Counter[str]:
        return Counter(source for name in self.subsystems for source in self.inputs(name))

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for key, word in (("common_causes", "common cause"), ("crews", "crew")):
            for title, group in self.data.get(key, {}).items():
                for name in group["members"]:
                    found.setdefault(name, []).append(f"{word}: {title}")
        return found

    @cached_property
    def suited_view(self) -> str:
        if self.data.get("view") in VIEWS:
            return self.data["view"]
        if self.rule(self.top) == "table":
            return "network"
        return "tree" if sum(times > 1 for times in self.uses.values()) > 10 else "blocks"

    def way_to(self, name: str) -> list[str]:
        """Return the subsystems above a node, nearest first."""
        way = []
        while name in self.parents:
            name = self.parents[name]
            way.append(name)
        return way

    def copies(self, name: str) -> int:
        count = self.components.get(name, {}).get("count", 1)
        return count if isinstance(count, int) else 1

    def tags(self, name: str) -> list[str]:
        """Return the small lines under a node's name."""
        node, tags = self.node(name), []
        if name in self.components:
            level = node.get("level", 1)
            has_size = isinstance(level, int | float) and level != 1
            tags += [f"{level:,.6g} {self.data.get('level_unit', '')}".strip()] if has_size else []
            tags += ["share a load"] * written_to_share_a_load(node)
        return [*filter(None, tags), *["shared"] * (self.uses[name] > 1), *self.groups.get(name, ())]

    def joined(self, name: str) -> str:
        """Say how a component's copies join, if it has several or may get them. It is shown only while it has."""
        node = self.components.get(name, {})
        if self.copies(name) == 1 and not node.get("count_range"):
            return ""
        rule = node.get("combine", "parallel")
        return f"{node.get('k', 1)} needed" if rule == "k_of_n" else _JOINED.get(rule, "")

    def states(self, name: str) -> list[str]:
        """Return the titles of a node's bars, best first. If there are none, it is drawn with two unnamed bars."""
        node = self.node(name)
        states = node.get("states") or []
        if name in self.components:
            named = {
                each.get("level"): each.get("name") for each in states if isinstance(each.get("level"), int | float)
            }
            is_whole = node.get("combine") not in ("sum", "xor") and all(named.values()) and len(named) == len(states)
            states = [named[level] for level in sorted(named)] if is_whole else []
        return [*map(str, states[::-1])] if 1 < len(states) <= _MOST_STATES else []


class Subgraph:
    """The part of a structure that is in view. `wanted` nodes are shown even in a subsystem that is cut short."""

    def __init__(self, structure: Structure, root: str, opened: Collection[str], wanted: Collection[str] = ()) -> None:
        self.structure, self.root, self.opened, self._wanted = structure, root, opened, wanted

    def shown_inputs(self, name: str) -> tuple[list[str], int]:
        """Return the inputs of a node that are shown, and how many more it has."""
        inputs = self.structure.inputs(name) if name in self.opened else []
        if self.structure.rule(name) == "network":
            return inputs, 0
        shown = [each for at, each in enumerate(inputs) if at < _MOST_INPUTS or each in self._wanted]
        return shown, len(inputs) - len(shown)

    @cached_property
    def names(self) -> Mapping[str, None]:
        found, waiting = {self.root: None}, [self.root]
        for name in waiting:
            fresh = [each for each in self.shown_inputs(name)[0] if each not in found]
            waiting += fresh
            found.update(dict.fromkeys(fresh))
        return found
