import csv
import json
import math

import pytest
from playwright.sync_api import expect

from tests.support.models import model_data

PLANT = model_data(
    {
        "pump": {"failure_rate": 1e-4, "count": 2, "count_range": [1, 3], "resources": {"cost": 1}},
        "valve <b>": {"failure_rate": 2e-5},
    },
    {"plant": {"rule": "series", "inputs": ["pump", "valve <b>"]}},
    mission_time=1000,
    budgets={"cost": 3},
)
PUMPS, VALVE = (1 - math.exp(-0.1)) ** 2, 1 - math.exp(-0.02)
FAILURE = 1 - (1 - PUMPS) * (1 - VALVE)


@pytest.fixture
def plant(visitor, tmp_path):
    def open_at(path):
        (tmp_path / "plant.json").write_text(json.dumps(PLANT))
        visitor.open(path)
        visitor.upload(tmp_path / "plant.json")
        expect(visitor.page.locator("#model option:checked")).to_have_text("Unnamed model (unsaved)")
        visitor.settle()
        return visitor.page

    return open_at


def chart_rows(visitor, name):
    with visitor.page.expect_download() as waiting:
        visitor.page.locator(f"header:has(#{name}-title) button").click()
    return list(csv.reader(waiting.value.path().read_text(encoding="utf-8-sig").splitlines()))[1:]


def test_what_to_fix_first(visitor, plant):
    page = plant("fix-first")
    expect(visitor.answer).to_contain_text(f"Fix valve <b> first: making it perfect removes {1 - PUMPS / FAILURE:.1%}")
    expect(page.locator("#cuts")).to_contain_text("1 single point of failure: valve <b>.")
    expect(page.locator("#cuts")).to_contain_text("pump (all 2)")
    visitor.click("pump (all 2)")
    expect(page.locator("#picture [data-lit]")).to_have_attribute("data-node", "pump")
    visitor.type("time", 5000)
    expect(visitor.answer).to_contain_text("Fix pump first")
    page.locator("#ranking").get_by_label("By").select_option("birnbaum")
    visitor.settle()
    assert float(chart_rows(visitor, "ranked")[0][1]) == pytest.approx(math.exp(-0.1))
    assert visitor.traces("ranked-over-time")["pump"][5000] == pytest.approx(math.exp(-0.1))

    visitor.open("fix-first?model=bridge&rank=subsystems&measure=risk_reduction_worth")
    expect(visitor.answer).to_contain_text("the system cannot fail while it works")
    assert {row[1] for row in chart_rows(visitor, "ranked")} == {"∞"}


def test_what_went_wrong(visitor, plant):
    page = plant("diagnose")
    expect(visitor.answer).to_contain_text(f"The likeliest cause is valve <b>: {VALVE / FAILURE:.1%} likely")
    visitor.select("valve <b>")
    expect(visitor.node("valve <b>")).to_contain_text("seen faulty")
    visitor.select("valve <b>")
    expect(visitor.answer).to_contain_text("The likeliest cause is pump: 100% likely")
    expect(visitor.node("valve <b>")).to_contain_text("seen sound")
    visitor.select("pump")
    page.get_by_label("pump is").select_option(label="working")
    expect(visitor.answer).to_contain_text("cannot happen in the model")
    visitor.click("Reset: valve <b>: working")
    expect(visitor.answer).to_contain_text("The likeliest cause is valve <b>: 100% likely")
    expect(page.locator("#contradiction")).to_be_empty()


def test_how_sure_we_are(visitor, plant):
    page = plant("uncertainty")
    expect(visitor.answer).to_contain_text("On the assumed spread")
    expect(page.locator("#assumed")).to_contain_text("error factor of 3 is assumed")
    visitor.click("Model", "link")
    visitor.click("Uncertainty")
    visitor.fill_cell("valve <b>", "shape", "1")
    visitor.click("How sure are we?", "link")
    expect(page.locator("#assumed")).to_be_empty()
    # A gamma of shape 1 is exponential, so the rate's 95th percentile is ln 20 times its mean.
    worst = (1 - PUMPS) * math.exp(-0.02 * math.log(20))
    assert visitor.traces("band")["5th percentile"][1000] == pytest.approx(worst, abs=0.003)
    assert [(round(float(row[1]), 6), row[2]) for row in chart_rows(visitor, "drivers")] == [(1, "valve <b>")]
    visitor.type("target", round(100 * (1 - FAILURE), 6))
    expect(page.locator("#headline")).to_contain_text("≈ 63%")


def test_a_common_cause_and_standby_are_edited_and_reach_the_optimiser(visitor, plant):
    page = plant("model")
    visitor.click("Dependence")
    visitor.enter("New common cause", "Batch")
    visitor.enter("Members of Batch", "pump")
    visitor.enter("Beta of Batch", "20%")
    visitor.click("Best design", "link")
    ideal = (1 - (1 - math.exp(-0.1)) ** 3) * (1 - VALVE)
    real = math.exp(-0.02) * (1 - (1 - math.exp(-0.08)) ** 3) * (1 - VALVE)
    expect(page.locator("#common-causes")).to_contain_text(
        f"promises {ideal:.2%}, and with common causes gives {real:.2%}"
    )
    visitor.click("Model", "link")
    visitor.click("Delete Batch")
    visitor.click("Components")
    visitor.fill_cell("pump", "combine", "standby")
    visitor.click("Dependence")
    visitor.enter("Switch reliability of pump", "0.5")
    expect(visitor.answer).to_contain_text(f"{math.exp(-0.1) * 1.05 * (1 - VALVE):.1%}")


def test_a_network_is_edited(visitor, plant):
    page = plant("model")
    visitor.click("Subsystems")
    visitor.fill_cell("plant", "rule", "network")
    visitor.click("Networks")
    expect(visitor.answer).to_contain_text("to settle")
    for label, junction in {"1, from": "in", "1, to": "middle", "2, from": "out", "2, to": "middle"}.items():
        visitor.enter(f"Link {label}", junction)
    expect(visitor.answer).to_contain_text(f"{1 - FAILURE:.1%}")
    page.get_by_label("Link 2, direction").select_option("one way")
    expect(page.locator("#problems")).to_contain_text("no path leads from 'in' to 'out'")


def test_each_question_says_what_data_is_assumed(visitor):
    page = visitor.open("what-if?model=bridge")
    for question in ("What to fix first?", "What went wrong?", "How sure are we?", "What if?"):
        visitor.click(question, "link")
        expect(page.get_by_text("The reliability of 0.9 for each link is an example")).to_be_visible()
