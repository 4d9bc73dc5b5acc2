"""Chooses which subsystems are open, and draws the model in one of the views."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from dashboard.pictures import canvas
from dashboard.pictures.blocks import block_diagram
from dashboard.pictures.fault_tree import fault_tree
from dashboard.pictures.network import network
from dashboard.pictures.structure import VIEWS, Structure, Subgraph

FOLD, EVERYTHING = "fold.", "*"
_DRAWERS = {"blocks": block_diagram, "tree": fault_tree, "network": network}
# What a card shows at a size that can still be read, and the most that is drawn at all.
_READABLE_WIDTH, _READABLE_HEIGHT, _MOST_NODES = 1250, 760, 600
_ALWAYS_WHOLE, _MOST_DEPTH = {"blocks": 12, "tree": 16, "network": 45}, 40


class Drawn(NamedTuple):
    """A picture as SVG. `names` are the nodes in it, and `closed` those that show nothing of what is inside."""

    svg: str
    names: tuple[str, ...]
    closed: tuple[str, ...]

    @property
    def nbytes(self) -> int:
        return len(self.svg)


def _opened_by_layers(structure: Structure, root: str, view: str, is_all: bool) -> set[str]:
    """Choose the subsystems to open: whole layers, while the picture can be read.

    The lowest subsystems, which only list parts, are opened last.
    """
    opened = {root}

    def fits(more: set[str]) -> bool:
        subgraph = Subgraph(structure, root, opened | more)
        if is_all or len(subgraph.names) > 80:
            return is_all and len(subgraph.names) <= _MOST_NODES
        box = _DRAWERS[view](subgraph)
        return len(subgraph.names) <= _ALWAYS_WHOLE[view] or (
            box.width <= _READABLE_WIDTH and box.height <= _READABLE_HEIGHT
        )

    for _ in range(_MOST_DEPTH):
        closed = {name for name in Subgraph(structure, root, opened).names if structure.inputs(name)} - opened
        upper = {name for name in closed if any(each in structure.subsystems for each in structure.inputs(name))}
        if not (more := upper or closed) or not fits(more):
            break
        opened |= more
    return opened


def draw(structure: Structure, view: str, folds: Mapping[str, str], wanted: Collection[str] = ()) -> Drawn:
    """Draw a model in one of the views.

    `folds` has "1" or "0" for the subsystems that were folded or opened by hand. `wanted` nodes are always shown.
    """
    ways = [structure.way_to(name) for name in wanted]
    # Far down a deep model, the picture starts part of the way to the first.
    root = ways[0][_MOST_DEPTH] if ways and len(ways[0]) > _MOST_DEPTH else structure.top
    opened = _opened_by_layers(structure, root, view, folds.get(EVERYTHING) == "0")
    opened = (opened | {name for name in folds if folds[name] == "0"}) - {name for name in folds if folds[name] == "1"}
    on_the_way = {name for way in ways for name in way[:_MOST_DEPTH]}
    subgraph = Subgraph(structure, root, opened | on_the_way | {root}, {*wanted, *on_the_way})
    if len(subgraph.names) > 2 * _MOST_NODES:
        subgraph = Subgraph(structure, root, on_the_way | {root}, {*wanted, *on_the_way})
    svg = canvas.document(_DRAWERS[view](subgraph), f"{VIEWS[view]} of {structure.label(root)[:100]}")
    closed = (name for name in subgraph.names if not subgraph.shown_inputs(name)[0])
    return Drawn(svg, tuple(subgraph.names), tuple(closed))


def draw_reduction(structure: Structure, folded: Collection[str]) -> Drawn:
    """Draw the Bayesian network with no bars, and with everything open but for `folded`."""
    opened = _opened_by_layers(structure, structure.top, "network", True) - set(folded)
    subgraph = Subgraph(structure, structure.top, opened)
    return Drawn(canvas.document(network(subgraph, 1.3, False), "Bayesian network"), tuple(subgraph.names), ())
