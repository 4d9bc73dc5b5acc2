"""A model's nodes as one network of gates."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import chain

from engine import progress
from engine.errors import LimitError, quoted
from engine.exact.network import Gap, Network, Signal
from engine.exact.rules import add_subsystem
from engine.model.graph import find_modules, inputs_first
from engine.model.model import Model
from engine.schema.levels import Levels

_SECONDS_PER_NODE = 1e-5


@dataclass
class Structure:
    """A network, with each node's signal by name, the components in the order of their leaves, and any gaps."""

    network: Network = field(default_factory=Network)
    signals: dict[str, Signal] = field(default_factory=dict)
    components: list[str] = field(default_factory=list)
    gaps: list[tuple[str, Gap]] = field(default_factory=list)


def build_structure(
    model: Model,
    nodes: Sequence[str],
    levels_of: Callable[[str], Levels],
    last: Collection[str] = (),
    altered: Callable[[Network, str, Signal], Signal] | None = None,
    component_signal: Callable[[Network, str], Signal] | None = None,
    as_read: Callable[[Network, str, Signal], Signal] | None = None,
    add: Callable[[Network, Model, str, Sequence[Signal], list[Gap]], Signal] = add_subsystem,
) -> Structure:
    """Build the network of gates below `nodes`. `levels_of` gives each component's levels.

    Where a rule allows, the inputs in `last` are joined after the others. `altered` may put a gate
    between a subsystem and all that read it. `component_signal` adds each component, in place of one leaf.
    `as_read` may put a gate before each input of the subsystem that it is given. `add` adds each subsystem.
    """
    structure = Structure()
    network, signals = structure.network, structure.signals
    order = inputs_first(nodes, model.inputs)
    progress.step(seconds=len(order) * _SECONDS_PER_NODE)
    uses = Counter(chain.from_iterable(model.subsystems[name].inputs for name in order if name in model.subsystems))
    shared: set[str] = set()
    if uses and max(uses.values()) > 1:
        modules = find_modules(order[::-1], model.inputs)
        shared = {name for name in order if uses[name] > 1 or name not in modules}
    subsystems = model.subsystems
    for name in order:
        try:
            if name not in subsystems and component_signal:
                signals[name] = component_signal(network, name)
                continue
            if name not in subsystems:
                levels = levels_of(name)
                signals[name] = Signal(network.leaf(len(levels)), levels)
                structure.components.append(name)
                continue
            progress.step()
            sources: Sequence[str] = subsystems[name].inputs
            if (shared or last) and subsystems[name].rule not in ("table", "expression", "network"):
                # Private inputs go first, so that together they form one module.
                sources = sorted(sources, key=lambda source: (source in shared, source in last))
            gaps: list[Gap] = []
            inputs = [as_read(network, name, signals[each]) if as_read else signals[each] for each in sources]
            signals[name] = add(network, model, name, inputs, gaps)
            if altered:
                signals[name] = altered(network, name, signals[name])
            structure.gaps += [(name, gap) for gap in gaps]
        except LimitError as error:
            raise LimitError(f"In {quoted(name)}, {error}") from None
    return structure
