"""The chances of many nodes at once, from one run of one plan."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.analysis.core.demands import demand_for, score_levels
from engine.analysis.evaluation import scenario_time
from engine.methods.plan import plan_for
from engine.model.batch import make_batch
from engine.model.demand import Demand
from engine.model.model import Model
from engine.model.scenario import Scenario, with_groups
from engine.model.shocks import arranged
from engine.schema.levels import Levels


class NodeChances(NamedTuple):
    """One node's state probabilities, and its chance of failure.

    `failure` is against the demand for the system, and for any other node against its highest level. That is the level
    as written, and `is_smaller` says that the scenario's counts have put it out of reach.
    """

    failure: float
    levels: Levels
    probabilities: np.ndarray
    is_smaller: bool


def chances_of_nodes(model: Model, nodes: Sequence[str], scenario: Scenario) -> dict[str, NodeChances]:
    nodes = list(dict.fromkeys(nodes))
    sized = with_groups(model, scenario)
    batch = make_batch(sized, scenario, np.array([scenario_time(model, model.top, scenario)]))
    plan, written = plan_for(arranged(sized, batch), nodes, batch), plan_for(model, nodes)
    probabilities = plan.run(batch)[:, 0]
    chances = {}
    for name, output in plan.outputs.items():
        demand, own = Demand(written.outputs[name].reachable[-1:]), probabilities[output.rows]
        if name == model.top:
            demand = demand_for(model, name, scenario.demand)
        missed = score_levels(output.levels, demand).columns[:, 1]
        is_smaller = name != model.top and output.reachable[-1] < demand.levels[-1]
        chances[name] = NodeChances(min(float(own @ missed), 1.0), output.levels, own, is_smaller)
    return chances


def failure_chances(model: Model, nodes: Sequence[str], scenario: Scenario) -> dict[str, float]:
    return {name: each.failure for name, each in chances_of_nodes(model, nodes, scenario).items()}
