"""The chance of failure of many nodes at once, from one run of one plan."""

from collections.abc import Sequence

import numpy as np

from engine.analysis.demands import demand_for, score_levels
from engine.analysis.evaluation import scenario_time
from engine.methods.plan import plan_for
from engine.model.batch import make_batch
from engine.model.demand import Demand
from engine.model.model import Model
from engine.model.scenario import Scenario, with_groups
from engine.model.shocks import arranged


def failure_chances(model: Model, nodes: Sequence[str], scenario: Scenario) -> dict[str, float]:
    """Each node's unreliability: the system's against the demand, any other's against its highest level."""
    nodes = list(dict.fromkeys(nodes))
    sized = with_groups(model, scenario)
    batch = make_batch(sized, scenario, np.array([scenario_time(model, model.top, scenario)]))
    plan, written = plan_for(arranged(sized, batch), nodes, batch), plan_for(model, nodes)
    probabilities = plan.run(batch)[:, 0]
    chances = {}
    for name, output in plan.outputs.items():
        demand = Demand(written.outputs[name].reachable[-1:])
        if name == model.top:
            demand = demand_for(model, name, scenario.demand)
        missed = score_levels(output.levels, demand).columns[:, 1]
        chances[name] = min(float(probabilities[output.rows] @ missed), 1.0)
    return chances
