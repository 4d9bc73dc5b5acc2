"""The Bayesian network: each node once, with a bar for each state, in layers from causes to effects."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dashboard.pictures import canvas
from dashboard.pictures.canvas import Box
from dashboard.pictures.structure import Subgraph

_ACROSS, _ALONG = 8, 34
_SWEEPS, _MOST_LOOSE_INPUTS, _MOST_UNSTAGGERED = 8, 5, 10
_ARROW = (
    '<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto">'
    '<path class="dot" d="M0 0L8 4L0 8Z"/></marker>'
)
Point = tuple[float, float]


class _Item(NamedTuple):
    """What is placed as one: a node, or a grid of those that feed only a single node. `places` are within it."""

    size: Point
    places: dict[str, Point]


def _layers(inputs: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Give each node a layer, as late as its first reader allows. A cycle in a draft is left in the first layer."""
    readers: dict[str, list[str]] = {name: [] for name in inputs}
    for name, sources in inputs.items():
        for source in sources:
            readers[source].append(name)
    layers, waiting = dict.fromkeys(inputs, 0), {name: len(sources) for name, sources in inputs.items()}
    order = [name for name in inputs if not waiting[name]]
    for name in order:
        for reader in readers[name]:
            layers[reader], waiting[reader] = max(layers[reader], layers[name] + 1), waiting[reader] - 1
            order += [reader] * (not waiting[reader])
    for name in reversed(order):
        layers[name] = min((layers[reader] - 1 for reader in readers[name]), default=layers[name])
    return layers


def _spread(wanted: list[float], sizes: list[float]) -> list[float]:
    """Return the centres nearest to those wanted that keep their order and do not overlap."""
    offsets = [sum(sizes[:at]) + size / 2 + at * _ACROSS for at, size in enumerate(sizes)]
    runs: list[list[float]] = []
    for each, offset in zip(wanted, offsets, strict=True):
        runs.append([each - offset])
        while runs[1:] and sum(runs[-2]) / len(runs[-2]) > sum(runs[-1]) / len(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    return [
        mean + offset for mean, offset in zip((sum(run) / len(run) for run in runs for _ in run), offsets, strict=True)
    ]


def _staggered(own: Sequence[str], boxes: Mapping[str, Box], axis: int) -> _Item:
    """Place nodes in two rows, as bricks are laid, so that the far row's arrows pass between the near row's nodes."""
    cell = max(boxes[each].width for each in own) + 6, max(boxes[each].height for each in own) + 4
    steps = {each: (1 - at % 2, at / 2) for at, each in enumerate(own)}
    places = {each: (step[axis] * cell[0], step[1 - axis] * cell[1]) for each, step in steps.items()}
    return _Item((max(x for x, _ in places.values()) + cell[0], max(y for _, y in places.values()) + cell[1]), places)


def _items(
    inputs: dict[str, list[str]], boxes: Mapping[str, Box], axis: int
) -> tuple[dict[str, _Item], dict[str, list[str]]]:
    """Group the nodes into items, and return those and each one's inputs. An item goes by its first node's name."""
    items = {name: _Item((box.width, box.height), {name: (0, 0)}) for name, box in boxes.items()}
    uses, links = [source for sources in inputs.values() for source in sources], dict(inputs)
    for name, sources in inputs.items():
        own = [each for each in sources if not inputs[each] and uses.count(each) == 1]
        if len(own) > _MOST_LOOSE_INPUTS or (len(own) > 2 and len(boxes) > 40):
            width, height = boxes[own[0]].width + 6, max(boxes[each].height for each in own) + 4
            across = max(round(math.sqrt(len(own) * height / width)), 1)
            places = {each: (at % across * width, at // across * height) for at, each in enumerate(own)}
            items[own[0]] = _Item((across * width, math.ceil(len(own) / across) * height), places)
        elif len(own) > 2 and len(boxes) > _MOST_UNSTAGGERED:
            items[own[0]] = _staggered(own, boxes, axis)
        else:
            continue
        links[name] = [each for each in sources if each not in own[1:]]
        for each in own[1:]:
            del items[each], links[each]
    return items, links


def _placed(items: Mapping[str, _Item], links: Mapping[str, Sequence[str]], axis: int) -> dict[str, Point]:
    """Return each node's corner. Layers follow one another along `axis`, which is 0 for x and 1 for y."""
    layers, beside = _layers(links), {name: list(sources) for name, sources in links.items()}
    for name, sources in links.items():
        for source in sources:
            beside[source].append(name)
    rows = [[name for name in items if layers[name] == layer] for layer in sorted(set(layers.values()))]
    middles = dict.fromkeys(items, 0.0)
    for sweep in range(_SWEEPS + 1):
        for row in rows if sweep % 2 else rows[::-1]:
            pulls = {name: [each for each in beside[name] if sweep or layers[each] > layers[name]] for name in row}
            wanted = {
                name: sum(middles[each] for each in its) / len(its) if its else middles[name]
                for name, its in pulls.items()
            }
            row.sort(key=lambda name: round(wanted[name], 3))
            middles |= zip(
                row, _spread([wanted[name] for name in row], [items[name].size[1 - axis] for name in row]), strict=True
            )
    least, along, corners = (
        min(middles[name] - each.size[1 - axis] / 2 for name, each in items.items()),
        0.0,
        dict[str, Point](),
    )
    for row in rows:
        depth = max(items[name].size[axis] for name in row)
        for name in row:
            size, places = items[name]
            corner = (along + depth - size[axis], middles[name] - size[1 - axis] / 2 - least)[:: 1 - 2 * axis]
            corners |= {each: (corner[0] + x, corner[1] + y) for each, (x, y) in places.items()}
        along += depth + _ALONG
    return corners


def _arrow(start: Point, end: Point, axis: int) -> str:
    half = (start[axis] + end[axis]) / 2
    bends = [(half, y) if axis == 0 else (x, half) for x, y in (start, end)]
    points = " ".join(f"{x:.1f} {y:.1f}" for x, y in (*bends, end))
    return f'<path class="wire" marker-end="url(#arrow)" d="M{start[0]:.1f} {start[1]:.1f}C{points}"/>'


def network(subgraph: Subgraph, aspect: float = 1.6, has_bars: bool = True) -> Box:
    """Draw the Bayesian network across or down, whichever fills more of a frame `aspect` times as wide as high."""
    inputs = {name: subgraph.shown_inputs(name)[0] for name in subgraph.names}
    boxes = {name: canvas.block(subgraph, name, has_bars) for name in inputs}
    for name in subgraph.names:
        if more := subgraph.shown_inputs(name)[1]:
            inputs |= {name: [*inputs[name], f"\0{name}"], f"\0{name}": []}
            boxes[f"\0{name}"] = canvas.note_block(f"{more:,} more")

    def size_of(corners: Mapping[str, Point]) -> Point:
        ends = [(corners[name][0] + box.width, corners[name][1] + box.height) for name, box in boxes.items()]
        return max(x for x, _ in ends), max(y for _, y in ends)

    layouts = [_placed(*_items(inputs, boxes, axis), axis) for axis in (0, 1)]
    axis = min((0, 1), key=lambda each: max(size_of(layouts[each])[0] / aspect, size_of(layouts[each])[1]))
    corners = layouts[axis]

    def side(name: str, is_out: bool) -> Point:
        (x, y), box = corners[name], boxes[name]
        if axis == 0:
            return x + canvas.WIDTH * is_out, y + box.port
        return x + canvas.WIDTH / 2, y + (box.height if is_out else 2 * canvas.COPY_OFFSET)

    arrows = (_arrow(side(source, True), side(name, False), axis) for name in inputs for source in inputs[name])
    width, height = size_of(corners)
    return Box(width, height, 0, "".join([_ARROW, *arrows, *(box.at(*corners[name]) for name, box in boxes.items())]))
