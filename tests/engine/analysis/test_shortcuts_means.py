"""The shortcuts in means over time and in the first outage's states, each against its plain route."""

import pytest

from engine import Scenario, availability, evaluate, first_failure, load
from engine.analysis.availability import frequency
from engine.analysis.core.question import ask as question_of
from engine.analysis.core.refusals import why_no_frequency
from engine.analysis.first_failure import exact
from engine.behaviours.kept_chains import KeptChain
from engine.behaviours.kinds import proof_tested
from engine.exact.rules import add_subsystem
from engine.exact.thresholds import Thresholds
from engine.markov import ctmc
from engine.methods.adjoint import AdjointPlan
from tests.support.mixed_models import COHERENT_RULES, CONSTANT_RATES, mixed_case
from tests.support.models import build
from tests.support.shortcuts import TIMES, Watch, assert_same, check_seeds, refuse_simulation, with_switch

TESTED = ("tested", "tested", "repaired", "fixed")
EVERY_KEY = {"failure_rate": 1e-3, "repair_time": 8, "diagnostic_coverage": 0.6, "test_coverage": 0.8}
EVERY_KEY |= {"first_test": 40, "test_interval": 100, "overhaul_interval": 600}


def test_tables_of_matrices_equal_doublings(monkeypatch):
    tables = Watch(monkeypatch, ctmc.Squared, "_by_tables")

    def check(seed):
        data, scenario = mixed_case(seed, round_tests=False, kinds=TESTED)

        def ask():
            return evaluate(load(data), [*TIMES, 1e7], scenario=scenario).probabilities

        assert_same(ask(), with_switch(ctmc, "_MOST_TABULATED_STATES", 0, ask))
        return tables.take()

    check_seeds(40, check)


@pytest.mark.slow
def test_kept_chains_equal_fresh_ones(monkeypatch):
    kept = Watch(monkeypatch, proof_tested, "kept_chain")

    def check(seed):
        data, scenario = mixed_case(seed, kinds=TESTED, sizes=(2, 4))

        def ask():
            return availability(load(data), scenario=scenario)

        assert_same(ask(), with_switch(proof_tested, "kept_chain", lambda _, process: KeptChain(process()), ask))
        return kept.take()

    check_seeds(30, check)


@pytest.mark.parametrize("key", [*EVERY_KEY])
def test_kept_chains_are_told_apart_by_every_key(key):
    parts, both = {"a": EVERY_KEY, "b": EVERY_KEY | {key: EVERY_KEY[key] / 2}}, {"rule": "sum", "inputs": ["a", "b"]}
    model = build(parts, {"both": both}, mission_time=1000, demand=2)
    each = [availability(model, node=name).mission.downtime_hours_per_year for name in parts]
    assert availability(model).mission.unserved_per_year == pytest.approx(sum(each), rel=1e-8)


@pytest.mark.slow
def test_shares_on_the_functions_panels_equal_each_subsystems_own_mean():
    def check(seed):
        data, scenario = mixed_case(seed, kinds=TESTED, rules=("series", "series", "parallel"), demands=["level"])
        found = availability(model := load(data), scenario=scenario)
        alone = Scenario(**vars(scenario) | {"demand": scenario.demand or data["demand"]})
        for name, share in found.safety.shares.items() if found.safety else ():
            own = availability(model, scenario=alone, node=name).mission.unavailability
            assert_same(share, own, abs=1e-8 * found.safety.pfd_average)
        return found.safety and any(0 < each < 1 for each in found.safety.shares.values())

    check_seeds(30, check)


@pytest.mark.slow
def test_differences_of_plain_chances_equal_centred_and_decimal_ones(monkeypatch):
    decimal = Watch(monkeypatch, AdjointPlan, "decimal_differences")

    def check(seed):
        data, scenario = mixed_case(seed, rules=COHERENT_RULES, demands=["level", "series"], sizes=(2, 4))
        question = question_of(load(data), TIMES[1:], scenario, None)
        if why_no_frequency(question):
            return False

        def ask(in_decimals=False):
            rows = frequency.frequency_for(question).at(question.batch, scenario.demand, in_decimals)
            return rows[: frequency.ROUNDING], rows[frequency.FIRST_PART :]

        plain = with_switch(frequency, "_NEGLIGIBLE", 1e300, ask)
        assert_same(with_switch(frequency, "_NEGLIGIBLE", -1, ask), plain, abs=1e-13)
        assert_same(with_switch(frequency, "_NEGLIGIBLE", -1, lambda: ask(in_decimals=True)), plain, abs=1e-13)
        return decimal.take() and plain[0][frequency.OUTAGES].any()

    check_seeds(80, check)


def test_a_compared_sum_gives_the_same_first_outage(monkeypatch):
    refuse_simulation(monkeypatch)

    def check(seed):
        rules = ("sum", "sum", "series", "parallel", "k_of_n")
        data, scenario = mixed_case(seed, kinds=(*CONSTANT_RATES, "fixed"), rules=rules, demands=["level"])

        def ask():
            return first_failure(load(data), TIMES, scenario=scenario).unreliability

        with monkeypatch.context() as patch:
            patch.setattr(Thresholds, "add_subsystem", staticmethod(add_subsystem))
            plain = ask()
        assert_same(ask(), plain)
        return data["subsystems"][data["top"]]["rule"] == "sum" and 0 < plain[-1] < 1

    check_seeds(80, check)


@pytest.mark.slow
def test_the_quick_count_of_up_states_is_never_above_the_chains(monkeypatch):
    refuse_simulation(monkeypatch)
    counts, up_chain = [], exact._up_chain

    def counted(system, needed):
        chain, start, visits = up_chain(system, needed)
        first_start = [source.start.nonzero()[0][0] for source in system.processes]
        counts.append((exact.least_up_states(exact.machine_of(system), needed, first_start), max(chain.size, 1)))
        return chain, start, visits

    monkeypatch.setattr(exact, "_up_chain", counted)

    def check(seed):
        counts.clear()
        data, scenario = mixed_case(seed, kinds=(*CONSTANT_RATES, "tested"), rules=COHERENT_RULES, demands=["level"])
        first_failure(load(data), scenario=scenario)
        assert all(quick <= whole for quick, whole in counts)
        return any(quick > 3 for quick, _ in counts)

    check_seeds(80, check)
