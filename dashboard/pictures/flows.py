"""A network of links in a block diagram, so that a bridge looks like a bridge."""

from collections import defaultdict
from collections.abc import Callable

from dashboard.pictures import canvas
from dashboard.pictures.canvas import Box, circle, packed, rect, text, wire
from dashboard.pictures.structure import Data


def _layers(node: Data, links: list[Data]) -> dict[str, int]:
    """Return each junction's number of links from the source. The sink comes last."""
    source, sink, beside = str(node.get("source")), str(node.get("sink")), defaultdict(list)
    for link in links:
        beside[link["from"]].append(link["to"])
        beside[link["to"]].append(link["from"])
    layers = {sink: 0, source: 0}
    for start in (source, *beside):
        waiting = [start] if start == source or start not in layers else []
        for junction in waiting:
            layers.setdefault(junction, 1)
            fresh = [each for each in dict.fromkeys(beside[junction]) if each not in layers]
            waiting += fresh
            layers |= dict.fromkeys(fresh, layers[junction] + 1)
    return layers | {sink: max(layers.values()) + 1}


class FlowNetwork:
    """Lays out a network's junctions and links in columns.

    Junctions stand in the even columns. A link's block stands in the column after its first junction, or between its
    two where they share a column. It keeps a place free in each further column that it passes.
    """

    def __init__(self, name: str, node: Data, box_of: Callable[[str], Box]) -> None:
        self._name, self._node = name, node
        self._links = [{**each, "from": str(each["from"]), "to": str(each["to"])} for each in node.get("links", ())]
        self._layers, self._boxes = _layers(node, self._links), [box_of(link["through"]) for link in self._links]
        self._ends = [sorted((link["from"], link["to"]), key=self._layers.__getitem__) for link in self._links]
        self._room = max((2 * max(box.port, box.height - box.port) for box in self._boxes), default=40) + 14
        self._columns: dict[int, list[object]] = defaultdict(list)
        self._heights: dict[object, float] = {}
        self._place_junctions()
        self._place_links()
        self._spans, x = dict[int, tuple[float, float]](), 8.0
        for column, items in sorted(self._columns.items()):
            items.sort(key=self._heights.__getitem__)
            self._heights |= zip(items, packed([self._heights[each] for each in items], self._room), strict=True)
            held = [box.width for at, box in enumerate(self._boxes) if self._passed(at)[0] == column]
            self._spans[column] = (x, max(held, default=0))
            x += self._spans[column][1] + 22
        self._down = self._room / 2 - min(self._heights.values())

    def _passed(self, at: int) -> range:
        first, last = (2 * self._layers[end] for end in self._ends[at])
        return range(first + 1, last) or range(first, first + 1)

    def _place_junctions(self) -> None:
        for junction, layer in self._layers.items():
            self._columns[2 * layer].append(junction)
        for column, junctions in sorted(self._columns.items()):
            is_crossed = any(self._passed(at)[0] == column for at in range(len(self._ends)))
            before = {
                each: [self._heights[one] for one, other in self._ends if other == each and one in self._heights]
                for each in junctions
            }
            junctions.sort(key=lambda each: sum(before[each]) / (len(before[each]) or 1))
            apart = self._room * max(2 * is_crossed, *map(len, before.values()), 1)
            self._heights |= zip(junctions, packed([0.0] * len(junctions), apart), strict=True)

    def _place_links(self) -> None:
        source, sink = str(self._node.get("source")), str(self._node.get("sink"))
        for at, ends in enumerate(self._ends):
            # From the source or to the sink, a link runs level with its other junction.
            inner = [end for end in ends if end not in (source, sink)] or ends
            for column in self._passed(at):
                self._columns[column].append((at, column))
                self._heights[at, column] = sum(self._heights[end] for end in inner) / len(inner)

    def _point(self, junction: str) -> tuple[float, float]:
        left, width = self._spans[2 * self._layers[junction]]
        return left + width / 2, self._heights[junction] + self._down

    def _link(self, at: int) -> tuple[str, str]:
        """Return the SVG of a link's wire, and that of its block."""
        box, passed, (start, end) = self._boxes[at], self._passed(at), map(self._point, self._ends[at])
        way = [
            (self._spans[column][0] + side, self._heights[at, column] + self._down)
            for column in passed
            for side in (-8, self._spans[column][1] + 4)
        ]
        (left, width), y = self._spans[passed[0]], way[0][1]
        way = [(start[0], y)] if start[0] == end[0] else [(way[0][0], start[1]), *way, (way[-1][0], end[1])]
        x = left + (width - box.width) / 2
        # The wire must not show through an open subsystem.
        drawn = rect(x, y - box.port + 8, box.width - 8, box.height - 8, "backing") + box.at(x, y - box.port)
        if self._links[at].get("one_way"):
            (from_x, from_y), (to_x, to_y) = (self._point(self._links[at][key]) for key in ("from", "to"))
            arrow = "→" if to_x > from_x else "←" if to_x < from_x else "↓" if to_y > from_y else "↑"
            drawn += text(x + box.width + 1, y - 5, arrow)
        return wire(start, *way, end), drawn

    def box(self) -> Box:
        drawn, dots = [self._link(at) for at in range(len(self._links))], []
        for junction in self._layers:
            place = f'data-junction="{canvas.attribute(junction)}" data-network="{canvas.attribute(self._name)}"'
            dot = circle(*self._point(junction), 6, "dot", place)
            dots.append(f"<g><title>Junction {canvas.safe(junction)}</title>{dot}</g>")
        start, end = (self._point(str(self._node.get(key))) for key in ("source", "sink"))
        outer = wire((0, start[1]), start) + wire(
            end, (end[0] + 8, end[1]), (end[0] + 8, start[1]), (end[0] + 16, start[1])
        )
        svg = "".join([outer, *(each[0] for each in drawn), *(each[1] for each in drawn), *dots])
        return Box(end[0] + 16, max(self._heights.values()) + self._down + self._room / 2, start[1], svg)
