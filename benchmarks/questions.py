"""The cost of importance and of uncertainty, in evaluations, and importance beside RePyability's."""

from functools import partial
from typing import Any

import numpy as np

from benchmarks.curve_models import vote_tree
from benchmarks.rivals import fault_tree
from benchmarks.timing import interleaved, shown
from engine import Scenario, evaluate, importance, load, uncertainty
from engine.method_timing.record import machine

_PEERS_NAMES = {
    "birnbaum": "birnbaum_importance",
    "improvement_potential": "improvement_potential",
    "criticality": "criticality_importance",
    "risk_achievement_worth": "risk_achievement_worth",
    "risk_reduction_worth": "risk_reduction_worth",
}


def _rows(title: str, medians: dict[str, float]) -> None:
    first = next(iter(medians.values()))
    for name, median in medians.items():
        print(f"| {title} | {name} | {shown(median)} | {median / first:,.3g} |", flush=True)


def measure_importance(times: np.ndarray) -> None:
    model = load(vote_tree(1000))
    result = importance(model, times)
    for name in ("c0", "c500", "s7"):
        perfect = evaluate(model, times, scenario=Scenario(rate_factors={name: 0})).unreliability
        worth = result.measures["risk_reduction_worth"][:, result.nodes.index(name)]
        np.testing.assert_allclose(worth, result.unreliability / perfect, rtol=1e-10)
    rivals = {"one evaluation": lambda: evaluate(model, times), "every importance": lambda: importance(model, times)}
    _rows(f"1,000 components, {len(times)} time{'s' * (len(times) > 1)}", interleaved(rivals))


def measure_beside_the_peer() -> None:
    """On 200 components, since the peer takes half a minute a call on 1,000."""
    data = vote_tree(200)
    model, tree = load(data), fault_tree(data)

    def peer(solver: Any) -> dict[str, dict[str, Any]]:
        return {ours: getattr(solver, theirs)(model.mission_time) for ours, theirs in _PEERS_NAMES.items()}

    peers = {
        "RePyability's five, fault tree": partial(peer, tree),
        "RePyability's five, diagram": partial(peer, tree.to_rbd()),
    }
    ours = importance(model).to_frame().loc[list(model.components)]
    for work in peers.values():
        for measure, values in work().items():
            theirs = np.ravel([values[name] for name in model.components])
            np.testing.assert_allclose(ours[measure], theirs, rtol=1e-7, err_msg=measure)
    _rows("200 components", interleaved({"every importance": lambda: importance(model), **peers}, rounds=3))


def measure_uncertainty() -> None:
    model, times = load("uav-power-drive"), np.linspace(0, 2000, 20)
    # With hardly any spread, the draws must give what the network gives.
    narrow = uncertainty(model, error_factor=1.0001).reliability[0, 1]
    np.testing.assert_allclose(narrow, evaluate(model, method="bn").reliability[0], rtol=1e-6)
    rivals = {
        "a `bn` curve of 20 points": lambda: evaluate(model, times, method="bn"),
        "10,000 draws of 68 rates, with the drivers": lambda: uncertainty(model, draws=10_000, target=0.9),
    }
    _rows("UAV", interleaved(rivals))


def main() -> None:
    print(f"{machine()}\n\n| model | work | time | ratio to the first row |\n|---|---|---|---|")
    measure_importance(np.array([10_000.0]))
    for points in (20, 200):
        measure_importance(np.linspace(500, 10_000, points))
    measure_beside_the_peer()
    measure_uncertainty()


if __name__ == "__main__":
    main()
