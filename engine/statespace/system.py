"""The independent processes in a model, each a small chain, and the gates that lead from their states to a level."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine import limits, progress
from engine.analysis.core.question import Question
from engine.behaviours.transitions import moves_of
from engine.errors import LimitError
from engine.exact.network import Network, Signal
from engine.exact.rules import add_levels, add_plain_rule
from engine.exact.structure import build_structure
from engine.exact.thresholds import Thresholds
from engine.leaves.component import component_distribution, component_levels, copy_levels, own_factors
from engine.leaves.dependent import letters_at, split_at
from engine.leaves.proof_tested import tested_chain
from engine.leaves.queues import REPAIR, Queue, crew_queue, queue_of
from engine.markov.ctmc import Chain
from engine.markov.periodic import Visits
from engine.model.common_cause import expanded
from engine.model.crews import JointBlock
from engine.model.model import changes_with_time
from engine.model.shocks import shares_by_size
from engine.schema.fields import Component, Life
from engine.schema.levels import Level, exact_level
from engine.schema.tables import normalised

_MOST_SEPARATE_COPIES, _MOST_COPIES_WITH_GAMMA = 1000, 10
_SYMMETRIC = ("series", "parallel", "sum", "k_of_n", "xor")


class Source(NamedTuple):
    """`mends` marks the moves that are repairs. With a `life`, the stay in the first state follows that."""

    chain: Chain
    mends: np.ndarray
    start: np.ndarray
    visits: Sequence[Visits] = ()
    life: tuple[Life, float] | None = None


def _source(size: int, moves: Sequence[tuple[int, int, float, bool]], start: Sequence[float] = (1.0,)) -> Source:
    columns = np.array([move for move in moves if move[2] > 0]).reshape(-1, 4).T
    chain = Chain(size, columns[0].astype(np.intp), columns[1].astype(np.intp), columns[2])
    return Source(chain, columns[3] > 0, np.pad(np.array(start), (0, size + 1 - len(start))))


def _lumped(one: Source, count: int) -> tuple[Source, list[tuple[int, ...]]]:
    """Identical copies, by how many are in each state. Also each lumped state, as its copies' states."""
    if math.comb(one.chain.size + count - 1, count) * count > 10 * limits.CREW_STATES:
        raise LimitError("a component has too many copies and states")
    states = list(itertools.combinations_with_replacement(range(one.chain.size), count))
    number, moves = {state: at for at, state in enumerate(states)}, []
    for source, target, rate, mends in zip(*one.chain[1:], one.mends, strict=True):
        for state in (state for state in states if source in state):
            at = state.index(source)
            after = tuple(sorted((*state[:at], target, *state[at + 1 :])))
            moves.append((number[state], number[after], rate * state.count(source), mends))
    ways = (math.factorial(count) // math.prod(map(math.factorial, Counter(each).values())) for each in states)
    start = [way * math.prod(one.start[list(state)]) for way, state in zip(ways, states, strict=True)]
    visits = [
        each._replace(target=np.array([number[tuple(sorted(each.target[list(state)]))] for state in states]))
        for each in one.visits
    ]
    return _source(len(states), moves, start)._replace(visits=visits), states


def _as_separate(part: Component) -> Component:
    """Return a part with this one's rates alone, whose copies stand for twins and so share no load."""
    return Component.model_construct(failure_rate=part.failure_rate, repair_rate=part.repair_rate)


def _joined_level(part: Component, levels: list[Level]) -> Level:
    if part.combine in ("sum", "xor"):
        return sum(levels) if part.combine == "sum" else int(levels.count(0) != 1)
    return sorted(levels)[-(len(levels) if part.combine == "series" else part.k or 1)]


class System:
    """The network's leaves are the sources, in order. `signal` is the least level among `nodes`.

    The nodes are those of the model with its common causes and crews written out. Levels that meet the same demands
    may be merged.
    """

    def __init__(self, question: Question, nodes: Sequence[str]) -> None:
        expansion = expanded(question.sized)
        self._model, self._batch = expansion.model, expansion.batch(question.batch.part(0, 1))
        self.sources: list[Source] = []
        self._made: dict[object, int] = {}
        self._layers: dict[int, list[tuple[object, int, list[float], float]]] = {}
        for at, group in enumerate(expansion.groups):
            rates: dict[tuple[str, ...], list[float]] = {}
            by_event = group.shock_rates(question.batch.part(0, 1))
            # The weakest shocks first, which are those that fail the fewest.
            listed = [(number, layer, float(rate[0])) for number in by_event for layer, rate in by_event[number]]
            rank = {names[0]: place for place, names in enumerate(group.ranking.classes)}
            for number, layer, rate in sorted(listed, key=lambda each: -rank[each[1].upper]):
                (its := rates.setdefault(layer.together, [])).append(rate)
                self._layers.setdefault(number, []).append(((at, layer.together), len(its), its, group.repair_rate))
        self._twins = self._find_twins(nodes)
        add = Thresholds(self._model, nodes, question.demand.levels).add_subsystem
        structure = build_structure(self._model, nodes, lambda _: (), component_signal=self._component, add=add)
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
                is_plain = type(part) is Component and part.failure_rate and not part.test_interval
                # An event among nested shocks takes its state from theirs, not from a chain of its own.
                is_plain = is_plain and number not in self._layers
                if is_plain and self._count(name) == 1 and part.combine in ("series", "parallel", "sum"):
                    rate = (part.failure_rate or 0) * own_factors(part, number, self._batch)[0]
                    alike.setdefault((parent, (rate, part.repair_rate, part.level)), []).append(name)
        return {
            name: (model.subsystems[parent].rule, names)
            for (parent, _), names in alike.items()
            if len(names) > 1
            for name in names
        }

    def _add(self, network: Network, source: Source) -> int:
        progress.step()
        self.sources.append(source)
        return network.leaf(source.chain.size)

    def _add_queue(self, network: Network, queue: Queue, factors: np.ndarray) -> int:
        chain = queue.scaled(factors)
        is_real = chain.rate > 0
        real = Chain(chain.size, *(each[is_real] for each in chain[1:]))
        return self._add(network, Source(real, queue.member[is_real] == REPAIR, np.eye(1, chain.size + 1)[0]))

    def _component(self, network: Network, name: str) -> Signal:
        part, number, count = self._model.components[name], self._model.component_index[name], self._count(name)
        factors, levels = own_factors(part, number, self._batch), component_levels(part, count)
        if isinstance(part, JointBlock):
            queue = crew_queue(part)
            return add_levels(network, self._add_queue(network, queue, factors[:, 0]), queue.place.tolist())
        if number in self._layers:
            return add_plain_rule(network, "series", 1, [self._layer(network, *each) for each in self._layers[number]])
        if len(levels) == 1 or not changes_with_time(part):
            chances = component_distribution(part, levels, count, np.zeros(1), factors)[:, 0]
            possible = np.flatnonzero(chances)
            source = _source(len(possible), [], chances[possible].tolist())
            return Signal(self._add(network, source), tuple(levels[at] for at in possible))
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
            queue = queue_of([(_as_separate(self._model.components[name]), len(twins))])
            self._made[twins[0]] = self._add_queue(network, queue, factors)
        broken, place = range(len(twins) + 1), twins.index(name)
        if rule == "sum":
            # The first stands for their total, so that the sum reads their source only once.
            outputs = [level * (len(twins) - each) * (place == 0) for each in broken]
        else:
            outputs = [level * (each <= place) for each in broken]
        return add_levels(network, self._made[twins[0]], outputs)

    def _layer(self, network: Network, key: object, state: int, rates: list[float], repair: float) -> Signal:
        """The state of a set's shocks is the strongest since they were last repaired, all as one."""
        if key not in self._made:
            moves = [(now, to, rate, False) for to, rate in enumerate(rates, 1) for now in range(to)]
            moves += [(now, 0, repair, True) for now in range(1, len(rates) + 1)]
            self._made[key] = self._add(network, _source(len(rates) + 1, moves))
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
        if part.life:
            if count > _MOST_SEPARATE_COPIES:
                raise LimitError(f"a part with a life has over {_MOST_SEPARATE_COPIES:,} copies")
            one = _source(2, [(0, 1, float(factor > 0), False), (1, 0, part.repair_rate or 0.0, True)])
            leaves = [self._add(network, one._replace(life=(part.life, factor))) for _ in range(count)]
            copies = [add_levels(network, leaf, (copy_levels(part)[-1], 0)) for leaf in leaves]
            return add_plain_rule(network, part.combine, part.k or 1, copies)
        if not (part.states or part.test_interval):
            queue, levels = queue_of([(part, count)]), component_levels(part, count)
            return add_levels(
                network, self._add_queue(network, queue, np.array([factor])), [levels[at] for at in queue.place]
            )
        if part.states:
            own = [exact_level(state.level) for state in part.states]
            moves = [
                (source, to, rate * (factor if kind == "failure" else 1), own[to] > own[source] or kind == "repair")
                for source, to, rate, kind in moves_of(part)
            ]
            one = _source(len(own), moves, normalised([state.probability or 0.0 for state in part.states]))
        else:
            (chain, visits), own = tested_chain(part, factor), [exact_level(part.level), 0, 0, 0]
            one = Source(chain, chain.target == 0, np.eye(1, 5)[0], visits)
        source, states = _lumped(one, count)
        outputs = [_joined_level(part, [own[each] for each in state]) for state in states]
        return add_levels(network, self._add(network, source), outputs)
