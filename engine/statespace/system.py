"""The independent processes in a model, each a small chain, and the gates that lead from their states to a level."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from engine import limits, progress
from engine.behaviours.process import Process, Step, process_of
from engine.behaviours.registry import behaviour_of
from engine.errors import LimitError
from engine.exact.network import Network, Signal
from engine.exact.rules import add_levels, add_plain_rule
from engine.exact.structure import build_structure
from engine.exact.thresholds import Thresholds
from engine.leaves.component import component_distribution, component_levels, own_factors
from engine.leaves.dependent import letters_at, split_at
from engine.leaves.queues import REPAIR, Copies, Queue, copies_of, crew_queue, queue_of
from engine.markov.ctmc import Chain
from engine.model.batch import Batch
from engine.model.common_cause import expanded
from engine.model.crews import JointBlock
from engine.model.model import Model
from engine.model.shocks import shares_by_size
from engine.schema.fields import Component
from engine.schema.levels import Level, Levels

_MOST_SEPARATE_COPIES, _MOST_COPIES_WITH_GAMMA = 1000, 10
_SYMMETRIC = ("series", "parallel", "sum", "k_of_n", "xor")


def _lumped(one: Process, part: Component, count: int) -> Process:
    """Return the process of a part's identical copies, whose state is how many of them are in each state."""
    if math.comb(one.chain.size + count - 1, count) * count > 10 * limits.CREW_STATES:
        raise LimitError("a component has too many copies and states")
    states = list(itertools.combinations_with_replacement(range(one.chain.size), count))
    number, steps = {state: at for at, state in enumerate(states)}, []
    for source, target, rate, is_repair in zip(*one.chain[1:], one.is_repair, strict=True):
        for state in (state for state in states if source in state):
            at = state.index(source)
            after = tuple(sorted((*state[:at], target, *state[at + 1 :])))
            steps.append(Step(number[state], number[after], rate * state.count(source), is_repair))
    ways = (math.factorial(count) // math.prod(map(math.factorial, Counter(each).values())) for each in states)
    start = [way * math.prod(one.start[list(state)]) for way, state in zip(ways, states, strict=True)]
    jumps = [
        each._replace(target=np.array([number[tuple(sorted(each.target[list(state)]))] for state in states]))
        for each in one.jumps
    ]
    levels = tuple(_joined_level(part, [one.levels[each] for each in state]) for state in states)
    return process_of(levels, steps, start, jumps)


def _joined_level(part: Component, levels: list[Level]) -> Level:
    if part.combine in ("sum", "xor"):
        return sum(levels) if part.combine == "sum" else int(levels.count(0) != 1)
    return sorted(levels)[-(len(levels) if part.combine == "series" else part.k or 1)]


class System:
    """A model at one point of a batch, as independent processes and a network of gates whose leaves they are, in order.

    `signal` is the least level among `nodes`, which are those of the model with its common causes and crews written
    out. Levels that meet the same `demands` may be merged.
    """

    def __init__(self, model: Model, batch: Batch, nodes: Sequence[str], demands: Levels) -> None:
        expansion, point = expanded(model), batch.part(0, 1)
        self._model, self._batch = expansion.model, expansion.batch(point)
        self.processes: list[Process] = []
        self.ageing_parts: list[str] = []
        self._made: dict[object, int] = {}
        self._layers: dict[int, list[tuple[object, int, list[float], float]]] = {}
        for at, group in enumerate(expansion.groups):
            rates: dict[tuple[str, ...], list[float]] = {}
            by_event = group.shock_rates(point)
            # The weakest shocks first, which are those that fail the fewest.
            listed = [(number, layer, float(rate[0])) for number in by_event for layer, rate in by_event[number]]
            rank = {names[0]: place for place, names in enumerate(group.ranking.classes)}
            for number, layer, rate in sorted(listed, key=lambda each: -rank[each[1].upper]):
                (its := rates.setdefault(layer.together, [])).append(rate)
                self._layers.setdefault(number, []).append(
                    ((at, layer.together), len(its), its, group.repairs_per_hour)
                )
        self._twins = self._find_twins(nodes)
        add = Thresholds(self._model, nodes, demands).add_subsystem
        structure = build_structure(self._model, nodes, lambda _: (), component_signal=self._add_component, add=add)
        self.network = structure.network
        self.signal = add_plain_rule(self.network, "series", 1, [structure.signals[name] for name in nodes])

    def _count(self, name: str) -> int:
        return int(self._batch.counts.get(self._model.component_index[name], self._model.components[name].count))

    def _find_twins(self, nodes: Sequence[str]) -> dict[str, tuple[str, list[str]]]:
        """Find the parts that could change places, so that only how many have failed matters.

        Each has the rule that joins them, and the names of them all.
        """
        model = self._model
        below = dict.fromkeys(name for node in nodes for name in model.below(node))
        uses = Counter([*nodes, *(source for name in below for source in model.inputs(name))])
        alike: dict[tuple[str, object], list[str]] = {}
        for parent in (
            name for name in below if name in model.subsystems and model.subsystems[name].rule in _SYMMETRIC
        ):
            for name in (name for name in model.inputs(parent) if name in model.components and uses[name] == 1):
                part, number = model.components[name], model.component_index[name]
                rates = behaviour_of(part).constant_rates if type(part) is Component else None
                # An event among nested shocks takes its state from theirs, not from a chain of its own.
                if not rates or not rates.failure or number in self._layers:
                    continue
                if self._count(name) == 1 and part.combine in ("series", "parallel", "sum"):
                    rate = rates.failure * own_factors(part, number, self._batch)[0]
                    alike.setdefault((parent, (rate, rates.repair, part.level)), []).append(name)
        return {
            name: (model.subsystems[parent].rule, names)
            for (parent, _), names in alike.items()
            if len(names) > 1
            for name in names
        }

    def _add(self, network: Network, process: Process) -> int:
        progress.step()
        self.processes.append(process)
        return network.leaf(process.chain.size)

    def _add_queue(self, network: Network, queue: Queue, factors: np.ndarray) -> int:
        chain = queue.scaled(factors)
        is_real = chain.rate > 0
        real = Chain(chain.size, *(each[is_real] for each in chain[1:]))
        return self._add(network, Process(real, queue.member[is_real] == REPAIR, np.eye(1, chain.size + 1)[0]))

    def _add_component(self, network: Network, name: str) -> Signal:
        before = len(self.processes)
        signal = self._component(network, name)
        if any(process.ageing for process in self.processes[before:]):
            self.ageing_parts.append(name)
        return signal

    def _component(self, network: Network, name: str) -> Signal:
        part, number, count = self._model.components[name], self._model.component_index[name], self._count(name)
        factors, levels = own_factors(part, number, self._batch), component_levels(part, count)
        if isinstance(part, JointBlock):
            queue = crew_queue(part)
            return add_levels(network, self._add_queue(network, queue, factors[:, 0]), queue.place.tolist())
        if number in self._layers:
            return add_plain_rule(network, "series", 1, [self._layer(network, *each) for each in self._layers[number]])
        if len(levels) == 1 or not behaviour_of(part).changes_with_time:
            chances = component_distribution(part, levels, count, np.zeros(1), factors)[:, 0]
            possible = np.flatnonzero(chances)
            process = process_of(tuple(levels[at] for at in possible), [], chances[possible].tolist())
            return Signal(self._add(network, process), process.levels)
        if name in self._twins:
            return self._twin(network, name, levels[-1], factors)
        if len(letters := letters_at(part, count)) > 1:
            return self._with_gamma(network, part, count, letters, float(factors[0]))
        beta, own, event = split_at(part, count)
        signal = self._copies(network, own, count, float(factors[0]) * (1 - beta))
        if not beta:
            return signal
        spared = self._one_copy(network, event, float(factors[0]) * beta)
        return add_plain_rule(network, "series", 1, [signal, Signal(spared.variable, (0, levels[-1]))])

    def _twin(self, network: Network, name: str, level: Level, factors: np.ndarray) -> Signal:
        """Read one twin's level from the number of them that are broken."""
        rule, twins = self._twins[name]
        if twins[0] not in self._made:
            # Twins are separate parts, so they share no load.
            rates = copies_of(self._model.components[name], 1).rates._replace(load_sharing=0.0)
            queue = queue_of([Copies(rates, len(twins))])
            self._made[twins[0]] = self._add_queue(network, queue, factors)
        broken, place = range(len(twins) + 1), twins.index(name)
        if rule == "sum":
            # The first stands for their total, so that the sum reads their process only once.
            outputs = [level * (len(twins) - each) * (place == 0) for each in broken]
        else:
            outputs = [level * (each <= place) for each in broken]
        return add_levels(network, self._made[twins[0]], outputs)

    def _layer(self, network: Network, key: object, state: int, rates: list[float], repair: float) -> Signal:
        """Return the signal of one layer of nested shocks.

        A set's state is its strongest shock since its last repair.
        """
        if key not in self._made:
            steps = [Step(now, to, rate) for to, rate in enumerate(rates, 1) for now in range(to)]
            steps += [Step(now, 0, repair, is_repair=True) for now in range(1, len(rates) + 1)]
            self._made[key] = self._add(network, process_of((1,) + (0,) * len(rates), steps))
        return add_levels(network, self._made[key], [int(each < state) for each in range(len(rates) + 1)])

    def _with_gamma(
        self, network: Network, part: Component, count: int, letters: tuple[float, ...], factor: float
    ) -> Signal:
        if count > _MOST_COPIES_WITH_GAMMA:
            raise LimitError(f"a common cause with gamma has over {_MOST_COPIES_WITH_GAMMA} copies")
        events = {
            struck: self._one_copy(network, part, factor * share)
            for size, share in shares_by_size(letters, count).items()
            for struck in itertools.combinations(range(count), size)
        }
        copies = [
            add_plain_rule(network, "series", 1, [event for struck, event in events.items() if copy in struck])
            for copy in range(count)
        ]
        return add_plain_rule(network, part.combine, part.k or 1, copies)

    def _one_copy(self, network: Network, part: Component, factor: float) -> Signal:
        return self._copies(network, part.model_copy(update={"combine": "series", "k": None}), 1, factor)

    def _copies(self, network: Network, part: Component, count: int, factor: float) -> Signal:
        """Add the processes of a part's copies, which share no common cause, and return their joined level."""
        behaviour = behaviour_of(part)
        if behaviour.constant_rates:
            queue, levels = queue_of([copies_of(part, count)]), component_levels(part, count)
            leaf = self._add_queue(network, queue, np.array([factor]))
            return add_levels(network, leaf, [levels[at] for at in queue.place])
        one = behaviour.process(factor)
        if not one.ageing:
            lumped = _lumped(one, part, count)
            return add_levels(network, self._add(network, lumped), lumped.levels)
        # Each copy has an age of its own, so they cannot be counted together.
        if count > _MOST_SEPARATE_COPIES:
            raise LimitError(f"a part with a life has over {_MOST_SEPARATE_COPIES:,} copies")
        leaves = [self._add(network, one) for _ in range(count)]
        copies = [add_levels(network, leaf, one.levels) for leaf in leaves]
        return add_plain_rule(network, part.combine, part.k or 1, copies)
