"""The fault tree: each node's failure above the gate that causes it."""

import itertools

from dashboard.pictures import canvas
from dashboard.pictures.canvas import Box, circle, rect, text, wire
from dashboard.pictures.structure import Structure, Subgraph

_GAP, _GATE = 10, 34
_MOST_IN_A_ROW, _MOST_IN_A_COLUMN = 2, 5
_OR = "M-17 34Q0 24 17 34Q17 10 0 0Q-17 10-17 34Z"
_AND = "M-16 32H16V16A16 16 0 0 0-16 16Z"
_TRANSFER = "M0 0L12 18H-12Z"
_WORDS = {"sum": "Σ", "table": "table", "expression": "f(x)", "network": "flow"}


def _shape(outline: str, x: float, y: float) -> str:
    return f'<path class="gate" transform="translate({x:g} {y:g})" d="{outline}"/>'


def _gate(structure: Structure, name: str, x: float, y: float) -> str:
    """Draw a subsystem's gate. A series fails if any input does, and a vote if more than its spares do."""
    rule, size = structure.rule(name), len(structure.inputs(name))
    if rule in _WORDS:
        title, drawn = rule, rect(x - 22, y + 4, 44, 26, "gate") + text(x, y + 21, _WORDS[rule], "", "middle")
    elif rule == "parallel":
        title, drawn = "AND", _shape(_AND, x, y)
    elif rule == "k_of_n":
        needed = structure.node(name).get("k")
        title = f"{size - needed + 1 if isinstance(needed, int) else '?'}/{size}"
        drawn = _shape(_OR, x, y) + text(x, y + 24, title, "small", "middle")
    else:
        tail = f'<path class="wire" transform="translate({x:g} {y:g})" d="M-17 39Q0 29 17 39"/>' * (rule == "xor")
        title, drawn = "XOR" if tail else "OR", _shape(_OR, x, y) + tail
    return f'<g data-gate="{title}"><title>{title}</title>{drawn}</g>'


class _Drawer:
    def __init__(self, subgraph: Subgraph) -> None:
        self._subgraph, self._drawn = subgraph, set[str]()

    def _is_leaf(self, name: str) -> bool:
        return name not in self._subgraph.opened or not self._subgraph.structure.inputs(name) or name in self._drawn

    def _leaf(self, name: str) -> Box:
        """Draw a leaf. A circle marks a basic event, and a triangle a branch that is folded or drawn elsewhere."""
        own, x = canvas.block(Subgraph(self._subgraph.structure, self._subgraph.root, ()), name), canvas.WIDTH / 2
        is_basic = name in self._subgraph.structure.components
        below = circle(x, own.height + 9, 9, "gate") if is_basic else _shape(_TRANSFER, x, own.height)
        return Box(own.width, own.height + 19, x, own.svg + below)

    def _column(self, boxes: list[Box]) -> Box:
        """Hang many events one under another from a rail, to keep the tree narrow."""
        tops = [0.0, *itertools.accumulate(box.height for box in boxes)]
        wires = [wire((0, 0), (0, y + 24), (10, y + 24)) for y in tops[:-1]]
        parts = (box.at(10, y) for box, y in zip(boxes, tops, strict=False))
        return Box(max(box.width for box in boxes) + 10, tops[-1], 0, "".join([*wires, *parts]))

    def box(self, name: str) -> Box:
        if self._is_leaf(name):
            return self._leaf(name)
        self._drawn.add(name)
        (inputs, more), branches, leaves = self._subgraph.shown_inputs(name), list[Box](), list[Box]()
        for each in inputs:
            (leaves if self._is_leaf(each) else branches).append(self.box(each))
        leaves += [canvas.note_block(f"{more:,} more")._replace(port=canvas.WIDTH / 2)] * bool(more)
        if len(leaves) > _MOST_IN_A_ROW and (branches or len(leaves) > 4):
            size = -(-len(leaves) // -(-len(leaves) // _MOST_IN_A_COLUMN))
            size = min(size, -(-len(leaves) // 3)) if not branches else size
            leaves = [self._column(leaves[at : at + size]) for at in range(0, len(leaves), size)]
        boxes, own = [*leaves, *branches], canvas.block(self._subgraph, name)
        lefts = [0.0, *itertools.accumulate(box.width + _GAP for box in boxes)]
        middle = (boxes[0].port + lefts[-2] + boxes[-1].port) / 2
        shift, rail = max(canvas.WIDTH / 2 - middle, 0), own.height + _GATE + 16
        x, ports = middle + shift, [left + shift + box.port for left, box in zip(lefts, boxes, strict=False)]
        wires = [wire((x, own.height), (x, rail)), wire((ports[0], rail), (ports[-1], rail))]
        wires += [wire((port, rail), (port, rail + 12)) for port in ports]
        parts = [box.at(left + shift, rail + 4) for left, box in zip(lefts, boxes, strict=False)]
        parts += [own.at(x - canvas.WIDTH / 2, 0), _gate(self._subgraph.structure, name, x, own.height + 4)]
        width = max(lefts[-1] - _GAP + shift, x - canvas.WIDTH / 2 + own.width)
        return Box(width, rail + 4 + max(box.height for box in boxes), x, "".join([*wires, *parts]))


def fault_tree(subgraph: Subgraph) -> Box:
    return _Drawer(subgraph).box(subgraph.root)
