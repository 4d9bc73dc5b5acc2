"""The flags that `takes_scenario` gives a command."""

import pytest
import typer

from dashboard.cli.reading import reads_model
from dashboard.cli.scenario_flags import takes_scenario
from engine import Scenario, UgfbnError


def run(*arguments, **options):
    """Run a command that takes the scenario's flags, and return its flags, model and scenario."""
    seen = []

    @reads_model()
    @takes_scenario(**options)
    def command(source, flags, node: str | None = None):
        seen.extend([flags, *flags.read(source, node=node)])

    app = typer.Typer()
    app.command()(command)
    app(["px4-autopilot", *arguments], standalone_mode=False)
    return seen


def test_without_flags_the_scenario_changes_nothing():
    flags, _, scenario = run()
    assert (scenario, flags.times, flags.time, flags.settings()) == (Scenario(), None, None, {})


def test_each_flag_sets_its_field():
    typed = "--time 0 --rate-factor 2 --repair-factor 3 --test-factor 4 --count a=5 --count b=6 --crew c=7"
    flags, _, scenario = run(
        *typed.split(), "--rate-factor-of=d=8", "--repair-factor-of=e=9", "--test-factor-of=f=g=10"
    )
    assert scenario == Scenario(
        time=0,
        rate_factor=2,
        repair_factor=3,
        test_factor=4,
        counts={"a": 5, "b": 6},
        crew_sizes={"c": 7},
        rate_factors={"d": 8},
        repair_factors={"e": 9},
        test_factors={"f=g": 10},
    )
    assert flags.times == [0]
    assert flags.settings().items() >= {"time": "0.0", "rate": "2.0", "rate.d": "8.0", "crew.c": "7.0"}.items()


@pytest.mark.parametrize(("several_times", "times"), [(True, [30, 10]), (False, [10])])
def test_the_last_time_is_the_scenarios(several_times, times):
    flags, _, scenario = run("--time", "30", "--time", "10", several_times=several_times)
    assert (flags.times, flags.time, scenario.time) == (times, 10, 10)


def test_the_demand_is_the_systems_unless_a_node_is_named():
    _, written, _ = run()
    _, model, scenario = run("--demand", "degraded")
    assert scenario.demand is None and model.header.demand != written.header.demand
    for text, demand in (("degraded", "degraded"), ("0.5", 0.5)):
        _, model, scenario = run("--demand", text, "--node", "module_a")
        assert scenario.demand == demand and model.header.demand == written.header.demand


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--count 3", "--count takes NAME=NUMBER, not "),
        ("--crew a=few", "--crew takes NAME=NUMBER: could not convert"),
        ("--rate-factor-of a=1 --rate-factor-of a=2", "--rate-factor-of is given twice for "),
    ],
)
def test_a_malformed_flag_is_named(arguments, message):
    with pytest.raises(UgfbnError, match=message):
        run(*arguments.split())


def test_a_command_can_go_without_a_flag():
    assert run("--rate-factor", "2", without=["time", "counts"])[2] == Scenario(rate_factor=2)
    with pytest.raises(Exception, match="No such option"):
        run("--count", "a=1", without=["counts"])
