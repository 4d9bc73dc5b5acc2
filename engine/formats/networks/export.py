"""A model at one time, as a plain Bayesian network. A component's copies are one root."""

import math
import re
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from engine import limits
from engine.analysis.evaluation import scenario_time
from engine.errors import LimitError, quoted
from engine.exact.network import Network, Signal
from engine.exact.rules import add_plain_rule, add_subsystem
from engine.formats.networks.variable import Variable
from engine.leaves.component import component_distribution, component_levels, own_factors
from engine.methods.full_tables import full_table
from engine.model.batch import make_batch
from engine.model.common_cause import expanded
from engine.model.model import Model
from engine.model.scenario import Scenario
from engine.schema.levels import Levels

_ROWS_BEFORE_SPLITTING = 4096
_MOST_CELLS = limits.TABLE_CELLS // 8
_RESERVED = ("network", "variable", "probability", "property", "type", "discrete", "table", "default")


def identifier(text: str, taken: Iterable[str] = ()) -> str:
    """Return a name that BIF and XDSL allow and that is not taken: a letter, then ASCII letters, digits or _."""
    name = re.sub(r"[^A-Za-z0-9_]", "_", text)
    name = name if name[:1].isalpha() and name not in _RESERVED else f"n_{name}"
    while name in taken:
        name += "_"
    return name


class _Writer:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.variables: dict[str, Variable] = {}
        self.levels: dict[str, Levels] = {}
        self.room = _MOST_CELLS

    def add(self, name: str, levels: Levels, parents: list[str], values: np.ndarray, is_node: bool = True) -> str:
        named = {level: state for state, level in self.model.state_levels(name).items()} if is_node else {}
        # A state that cannot occur is still listed if it has a name, and some tools need two states at least.
        shown = sorted({*levels, *named}) if is_node and name in self.model.subsystems else list(levels)
        shown = shown if len(shown) > 1 else sorted({*shown, 0 if shown[0] else 1})
        table = np.zeros((values.shape[1], len(shown)))
        table[:, [shown.index(level) for level in levels] if len(shown) > len(levels) else slice(None)] = values.T
        states: dict[str, None] = {}
        for level in shown:
            states[identifier(named.get(level) or f"level_{float(level):.12g}", states)] = None
        key = identifier(name if is_node else f"{name}_part", self.variables)
        self.variables[key] = Variable(key, list(states), parents, table.tolist(), label=self.model.label(name))
        self.levels[key] = tuple(shown)
        return key

    def add_table(
        self, name: str, parents: list[str], rule: Callable[[Network, list[Signal]], Signal], is_node: bool = True
    ) -> str:
        try:
            table = full_table(name, [self.levels[parent] for parent in parents], rule, self.room)
        except LimitError:
            raise LimitError(f"The full table of {quoted(name)} is too large for a network file.") from None
        self.room -= table.values.size
        return self.add(name, table.levels, parents, table.values, is_node)

    def add_subsystem(self, name: str, key_of: dict[str, str]) -> str:
        subsystem = self.model.subsystems[name]
        inputs = [key_of[source] for source in subsystem.inputs]
        parents = list(dict.fromkeys(inputs))
        is_wide = math.prod(len(self.levels[parent]) for parent in parents) > _ROWS_BEFORE_SPLITTING
        if is_wide and subsystem.rule in ("series", "parallel", "sum") and len(parents) == len(inputs) > 1:
            so_far, pair = inputs[0], partial(_plain, subsystem.rule)
            for source in inputs[1:]:
                so_far = self.add_table(name, [so_far, source], pair, is_node=source == inputs[-1])
            return so_far

        def rule(network: Network, signals: list[Signal]) -> Signal:
            return add_subsystem(network, self.model, name, [signals[parents.index(each)] for each in inputs], [])

        return self.add_table(name, parents, rule)


def _plain(rule: str, network: Network, signals: list[Signal]) -> Signal:
    return add_plain_rule(network, rule, 1, signals)


def as_network(model: Model, time: float | None) -> dict[str, Variable]:
    """Return the model at one time as a network's variables, parents before children and the system last."""
    times = np.array([scenario_time(model, model.top, Scenario(time=time))])
    expansion = expanded(model)
    model, point = expansion.model, expansion.batch(make_batch(model, Scenario(), times))
    writer, key_of = _Writer(model), {}
    for name in model.below(model.top):
        if component := model.components.get(name):
            levels = component_levels(component, component.count)
            own = own_factors(component, model.component_index[name], point)
            key_of[name] = writer.add(
                name, levels, [], component_distribution(component, levels, component.count, times, own)
            )
        else:
            key_of[name] = writer.add_subsystem(name, key_of)
    return writer.variables
