"""The block diagram: series from left to right, redundancy stacked, and networks as networks."""

import math
from collections.abc import Sequence

from dashboard.pictures import canvas
from dashboard.pictures.canvas import Box, circle, rect, text, wire
from dashboard.pictures.flows import FlowNetwork
from dashboard.pictures.structure import Data, Subgraph

_GAP, _ROW_GAP, _PAD, _TITLE = 16, 6, 10, 20
_WIDEST_ROW, _TALLEST_STACK = 760, 6
_SIGNS = {"sum": "Σ", "xor": "xor", "table": "table", "expression": "f(x)"}


def _in_a_row(boxes: Sequence[Box]) -> Box:
    port, x, parts = max(box.port for box in boxes), 0.0, []
    for box in boxes:
        parts.append(box.at(x, port - box.port))
        x += box.width + _GAP
    height = max(port - box.port + box.height for box in boxes)
    ends = [sum(each.width + _GAP for each in boxes[: at + 1]) for at in range(len(boxes) - 1)]
    return Box(x - _GAP, height, port, "".join([*(wire((end - _GAP - 8, port), (end, port)) for end in ends), *parts]))


def _series(boxes: Sequence[Box]) -> Box:
    """Lay out boxes in series. A long series runs on over several rows, as text does."""
    total, tallest = sum(box.width + _GAP for box in boxes), max(box.height for box in boxes)
    limit, rows = max(_WIDEST_ROW, math.sqrt(1.7 * total * (tallest + 24))), list[list[Box]]([[]])
    limit = total / math.ceil(total / limit) + max(box.width for box in boxes) / 2 if total > limit else total
    for box in boxes:
        if rows[-1] and sum(each.width + _GAP for each in (*rows[-1], box)) > limit:
            rows.append([])
        rows[-1].append(box)
    if len(rows) == 1:
        return _in_a_row(boxes)
    laid, y, wires, parts = [_in_a_row(row) for row in rows], 0.0, [], []
    width = max(row.width for row in laid) + 36
    for row, after in zip(laid, [*laid[1:], None], strict=True):
        parts.append(row.at(12, y))
        end, below = (row.width + 4, y + row.port), y + row.height + 9
        onward = (
            [
                (width - 16, end[1]),
                (width - 16, below),
                (2, below),
                (2, below + 7 + after.port),
                (12, below + 7 + after.port),
            ]
            if after
            else [(width - 6, end[1]), (width - 6, laid[0].port), (width, laid[0].port)]
        )
        wires.append(wire(end, *onward))
        y = below + 7
    return Box(width, y - 16, laid[0].port, "".join([wire((0, laid[0].port), (12, laid[0].port)), *wires, *parts]))


def _junction(x: float, y: float, sign: str) -> tuple[str, float]:
    """Return the SVG and the width of the sign where branches meet by a rule other than parallel."""
    width = max(canvas.width_of(sign, 11) + 10, 26)
    return rect(x, y - 13, width, 26, "gate", 13) + text(x + width / 2, y + 4, sign, "", "middle"), width


def _stack(boxes: Sequence[Box], sign: str) -> Box:
    """Lay out redundant boxes one above another. A tall stack stands in several columns, between the same two rails."""
    height = sum(box.height + _ROW_GAP for box in boxes)
    wanted = math.sqrt(1.3 * height / (max(box.width for box in boxes) + 36)) if len(boxes) > _TALLEST_STACK else 1
    per_column = math.ceil(len(boxes) / max(round(wanted), 1))
    columns = [boxes[at : at + per_column] for at in range(0, len(boxes), per_column)]
    top = 10.0 * (len(columns) > 1)
    bottom = max(sum(box.height + _ROW_GAP for box in column) for column in columns) - _ROW_GAP + 2 * top
    x, wires, parts, rails = 6.0, [], [], []
    for column in columns:
        right, y, ports = x + max(box.width for box in column) + 22, top, []
        for box in column:
            ports.append(y + box.port)
            wires += [
                wire((x, ports[-1]), (x + 12, ports[-1])),
                wire((x + box.width + 4, ports[-1]), (right, ports[-1])),
            ]
            parts.append(box.at(x + 12, y))
            y += box.height + _ROW_GAP
        wires += [
            wire((x, 2 if top else ports[0]), (x, ports[-1])),
            wire((right, ports[0]), (right, bottom if top else ports[-1])),
        ]
        rails.append((x, right, (ports[0] + ports[-1]) / 2))
        x = right + 14
    port, end = rails[0][2], rails[-1][1]
    if top:
        wires += [wire((6, 2), (rails[-1][0], 2)), wire((rails[0][1], bottom), (end, bottom), (end, port))]
    junction, width = _junction(end + 8, port, sign) if sign else ("", -4)
    wires += [wire((0, port), (6, port)), wire((end, port), (end + width + 12, port))]
    return Box(end + width + 12, bottom, port, "".join([*wires, *parts, junction]))


class _Drawer:
    def __init__(self, subgraph: Subgraph) -> None:
        self._subgraph, self._structure, self._drawn = subgraph, subgraph.structure, set[str]()

    def box(self, name: str) -> Box:
        subgraph, rule = self._subgraph, self._structure.rule(name)
        # A shared subsystem is drawn open once, which also ends any cycle in a draft.
        if name not in subgraph.opened or not rule or name in self._drawn:
            part = self._structure.components.get(name, {})
            own = canvas.block(Subgraph(self._structure, subgraph.root, ()), name)
            return self._with_vote(own, name, part) if part.get("combine") == "k_of_n" else own
        self._drawn.add(name)
        inputs, more = subgraph.shown_inputs(name)
        if rule == "network" and inputs:
            return self._framed(name, FlowNetwork(name, self._structure.node(name), self.box).box())
        boxes = [*map(self.box, inputs), *[canvas.note_block(f"{more:,} more")] * bool(more)]
        sign = (
            f"{self._structure.node(name).get('k', '?')}/{len(inputs) + more}"
            if rule == "k_of_n"
            else _SIGNS.get(rule, "")
        )
        boxes = boxes or [canvas.note_block("nothing yet")]
        return self._framed(name, _series(boxes) if rule == "series" else _stack(boxes, sign))

    def _with_vote(self, box: Box, name: str, part: Data) -> Box:
        x, sign = box.width + 8, f"{part.get('k', '?')}/"
        vote = rect(x, box.port - 13, 40, 26, "gate", 13) + text(
            x + 20, box.port + 4, f"{sign}{self._structure.copies(name)}", "", "middle"
        )
        marked = f'<g data-vote="{canvas.attribute(name)}">{vote}</g>'
        return box._replace(width=x + 44, svg=wire((x - 16, box.port), (x + 44, box.port)) + box.svg + marked)

    def _framed(self, name: str, inner: Box) -> Box:
        width = max(inner.width + 2 * _PAD, 200)
        title = canvas.wrapped(self._structure.label(name), width - 112, 12, 3)
        tags = ", ".join(self._structure.tags(name))
        top = _TITLE + canvas.LINE * (len(title) - 1) + canvas.SMALL_LINE * bool(tags)
        height, port, left = top + inner.height + _PAD, top + inner.port, (width - inner.width) / 2
        parts = [
            rect(0, 0, width, height, "frame", 8),
            *(text(8, 15 + canvas.LINE * at, line, "name") for at, line in enumerate(title)),
        ]
        parts += [text(8, top - 5, tags, "small") * bool(tags), text(width - 12, 15, "", "chance", "end")]
        frame = canvas.node_group(
            self._subgraph, name, "group", [*parts, canvas.fold_button(self._subgraph, name, width - 2, 2)]
        )
        wires = wire((0, port), (left, port)) + wire((left + inner.width - 8, port), (width, port))
        return Box(
            width, height + 4, port + 4, f'<g transform="translate(0 4)">{frame}{wires}{inner.at(left, top)}</g>'
        )


def block_diagram(subgraph: Subgraph) -> Box:
    inner = _Drawer(subgraph).box(subgraph.root)
    ends = (circle(x, inner.port, 4, "dot") for x in (0, inner.width + 28))
    wires = wire((0, inner.port), (14, inner.port)) + wire(
        (inner.width + 6, inner.port), (inner.width + 28, inner.port)
    )
    return Box(inner.width + 28, inner.height, inner.port, wires + "".join(ends) + inner.at(14, 0))
