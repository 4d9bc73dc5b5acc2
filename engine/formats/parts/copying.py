"""Writes out an assembly that is fitted several times."""

from collections.abc import Collection
from typing import Any

from engine import limits
from engine.errors import LimitError
from engine.schema.units import plain

Data = dict[str, Any]


class Nodes:
    """A model's nodes while they are being built, with the line that each came from."""

    def __init__(self) -> None:
        self.components: Data = {}
        self.subsystems: Data = {}
        self.lines: dict[str, int] = {}
        self._taken: set[str] = set()

    def reserve(self, name: str, line: int) -> str:
        """Take and return a name for a node: this one, or one like it that is free."""
        while (key := plain(name)) in self._taken:
            name += "+"
        self._taken.add(key)
        self.lines[name] = line
        return name

    def scale(self, names: list[str], times: int) -> bool:
        """Multiply the counts of an assembly's parts, if all are in series, and return whether they were.

        In series, more of the assembly is just more of each part.
        """
        parts = [self.components[name] for name in names if name in self.components]
        is_series = all(self.subsystems[name]["rule"] == "series" for name in names if name in self.subsystems)
        if not is_series or any(
            (part["count"] > 1 and part["combine"] != "series")
            or "count_range" in part
            or part["count"] * times > limits.COUNT
            for part in parts
        ):
            return False
        for part in parts:
            part |= {"count": part["count"] * times, "combine": "series"}
            part.pop("k", None)
        return True

    def repeat(self, names: list[str], times: int) -> list[str]:
        """Replace these nodes by numbered copies, and return the copies of the first."""
        if len(self.components) + len(self.subsystems) + len(names) * (times - 1) > limits.NODES:
            raise LimitError(f"its {times:,} copies would take the model past the limit of {limits.NODES:,} nodes.")
        tops = []
        for number in range(1, times + 1):
            copies = {name: self.reserve(f"{name} #{number}", self.lines[name]) for name in names}
            for name, copy in copies.items():
                if name in self.components:
                    self.components[copy] = dict(self.components[name])
                else:
                    inputs = [copies.get(each, each) for each in self.subsystems[name]["inputs"]]
                    self.subsystems[copy] = {**self.subsystems[name], "inputs": inputs}
            tops.append(copies[names[0]])
        for name in names:
            (self.components if name in self.components else self.subsystems).pop(name)
        return tops

    def owned_by(self, top: str, shared: Collection[str]) -> list[str]:
        """Return `top` and all nodes below it, but for the parts that are shared with the rest of the system."""
        names, seen = [top], {top}
        for name in names:
            fresh = [
                each
                for each in self.subsystems.get(name, {}).get("inputs", ())
                if each not in seen and each not in shared
            ]
            names += fresh
            seen.update(fresh)
        return names
