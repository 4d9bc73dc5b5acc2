"""The UAV's curve at 200 time points: what UGF gains, and what compiling gains, each with like beside like.

Cold starts from a checked model with nothing cached. Warm keeps whatever does not depend on the times: ours its
plan, and the networks their full tables and their order of contraction.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from opt_einsum import contract_expression, get_symbol

from benchmarks.timing import interleaved, shown
from engine import Model, Scenario, evaluate, load
from engine.method_timing.record import machine
from engine.methods.bayes import full_network
from engine.methods.plan import plan_for
from engine.model.batch import make_batch

TIMES = np.linspace(0, 10_000, 200)
Solver = Callable[[], np.ndarray]


def _batched(model: Model, with_ugf: bool) -> Solver:
    """The same full tables that pgmpy is given, contracted for every time at once."""
    batch = make_batch(model, Scenario(), TIMES)
    net, number = full_network(model, model.top, batch, with_ugf)
    roots, points = [name for name, node in number.items() if node in net.roots], get_symbol(len(net.levels))
    terms = [get_symbol(number[name]) + points for name in roots]
    terms += ["".join(map(get_symbol, (node, *parents))) for node, (parents, _) in net.tables.items()]
    expression = contract_expression(
        f"{','.join(terms)}->{points}{get_symbol(number[model.top])}",
        *(net.roots[number[name]].shape for name in roots),
        *(
            values.reshape([len(net.levels[each]) for each in (node, *parents)])
            for node, (parents, values) in net.tables.items()
        ),
        constants=range(len(roots), len(terms)),
        optimize="greedy",
    )
    if with_ugf:
        plan = plan_for(model, roots)
        return lambda: expression(*(folded[plan.outputs[name].rows] for folded in [plan.run(batch)] for name in roots))
    rates = np.array([model.components[name].failure_rate for name in roots])[:, None]
    return lambda: expression(*np.stack([-np.expm1(-rates * TIMES), np.exp(-rates * TIMES)], axis=1))


def _by(method: str) -> Callable[[Model], Solver]:
    return lambda model: lambda: evaluate(model, TIMES, method=method).probabilities


def main() -> None:
    model = load("uav-power-drive")
    rivals: dict[str, Callable[[Model], Solver]] = {
        "`bn`, a pgmpy query per time": _by("bn"),
        "`ugf-bn`, a pgmpy query per time": _by("ugf-bn"),
        "`bn`, batched in numpy": partial(_batched, with_ugf=False),
        "`ugf-bn`, batched in numpy": partial(_batched, with_ugf=True),
        "`auto`": _by("auto"),
    }
    solvers = {name: prepare(model) for name, prepare in rivals.items()}
    answers = [solve() for solve in solvers.values()]
    if (difference := max(np.abs(answer - answers[0]).max() for answer in answers)) > 1e-12:
        raise SystemExit(f"The methods differ by {difference}")

    def from_cold(prepare: Callable[[Model], Solver]) -> np.ndarray:
        return prepare(Model(model.header, model.components, model.subsystems))()

    cold = interleaved({name: partial(from_cold, prepare) for name, prepare in rivals.items()})
    # pgmpy's methods keep nothing between calls, so they have no warm time.
    warm = interleaved({name: solve for name, solve in solvers.items() if "pgmpy" not in name})
    print(f"{machine()}\n\n| method | cold | warm |\n|---|---|---|")
    for name in rivals:
        print(f"| {name} | {shown(cold[name])} | {shown(warm[name]) if name in warm else ''} |")
    full, folded, compiled = list(rivals)[2:]
    print("\n| gain | cold | warm |\n|---|---|---|")
    for title, before, after in (("UGF", full, folded), ("Compiling", folded, compiled), ("Both", full, compiled)):
        print(f"| {title} | {cold[before] / cold[after]:.1f}× | {warm[before] / warm[after]:.1f}× |")
    print(f"\nThe largest difference between answers is {difference:.0e}.")


if __name__ == "__main__":
    main()
