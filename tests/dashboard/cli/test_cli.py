import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest

from tests.support.designs import hard_design
from tests.support.expected import EVALUATIONS
from tests.support.models import model_data


@pytest.mark.parametrize("method", ["auto", "ugf-bn"])
@pytest.mark.parametrize(("case", "expected"), [(case, one) for case, each in EVALUATIONS.items() for one in each])
def test_cases_match_the_independent_values(ugfbn, case, expected, method):
    design = ["--design", expected["design"]] if "design" in expected else []
    answer = ugfbn("evaluate", case, "--time", expected["time"], *design, "--method", method, "--json").json
    assert (answer["method"], answer["exact"], answer["times"]) == (method, True, [expected["time"]])
    assert answer["levels"] == expected.get("levels", answer["levels"])
    for key in expected.keys() & {"reliability", "unreliability", "probabilities"}:
        np.testing.assert_allclose(answer[key][0], expected[key], rtol=1e-9)


def test_rts_79_loses_the_published_days_of_load(ugfbn):
    assert round(364 * ugfbn("evaluate", "ieee-rts-79", "--json").json["unreliability"][0], 5) == 1.36886


def test_an_estimate_says_so(ugfbn):
    answer = ugfbn("evaluate", "bridge", "--method", "monte-carlo", "--json").json
    low, high = answer["intervals"]["reliability"][0]
    assert answer["exact"] is False
    assert low < 0.97848 < high
    assert "an estimate from 100,000 samples" in ugfbn("evaluate", "bridge", "--method", "monte-carlo").out


def test_a_scenario_and_lifetimes(ugfbn, tmp_path):
    file = tmp_path / "pump.json"
    file.write_text(json.dumps(model_data({"pump": {"failure_rate": 1e-3, "combine": "series"}})))
    changes = ["--count", "pump=2", "--rate-factor", 5, "--target", 0.5]
    answer = ugfbn("evaluate", file, "--time", 10, "--time", 100, *changes, "--json").json
    assert answer["reliability"] == pytest.approx([math.exp(-0.1), math.exp(-1)])
    assert answer["mean_time_to_failure"]["hours"] == pytest.approx(100)
    assert answer["time_to_target"]["hours"] == pytest.approx(100 * math.log(2))
    assert "1 − 1e-12" in ugfbn("evaluate", file, "--time", 1e-9).out


@pytest.mark.slow
def test_each_listed_case_prints_as_a_valid_file(ugfbn, tmp_path):
    names = [case["name"] for case in ugfbn("cases", "--json").json]
    assert set(names) == {*EVALUATIONS, "coal-handling", "ieee-rts-79-hourly", "pumping-station", "shutdown-function"}
    for name in names:
        (tmp_path / "copy.yaml").write_text(ugfbn("cases", name).out, encoding="utf-8")
        assert ugfbn("check", tmp_path / "copy.yaml", "--json").json["warnings"] == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["evaluate", "brige"], "Did you mean 'bridge'"),
        (["check", "."], "Cannot read"),
        (["evaluate", "bridge", "--time", "nan"], "time must be from 0"),
        (["evaluate", "bridge", "--count", "a"], "NAME=NUMBER"),
        (["evaluate", "px4-autopilot", "--design", "best"], "published optimum"),
        (["serve", "missing.yaml"], "no file or built-in case"),
    ],
)
def test_errors_go_to_standard_error_with_status_2(ugfbn, arguments, message):
    run = ugfbn(*arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="It needs a pseudo-terminal.")
def test_a_slow_command_shows_progress_on_a_terminal_and_keeps_its_output_clean(tmp_path):
    (tmp_path / "hard.json").write_text(json.dumps(hard_design()))
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "dashboard.cli", "optimize", tmp_path / "hard.json", "--time-limit", "2", "--json"]
    ended = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    assert b"Searching for the best design" in os.read(screen, 4096)
    assert json.loads(ended.stdout)["status"] == "feasible"
    os.close(screen)
