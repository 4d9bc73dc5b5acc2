"""Every figure on the pages is about the model's measure, and agrees with the others and with the commands."""

import html
import json
import re
from urllib.parse import urlencode

import pytest
from typer.testing import CliRunner

from dashboard.analyses.core.changes import describe_changes
from dashboard.cli.commands import build_app
from dashboard.parameters import PARAMETERS
from dashboard.report import document
from dashboard.shell.layout import measure_picker
from dashboard.visit import Visit
from dashboard.visit.surviving_settings import surviving_settings
from engine import evaluate, load
from engine.cases import CASE_NAMES
from tests.support.models import build
from tests.support.reading_pages import drawn, reads_as, table_rows, within, words
from tests.support.samples import SAMPLES
from tests.support.scenario_cases import plant


def pfd_shown(safety):
    return safety["pfd_over_whole_intervals" if safety["sil_low_demand"] is None else "pfd_average"]


# Each measure's title, its command, and where that command's JSON has its value and its loss.
IN_JSON = {
    "Reliability": ("evaluate", lambda data: (data["reliability"][0], data["unreliability"][0])),
    "Average availability": (
        "availability",
        lambda data: (data["mission"]["availability"], data["mission"]["unavailability"]),
    ),
    "PFDavg": ("availability", lambda data: (pfd_shown(data["safety"]),) * 2),
}
JUDGED_BY = dict.fromkeys(CASE_NAMES, "Reliability") | {"shutdown-function": "PFDavg"}
JUDGED_BY |= dict.fromkeys(
    ["ieee-rts-79", "ieee-rts-79-hourly", "pumping-station", "oil-pipeline"], "Average availability"
)


def command(*arguments):
    result = CliRunner().invoke(build_app(arguments[0]), [*arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def moves(model):
    """Yield every slider of the system, of its crews and of one part, down and up: a key, its value, and flags."""
    part = max(model.components_below(model.top), key=lambda name: model.components[name].count)
    for parameter in PARAMETERS:
        for name in {None: [""], "node": [part], "crew": model.header.crews}[parameter.per]:
            subject = parameter.subject(model, name)
            if not parameter.applies(subject):
                continue
            if parameter.slider is None:
                levels = evaluate(model).levels
                values = {float(levels[len(levels) // 2]), float(levels[-1])}
            elif (scale := parameter.slider(subject).scale).kind == "whole":
                values = {max(scale.default - 1, scale.low), scale.default + 1}
            else:
                values = {0.63 * scale.default, 1.6 * scale.default}
            for value in sorted(values):
                yield subject.key, value, [parameter.flag, f"{name}={value}" if name else str(value)]


def tone(part):
    """Return what the colour of a change says: better, worse or nothing."""
    classes = {name for each in within(part, "figure-change") for name in each.className.split()}
    return next(iter(classes & {"better", "worse"}), None)


@pytest.fixture
def short_report(monkeypatch):
    """Return a report's text, with the sections that compare scenarios alone."""
    pages = [page for page in document.all_pages() if page.path == "what-if"]
    monkeypatch.setattr(document, "all_pages", lambda: pages)
    monkeypatch.setattr(document, "get_plotlyjs", str)

    def text(model, query):
        main = document.report_html(Visit("model", model, query)).partition("<main")[2].partition("</main>")[0]
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", main)).split())

    return text


@pytest.mark.slow
@pytest.mark.parametrize("case", CASE_NAMES)
def test_each_slider_moves_the_headline_arrow_pin_target_and_report_as_the_command_says(case, short_report):
    model, title = load(case), JUDGED_BY[case]
    name, read = IN_JSON[title]
    _, loss_before = read(json.loads(command(name, case, "--json")))
    # Just missed by the unchanged model, so that the sliders cross it.
    target, verdicts, tones = 1 - 0.9 * loss_before, set(), set()
    for key, setting, flags in moves(model):
        data = json.loads(command(name, case, "--json", *flags))
        value, loss = read(data)
        is_same = loss == pytest.approx(loss_before, rel=1e-8)
        expected = None if is_same else "better" if loss < loss_before else "worse"
        is_met = max(loss, (data.get("safety") or {}).get("pfd_over_whole_intervals") or 0) <= 1 - target
        query = urlencode({key: setting, "target": repr(target), "pin": urlencode({key: setting})})
        page = drawn("what-if", model, query, "answer", "headline", "pins", "reliability")
        first, *others = page["headline"].children
        heading, shown, standing = map(words, first.children[:3])
        assert (heading, tone(first), "meets" in standing) == (title, expected, is_met), query
        assert reads_as(shown, value), (query, shown, value)
        assert {tone(each) for each in others} <= {expected, None}, query

        pin = table_rows(page["pins"].children)[1]
        assert (pin[title].children[0], tone(pin[title])) == (shown, expected), query
        assert words(pin["Target"]) == ("met" if is_met else "missed"), query
        if title == "PFDavg":
            band = f"SIL {data['safety']['sil_low_demand']}"
            assert all(band in each for each in (standing, words(pin["Band"]), words(page["answer"]))), query

        [height] = next(each["y"] for each in page["reliability"].figure["data"] if each["mode"] == "markers")
        assert height in (pytest.approx(value, rel=1e-7), pytest.approx(loss, rel=1e-7)), query
        assert words(drawn("", model, query, "headline")["headline"]) == words(page["headline"]), query
        report = short_report(model, query)
        for part in (page["answer"], first, pin[title]):
            assert words(part) in report, query
        verdicts, tones = verdicts | {is_met}, tones | {expected}
    assert verdicts == {True, False} and tones >= {"better", "worse"}


@pytest.fixture(scope="module")
def shutdown():
    return load("shutdown-function")


def test_testing_less_often_is_worse_in_every_pin(shutdown):
    query = urlencode([("pin", f"test={factor}") for factor in (1.4, 1.6, 1.65)])
    rows = table_rows(drawn("what-if", shutdown, query, "pins")["pins"].children)
    assert [words(row["Band"]) for row in rows] == ["SIL 3", "SIL 3", "SIL 2", "SIL 2"]
    assert [tone(row["PFDavg"]) for row in rows] == [None, "worse", "worse", "worse"]


def test_the_pins_of_a_repaired_model_show_its_outages():
    rows = table_rows(drawn("what-if", load("pumping-station"), "pin=rate%3D2", "pins")["pins"].children)
    yearly = json.loads(command("availability", "pumping-station", "--json", "--rate-factor", "2"))
    assert reads_as(words(rows[1]["Outages a year"]), yearly["mission"]["failures_per_year"])


@pytest.mark.parametrize(("target", "verdict"), [(0.999, "meets"), (1e-3, "meets"), (1e-4, "misses")])
def test_a_target_is_for_the_mean_and_a_small_one_is_a_limit(shutdown, target, verdict):
    assert f"SIL 3 · {verdict}" in words(drawn("", shutdown, f"target={target}", "headline")["headline"])


def test_each_measure_keeps_a_target_of_its_own():
    model, query = load("pumping-station"), "target=0.99&target.production_availability=0.9997"
    keys = ("availability", "production_availability", "reliability")
    assert [Visit("", model, f"{query}&measure={key}").set_target for key in keys] == [0.99, 0.9997, None]
    adopted = Visit("", model, f"{query}&measure=production_availability").adopted()
    assert adopted.header.min_reliability == 0.9997
    assert surviving_settings("target=0.99", model, adopted).changes == {"target": None, "target.availability": "0.99"}
    assert Visit("", load("px4-autopilot"), "measure=availability").adopted().header.min_reliability is None


def test_stretching_a_test_past_the_lifetime_is_worse_on_every_page():
    valve = {"failure_rate": 1e-7, "test_interval": 8760, "count_range": [1, 2], "resources": {"cost": 1}}
    model, query = build({"valve": valve}, mission_time=8760, measure="pfd_average"), "test=5&target=0.999&least=cost"
    first = drawn("", model, query, "headline")["headline"].children[0]
    # Half of λ times five years.
    assert reads_as(words(first.children[1]), 2.19e-3) and tone(first) == "worse" and "misses" in words(first)
    assert "over 5 years" in words(drawn("fix-first", model, query, "answer")["answer"])
    assert "over 5 years" in words(drawn("uncertainty", model, query, "answer")["answer"])
    assert "Add 1 × valve" in words(drawn("optimise", model, query, "answer")["answer"])


@pytest.mark.parametrize("time", [45_990, 53_000])
def test_the_ranking_and_its_cut_sets_are_by_the_mean(shutdown, time):
    page = drawn("fix-first", shutdown, f"time={time}", "answer", "cuts")
    assert re.match(r"Fix Shutdown valve first: .* 7\d\.\d% of PFDavg", words(page["answer"]))
    assert "valve" in words(table_rows(page["cuts"].children)[0]["These fail together"])


def test_a_released_link_to_a_ranking_keeps_its_meaning(shutdown):
    assert "Birnbaum importance to PFDavg" in words(
        drawn("fix-first", shutdown, "measure=birnbaum", "answer")["answer"]
    )


def test_the_verdict_stays_while_a_slider_moves():
    first = drawn("", load("px4-autopilot"), "rate=2", "headline")["headline"].children[0]
    assert "misses a target of 90%" in words(first) and tone(first) == "worse"


def test_a_chance_of_failure_is_called_one():
    assert "% chance of failure" in words(drawn("", load("uav-power-drive"), "", "headline")["headline"])


def test_the_picture_is_coloured_by_what_matters_to_the_system():
    marks = drawn("", load("pumping-station"), "", "picture")["picture-marks"].marks
    assert marks["generator"]["step"] < marks["controller"]["step"] < marks["pump"]["step"]
    assert [name for name, mark in marks.items() if mark.get("single")] == ["controller"]
    assert marks["station"]["text"].endswith("available") and marks["pump"]["text"].endswith("of risk")
    chances = drawn("", load("pumping-station"), "colour=failure", "picture")["picture-marks"].marks
    assert chances["pump"]["text"].endswith("reduced") and chances["generator"]["text"].endswith("failed")


def test_a_test_interval_alone_makes_no_safety_function():
    path = SAMPLES / "models" / "drone-with-checks.yaml"
    model, shown = load(path), ("answer", "headline", "availability", "averages")
    assert "SIL" not in words([*drawn("", model, "", *shown).values()]) + command("availability", str(path))
    page = next(each for each in document.all_pages() if each.path == "")
    offers = [json.loads(getattr(each, "data-argument")) for each in within(page.layout(Visit("", model)), "Button")]
    assert {"measure": "pfd_average"} in offers
    assert "SIL" in words(drawn("", model, "measure=pfd_average", "answer")["answer"])


@pytest.mark.parametrize(("key", "band", "other"), [("pfd_average", "SIL 3", "SIL 2"), ("pfh", "SIL 2", "SIL 3")])
def test_a_band_is_shown_in_one_demand_mode(shutdown, key, band, other):
    shown = words([*drawn("", shutdown, f"measure={key}", "answer", "headline", "availability").values()])
    assert band in shown and other not in shown


@pytest.mark.parametrize(
    ("headings", "cells", "key"),
    [
        ("λDU (FIT)", "50", "pfd_average"),
        ("Failure rate (FIT),Proof test interval (hours)", "50,8760", "pfd_average"),
        ("Failure rate (FIT)", "50", None),
    ],
)
def test_a_list_implies_a_safety_function_by_its_columns(tmp_path, headings, cells, key):
    (path := tmp_path / "list.csv").write_text(f"Part,{headings}\nValve,{cells}\nSensor,{cells}\n", encoding="utf-8")
    assert load(path).header.measure == key


@pytest.mark.slow
@pytest.mark.parametrize("case", ["pumping-station", "shutdown-function", "uav-power-drive", "ieee-rts-79"])
def test_every_measure_on_offer_leads_its_pages(case):
    model = load(case)
    for option in within(measure_picker(Visit("", model)), "Option"):
        query, label = f"measure={option.value}&rate=1.3&pin=rate%3D0.7", option.children
        page = drawn("what-if", model, query, "answer", "headline", "pins", "reliability")
        first = page["headline"].children[0]
        assert (words(first.children[0]), tone(first)) == (label, "worse"), query
        assert tone(table_rows(page["pins"].children)[1][label]) == "better", query


def test_a_chip_shows_the_value_in_use_after_every_factor():
    settings = {"repair": "0.5", "repair.plant": "3", "repair.pump": "2", "test": "2", "test.valve": "0.25"}
    chips = describe_changes(load(plant()), settings | {"test.pump": "2"})
    assert chips["repair.pump"] == "pump: repair time 40 → 120 h"
    assert chips["repair.plant"] == "plant: repair time × 1.5 in all"
    assert chips["test.valve"] == "valve: test interval 200 → 100 h"
    assert chips["test.pump"] == "pump: no test interval to change"
