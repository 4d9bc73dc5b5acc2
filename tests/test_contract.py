"""Every kind of part under every analysis: each figure agrees with a simulation, or is refused by the part's name.

Kinds, their examples and analyses are all found, not listed. A new analysis fails here until it has a check.
"""

import itertools
import math
import random
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from dashboard.analyses import all_analyses
from engine import Model, ModelError, Scenario
from engine.behaviours.process import Process
from engine.behaviours.registry import KINDS, behaviour_of
from engine.errors import Unsupported
from engine.leaves.dependent import has_dependent_copies
from engine.leaves.queues import copies_of, queue_of
from tests.support.histories import changes_of, joint_history
from tests.support.models import build

EARLIER, END, RATE_FACTOR, BETA, ERROR_FACTOR = 430.0, 1000.0, 1.3, 0.3, 2.0
RUNS, LONG_RUNS, LONG_RUN, NEVER = 3000, 250, (30_000.0, 36_000.0), 2e5
SCENARIO = Scenario(rate_factor=RATE_FACTOR)
EXAMPLES = {f"{kind.__name__}-{at}": each for kind in KINDS for at, each in enumerate(kind.examples)}
EXAMPLES |= {
    f"{name}-located": each | {"life": each["life"] | {"location": 300}}
    for name, each in EXAMPLES.items()
    if each.get("life", {}).get("shape")
}
SETTINGS = ("alone", "beside a repaired part", "with a common cause")
NAME = "'subject'"


class Levels(NamedTuple):
    subject: float
    system: float


class Case(NamedTuple):
    """Two copies of the subject in parallel, perhaps with a common cause, and perhaps in parallel with another part."""

    model: Model

    @property
    def behaviour(self):
        return behaviour_of(self.model.components["subject"])

    def processes(self, factor, other_factor):
        """Return the processes of the subject's copies, of its common cause, and of the other part."""
        part, beta = self.model.components["subject"], BETA * bool(self.model.header.common_causes)
        copies = [self.behaviour.process(factor * (1 - beta))] * 2
        if has_dependent_copies(part):
            queue = queue_of([copies_of(part, 2)])
            chain = queue.scaled(np.array([factor * (1 - beta)]))
            copies = [Process(chain, None, np.eye(1, chain.size + 1)[0], tuple(queue.place.tolist()))]
        causes = [self.behaviour.process(factor * beta)] if beta else []
        other = self.model.components.get("other")
        return copies, causes, [behaviour_of(other).process(other_factor)] if other else []

    def histories(self, runs, until, error_factor=1.0):
        """Yield histories, each of which yields (time, Levels). Each has its own rates, if they are uncertain."""
        rng, hazards, sigma = random.Random(until), {}, math.log(error_factor) / 1.6448536
        fixed = self.processes(RATE_FACTOR, RATE_FACTOR)
        for _ in range(runs):
            drawn = (RATE_FACTOR * rng.lognormvariate(-(sigma**2) / 2, sigma) for _ in range(2))
            copies, causes, others = self.processes(*drawn) if sigma else fixed
            streams = [changes_of(each, rng, hazards) for each in (*copies, *causes, *others)]
            yield _read(joint_history(streams, until), len(copies), len(causes))

    @cache  # noqa: B019
    def missions(self, error_factor=1.0):
        return [list(each) for each in self.histories(RUNS, END, error_factor)]

    def at(self, time, error_factor=1.0):
        """Return each simulated mission's Levels at this time."""
        return [[now for when, now in each if when < time][-1] for each in self.missions(error_factor)]

    def is_up(self, time):
        return [now.system >= 1 for now in self.at(time)]


def _read(history, copies, causes):
    for time, levels in history:
        subject = max(levels[:copies]) * all(levels[copies : copies + causes])
        yield time, Levels(subject, max([subject, *levels[copies + causes :]]))


@cache
def case_of(example, setting):
    parts = {"subject": {**EXAMPLES[example], "count": 2, "count_range": [1, 2], "resources": {"cost": 1}}}
    if setting != "alone":
        parts["other"] = {"failure_rate": 2e-3, "repair_time": 600}
    causes = {"shock": {"members": ["subject"], "beta": BETA}} if setting == "with a common cause" else {}
    system = {"system": {"rule": "parallel", "inputs": list(parts)}}
    return Case(build(parts, system, mission_time=END, demand=1, budgets={"cost": 2}, common_causes=causes))


def assert_agrees(figure, seen, slack=0.0):
    """Within four standard errors, and a little more where every history may have shown the same."""
    seen = np.array(list(seen), dtype=float)
    reach = 4 * seen.std() / math.sqrt(len(seen)) + 3 * max(seen.max(), 1) / len(seen) + slack
    assert figure == pytest.approx(seen.mean(), abs=reach)


def share_up(history, start, end):
    changes = [*history, (end, None)]
    spans = (
        min(stop, end) - max(when, start) for (when, now), (stop, _) in itertools.pairwise(changes) if now.system >= 1
    )
    return sum(max(each, 0) for each in spans) / (end - start)


def outages(history):
    return sum(before.system >= 1 > after.system for (_, before), (_, after) in itertools.pairwise(history))


def first_outage(history):
    return next((time for time, now in history if now.system < 1), math.inf)


def check_evaluate(case, ask):
    found = ask(times=[EARLIER, END])
    for at, time in enumerate((EARLIER, END)):
        assert_agrees(found["reliability"][at], case.is_up(time))
        assert_agrees(found["expected_level"][at], (now.system for now in case.at(time)))
    if first := found.get("first_failure"):
        assert_agrees(first["reliability"][1], (first_outage(each) > END for each in case.missions()), slack=0.005)
    mean, lives = found["mean_time_to_failure"], [first_outage(each) for each in case.histories(LONG_RUNS, NEVER)]
    if math.inf in lives:
        assert mean["hours"] is None and mean["note"]
    else:
        assert_agrees(mean["hours"], lives)


def check_availability(case, ask):
    found = ask()
    assert_agrees(found["mission"]["availability"], (share_up(each, 0, END) for each in case.missions()))
    if found["mission"]["expected_failures"] is not None:
        assert_agrees(found["mission"]["expected_failures"], map(outages, case.missions()))
    else:
        assert NAME in found["note"] or not case.model.has_repair("system")
    if found["steady_state"]:
        shares = (share_up(each, *LONG_RUN) for each in case.histories(LONG_RUNS, LONG_RUN[1]))
        assert_agrees(found["steady_state"]["availability"], shares)
    else:
        assert NAME in found["note"]


def check_importance(case, ask):
    found, is_down = ask(), [not each for each in case.is_up(END)]
    assert_agrees(found["improvement_potential"]["subject"], is_down)
    if "other" in case.model:
        assert_agrees(found["birnbaum"]["other"], (now.subject < 1 for now in case.at(END)))
    if not case.model.header.common_causes:
        assert_agrees(found["cut_sets"][0]["probability"], is_down)


def check_diagnose(case, ask):
    found = ask(observe={"system": ">=1"})
    assert_agrees(found["evidence_probability"], case.is_up(END))
    assert_agrees(found["posterior"]["subject"][-1], (now.subject >= 1 for now in case.at(END) if now.system >= 1))


def check_uncertainty(case, ask):
    found = ask(error_factor=ERROR_FACTOR, draws=2000)
    low, high = found["mean_interval"][0]
    assert_agrees(found["mean_unreliability"][0], (now.system < 1 for now in case.at(END, ERROR_FACTOR)), high - low)


def check_optimize(case, ask):
    at_the_end, on_average = ask(), ask(average=True)
    assert at_the_end["counts"]["subject"] == on_average["counts"]["subject"] == 2
    assert_agrees(at_the_end["reliability"], case.is_up(END))
    assert_agrees(on_average["reliability"], (share_up(each, 0, END) for each in case.missions()))


def check_compare(case, ask):
    answers = ask()["agreement"]["answers"]
    assert len(answers) == 4
    for each in answers.values():
        assert_agrees(each["probabilities"][-1], case.is_up(END), slack=0.005)


def check_check(case, ask):
    assert ask()["warnings"] == []


def check_with_no_process(name, case, ask):
    """There is nothing to simulate. Whatever needs the part's comings and goings must be refused by its name."""
    found = ask()
    if name == "evaluate":
        assert found["first_failure"]["reliability"] is found["mean_time_to_failure"]["hours"] is None
        assert NAME in found["first_failure"]["note"] and NAME in found["mean_time_to_failure"]["note"]
    if name == "availability":
        assert found["mission"]["expected_failures"] is found["steady_state"] is None and NAME in found["note"]


@pytest.mark.slow
@pytest.mark.parametrize("name", list(all_analyses()))
@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("example", list(EXAMPLES))
def test_agreement_with_simulation_or_a_refusal_by_name(monkeypatch, example, setting, name):
    monkeypatch.setattr("engine.method_timing.timing._MOST_REPEATS", 1)
    analysis, check = all_analyses()[name], globals().get(f"check_{name.replace('-', '_')}")
    assert check, f"Add a check of the analysis {name!r} to this file."

    def ask(**fields):
        fields |= {"scenario": SCENARIO} if "scenario" in analysis.Request.model_fields else {}
        request = analysis.Request(**fields)
        result = analysis.run(case.model, request)
        assert list(analysis.to_text(case.model, request, result))
        return analysis.to_json(case.model, request, result)

    try:
        case = case_of(example, setting)
    except ModelError as refusal:
        assert setting == "with a common cause" and all(NAME in each.cause for each in refusal.problems)
        return
    try:
        if case.behaviour.refusal("process", "subject", NAME):
            check_with_no_process(name, case, ask)
        else:
            check(case, ask)
    except Unsupported as refusal:
        assert refusal.node == "subject" and NAME in str(refusal)
