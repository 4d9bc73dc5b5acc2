"""Commands are made from analyses, take every slider, and import only what they need."""

import gc
import json
import math
import subprocess
import sys

import pytest

from dashboard import analyses
from dashboard.cli.commands import all_commands
from dashboard.parameters import PARAMETERS
from tests.support.models import model_data

QUESTIONS = ["evaluate", "availability", "importance", "diagnose", "uncertainty", "optimize", "compare", "report"]
# With these flags the pump fails 0.006 times an hour, and is repaired 0.02 times an hour.
SLIDERS = ["--time", 100, "--rate-factor", 2, "--rate-factor-of", "pump=3", "--repair-factor", 5]
DOWN = 0.006 / 0.026 * (1 - math.exp(-2.6))

NEW_QUESTION = '''
"""Count the failures to expect in a fleet."""

from pydantic import Field

from dashboard.analyses.core.analysis import Analysis
from dashboard.analyses.core.requests import ScenarioRequest
from engine.surface import evaluate


class FleetRequest(ScenarioRequest):
    fleet_size: int = Field(default=100, gt=0, description="How many systems there are.")


def run(model, request):
    return request.fleet_size * float(evaluate(model, scenario=request.scenario).unreliability[0])


ANALYSIS = Analysis(
    FleetRequest,
    run,
    lambda model, request, failed: {"failed": failed},
    lambda model, request, failed: [f"Expect {failed:.1f}."],
)
'''


def model_file(tmp_path, pump, **header):
    file = tmp_path / "pump.json"
    file.write_text(json.dumps(model_data({"pump": pump}, **header)))
    return file


@pytest.fixture
def pump(tmp_path):
    return model_file(tmp_path, {"failure_rate": 1e-3, "repair_rate": 0.1}, mission_time=10)


def imported_by(*arguments):
    """Run a command in a process of its own, and return the packages that it imported."""
    script = (
        "import json, sys\nfrom dashboard.cli import main\n"
        "try: main()\n"
        "finally: print(json.dumps([name.partition('.')[0] for name in sys.modules]))"
    )
    command = [sys.executable, "-c", script, *arguments]
    run = subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=True)
    return set(json.loads(run.stdout.splitlines()[-1]))


def test_help_imports_no_engine():
    assert imported_by("--help") & {"typer", "engine", "numba", "scipy", "numpy", "pydantic", "dash"} == {"typer"}


@pytest.mark.slow
def test_evaluate_imports_nothing_that_draws_or_builds_a_network():
    assert imported_by("evaluate", "bridge") & {"engine", "dash", "plotly", "pgmpy"} == {"engine"}


@pytest.mark.parametrize("name", all_commands())
def test_every_command_is_listed_and_has_help_of_its_own(ugfbn, name):
    assert f" {name} " in ugfbn("--help").out
    run = ugfbn(name, "--help")
    assert run.status == 0
    assert f"ugfbn {name}" in run.out
    assert "Stand in for" not in run.out


def test_a_misspelt_command_gets_a_suggestion(ugfbn):
    run = ugfbn("evalute", "bridge")
    assert run.status == 2
    assert "'evaluate'" in run.err


def test_a_command_leaves_the_garbage_collector_as_it_was(ugfbn):
    before = gc.get_threshold()
    ugfbn("evaluate", "brige")
    assert gc.get_threshold() == before


def test_a_new_file_is_a_new_command(ugfbn, pump, tmp_path, monkeypatch, request):
    (tmp_path / "fleet_failures.py").write_text(NEW_QUESTION)
    monkeypatch.setattr(analyses, "__path__", [*analyses.__path__, str(tmp_path)])
    request.addfinalizer(lambda: sys.modules.pop("dashboard.analyses.fleet_failures", None))
    assert "Count the failures to expect in a fleet." in ugfbn("--help").out
    answer = ugfbn("fleet-failures", pump, *SLIDERS, "--fleet-size", 50, "--json").json
    assert answer == {"failed": pytest.approx(50 * DOWN)}
    assert ugfbn("fleet-failures", pump, *SLIDERS).out == "Expect 21.4.\n"
    refused = ugfbn("fleet-failures", pump, "--fleet-size", 0)
    assert (refused.status, refused.err) == (2, "--fleet-size: Input should be greater than 0.\n")


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_question_offers_every_slider(ugfbn, name):
    words = ugfbn(name, "--help").out.split()
    assert [parameter.flag for parameter in PARAMETERS if parameter.flag not in words] == []


@pytest.mark.parametrize(
    ("arguments", "chance_down"),
    [
        (["evaluate"], lambda answer: answer["unreliability"][0]),
        (["importance"], lambda answer: answer["unreliability"]),
        (["diagnose"], lambda answer: answer["prior"]["pump"][0]),
        (["uncertainty", "--error-factor", 1, "--draws", 200], lambda answer: answer["mean_unreliability"][0]),
        (["optimize"], lambda answer: answer["unreliability"]),
    ],
)
def test_the_sliders_reach_the_answer(ugfbn, pump, arguments, chance_down):
    assert chance_down(ugfbn(*arguments, pump, *SLIDERS, "--json").json) == pytest.approx(DOWN)


def test_the_sliders_reach_the_averages(ugfbn, pump):
    answer = ugfbn("availability", pump, *SLIDERS, "--json").json
    assert answer["mission"]["unavailability"] == pytest.approx(0.006 / 0.026 - DOWN / 2.6)


@pytest.mark.slow
def test_the_sliders_reach_every_method_and_the_runs_title(ugfbn, pump):
    run = ugfbn("compare", pump, *SLIDERS, "--json").json
    for method in ("auto", "ugf-bn", "bn"):
        assert run["agreement"]["answers"][method]["probabilities"][0] == pytest.approx(DOWN)
    assert run["scenario"] == "Lifetime 100 h; All λ × 2; pump: λ 0.001 → 0.006 /h; All repair times × 5"


@pytest.mark.slow
def test_a_report_takes_a_measure(ugfbn, pump, tmp_path):
    ugfbn("report", pump, *SLIDERS, "--measure", "mean_time_to_failure", "-o", tmp_path / "report.html")
    assert f"{1 / 0.006:.1f} h" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_sliders_reach_the_report(ugfbn, pump, tmp_path):
    ugfbn("report", pump, *SLIDERS, "-o", tmp_path / "report.html")
    mean_down = 0.006 / 0.026 - DOWN / 2.6
    assert f"{1 - mean_down:.2%} of the time" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("ranged", "flags", "message"),
    [({"count_range": [1, 3]}, [], "'pump' has a count_range"), ({}, ["--lock", "pump=1"], "a count and a lock")],
)
def test_optimize_refuses_a_count_that_it_would_not_keep(ugfbn, tmp_path, ranged, flags, message):
    file = model_file(tmp_path, {"reliability": 0.9, "combine": "parallel", **ranged})
    run = ugfbn("optimize", file, "--count", "pump=2", *flags)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_optimize_keeps_the_count_of_a_component_with_no_range(ugfbn, tmp_path):
    file = model_file(tmp_path, {"reliability": 0.9, "combine": "parallel"})
    assert ugfbn("optimize", file, "--count", "pump=2", "--json").json["reliability"] == pytest.approx(0.99)


def test_only_a_figure_at_one_moment_is_warned_of_a_recent_test(ugfbn, tmp_path):
    file = model_file(tmp_path, {"failure_rate": 1e-6, "test_interval": 1000}, mission_time=2010)
    assert "10 hours after a test" in ugfbn("evaluate", file).err
    assert "after a test" not in ugfbn("availability", file).err
