"""A run of measurements in words and rows, for the Methods page and for `ugfbn compare`."""

from collections.abc import Mapping

from dashboard import wording
from dashboard.analyses.core.changes import describe_changes
from dashboard.parameters import PARAMETERS
from dashboard.wording import Rows
from engine.surface import (
    EXACT_METHODS,
    SQP_TIME_RATIO,
    Agreement,
    Growth,
    Model,
    Optimisation,
    Scenario,
    Timing,
    experiments,
    fit_line,
    sqp_ratio,
    time_ratios,
)

PLAIN = {"bn": "Full network", "ugf-bn": "UGF and network", "auto": "Compiled", "monte-carlo": "Sampling"}
"""The methods' names on the page. The command keeps the names that its flags take."""
Names = Mapping[str, str]
_AS_FLAGS = {method: method for method in PLAIN}


def duration(seconds: float) -> str:
    return f"{wording.number(seconds, 3)} s" if seconds >= 1 else f"{wording.number(1000 * seconds, 3)} ms"


def spread(timing: Timing) -> str:
    low, high = duration(timing.fastest), duration(timing.slowest)
    return f"{low.removesuffix(' ' + high.split()[-1])} to {high}"


def agreement_sentence(agreement: Agreement) -> str:
    exact = {method: answer for method, answer in agreement.answers.items() if method in EXACT_METHODS}
    if len(exact) < 2:
        return f"Only {' and '.join(agreement.answers) or 'no method'} can solve this model within the limits."
    largest = max(answer.difference or 0 for answer in exact.values())
    verdict = (
        "agree exactly"
        if not largest
        else f"{'agree to' if largest < 1e-9 else 'differ by'} {wording.number(largest, 1)}"
    )
    gains = [
        f"{what} ({before} against {after}) is "
        f"{wording.number(exact[before].timing.median / exact[after].timing.median, 2)}×"
        for what, before, after in (("from UGF", "bn", "ugf-bn"), ("from compiling", "ugf-bn", "auto"))
        if before in exact and after in exact
    ]
    if gains:
        return f"The exact methods {verdict}. With nothing cached, the gain {' and '.join(gains)}."
    (first, slow), *others = exact.items()
    ratios = [
        f"{wording.number(slow.timing.median / answer.timing.median, 2)} times as long as {m}" for m, answer in others
    ]
    return f"The exact methods {verdict}, and {first} takes {' and '.join(ratios)}."


def plain_sentence(agreement: Agreement) -> str:
    times = {method: each.timing.median for method, each in agreement.answers.items() if method in EXACT_METHODS}
    if len(times) < 2:
        return f"Within the limits, it is solved by: {', '.join(map(PLAIN.__getitem__, agreement.answers)) or 'none'}."
    largest = max(agreement.answers[method].difference or 0 for method in times)
    slowest, *others = times
    subjects = {"ugf-bn": "UGF makes it", "auto": "compiling too makes it" if len(times) > 2 else "compiling makes it"}
    gains = (f"{subjects[each]} {wording.number(times[slowest] / times[each], 2)}× as fast" for each in others)
    verdict = "agree" if largest < 1e-9 else f"differ by {wording.number(largest, 1)}"
    start = "the full network" if slowest == "bn" else "UGF with a network"
    return f"The exact methods {verdict}. Against {start}, {', and '.join(gains)}."


def agreement_rows(agreement: Agreement, names: Names = _AS_FLAGS) -> Rows:
    """Return each method's state probabilities, its difference from the first, and its time."""
    answers = agreement.answers.values()
    rows = [
        ["State", *(names[method] + " (95% interval)" * (method not in EXACT_METHODS) for method in agreement.answers)]
    ]
    for at, state in enumerate(agreement.states):
        cells = [
            f"{a.probabilities[at]:.4g} ± {a.margins[at]:.2g}" if a.margins else _digits(a.probabilities, at)
            for a in answers
        ]
        rows.append([state, *cells])
    differences = ["–" if a.difference is None else wording.number(a.difference, 2) for a in answers]
    if differences and differences[0] != "–":
        differences[0] = "reference"
    rows.append(["Largest difference", *differences])
    rows.append(["Time", *(duration(answer.timing.median) for answer in answers)])
    return [*rows, ["Spread", *(spread(answer.timing) for answer in answers)]]


def _digits(probabilities: list[float], at: int) -> str:
    rest = sum(chance for other, chance in enumerate(probabilities) if other != at)
    return f"1 − {rest:.3g}" if 0 < rest < 1e-7 else f"{probabilities[at]:.8g}"


def refusals(reasons: dict[str, str], verb: str = "cannot run", names: Names = _AS_FLAGS) -> list[str]:
    said = (f"{names.get(method, method)} {verb}. {reason}" for method, reason in reasons.items())
    return [each if names is _AS_FLAGS else each.replace("The method 'auto'", "The compiled method") for each in said]


def how_far(experiment: Growth | Optimisation) -> str:
    """Say how far an unfinished experiment got. For a finished one, return nothing."""
    if experiment.is_finished:
        return ""
    if isinstance(experiment, Growth):
        return f"unfinished: {len(experiment.points)} of {experiment.steps + 1} sizes"
    done = sum(each.timing.repeats for each in experiment.descents.values())
    return f"unfinished: {done} of {experiments.SQP_RUNS} SQP runs"


def growth_notes(growth: Growth, names: Names = _AS_FLAGS) -> list[str]:
    fit = fit_line(*time_ratios(growth, "bn", "ugf-bn"))
    ratio = f"{names['bn']} / {names['ugf-bn']}"
    notes = [f"The ratio {ratio} {fit.shape} (R² = {fit.r_squared:.2f})."] if fit else []
    return notes + refusals(growth.stopped, "stops", names)


def optimisation_rows(optimisation: Optimisation, names: Names = _AS_FLAGS) -> Rows:
    rows = [["SQP on", "Iterations", "Designs", "Time", "Spread", "Per design"]]
    for method in (method for method in EXACT_METHODS if method in optimisation.descents):
        run = optimisation.descents[method]
        iterations = f"{run.iterations}{' (cut short)' if run.stopped == 'Time limit reached' else ''}"
        rows.append(
            [
                names[method],
                iterations,
                f"{run.designs:,}",
                duration(run.timing.median),
                spread(run.timing),
                duration(run.per_design.median),
            ]
        )
    return rows


def optimisation_notes(optimisation: Optimisation, names: Names = _AS_FLAGS) -> list[str]:
    notes, (low, high) = [], SQP_TIME_RATIO
    if ratio := sqp_ratio(optimisation, "bn", "ugf-bn"):
        place = "below" if ratio < low else "above" if ratio > high else "within"
        ours = f"{names['bn']} / {names['ugf-bn']} is {ratio:.1f}"
        notes.append(f"On {optimisation.model}, {ours}: {place} the published {low} to {high}.")
    if ratio := sqp_ratio(optimisation, "bn", "auto"):
        notes.append(f"{names['bn']} / {names['auto']} is {wording.number(ratio, 2)}.")
    notes.append("Ratios are per design evaluated, since rounding sends each method down a slightly different path.")
    return notes + refusals(optimisation.refused, names=names)


def growth_rows(growth: Growth) -> Rows:
    rows = [["components", *EXACT_METHODS]]
    for point in growth.points:
        timings = (point.timings.get(method) for method in EXACT_METHODS)
        cells = [f"{duration(timing.median)} ({spread(timing)})" if timing else "–" for timing in timings]
        rows.append([f"{point.components:,}", *cells])
    return rows


def scenario_title(model: Model, scenario: Scenario) -> str:
    """List a scenario's changes, for the record of a run."""
    changes = [] if scenario.time is None else [f"Lifetime {scenario.time:,g} h"]
    settings: dict[str, str] = {}
    for parameter in PARAMETERS:
        given = getattr(scenario, parameter.field)
        if parameter.field != "time" and given != getattr(Scenario(), parameter.field):
            named = {parameter.prefix + name: each for name, each in given.items()} if parameter.per else {}
            settings |= {key: str(value) for key, value in (named or {parameter.key: given}).items()}
    return "; ".join([*changes, *describe_changes(model, settings).values()])
