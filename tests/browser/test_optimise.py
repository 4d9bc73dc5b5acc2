import json

import pytest
from playwright.sync_api import expect

from tests.support.designs import hard_design
from tests.support.expected import OPTIMA

PX4 = {budgets["cost"]: reliability for budgets, reliability in OPTIMA["px4-autopilot"]}


def slide_to(visitor, key, value):
    x, y = visitor.hold(key)
    step = 0.5 if value > float(visitor.box(key).input_value()) else -0.5
    for _ in range(400):
        if float(visitor.box(key).input_value()) == value:
            break
        x += step
        visitor.page.mouse.move(x, y)
        visitor.page.wait_for_timeout(60)
    visitor.page.mouse.up()
    expect(visitor.box(key)).to_have_value(str(value))


def test_the_cost_slider_gives_each_optimum_and_says_why_nothing_fits(visitor):
    page = visitor.open("optimise?model=px4-autopilot&budget.cost=38")
    expect(visitor.answer).to_contain_text(
        f"The budgets buy {100 * PX4[38]:.2f}% reliability after 4 years: proved best."
    )
    slide_to(visitor, "budget.cost", 42)
    expect(visitor.answer).to_contain_text(
        f"The budgets buy {100 * PX4[42]:.2f}% reliability after 4 years: proved best."
    )
    expect(page.locator("#sqp-note")).to_contain_text(f"against {100 * PX4[42]:.3f}%")
    assert list(visitor.traces("front")["Chosen"].values()) == pytest.approx([PX4[42]], rel=1e-9)
    slide_to(visitor, "budget.cost", 30)
    expect(visitor.answer).to_have_text("Nothing fits. The cheapest design costs 36.3 M$, and the budget is 30.")
    expect(page.locator("#published")).to_contain_text("94.1")


def test_a_clicked_design_opens_in_what_if(visitor):
    page = visitor.open("optimise?model=px4-autopilot")
    expect(page.locator("#sqp-note")).to_contain_text("SQP")
    front = visitor.traces("front")["Best at each total"]
    at = max(position for position, cost in enumerate(front) if cost <= 38)
    page.locator("#front").scroll_into_view_if_needed()
    point = page.locator("#front .scatterlayer .trace").first.locator(".point").nth(at).bounding_box()
    page.mouse.move(point["x"] + point["width"] / 2, point["y"] + point["height"] / 2)
    page.wait_for_timeout(200)
    page.mouse.down()
    page.mouse.up()
    expect(visitor.answer).to_contain_text(f"{100 * PX4[38]:.2f}%")
    visitor.click("Explore this design")
    expect(visitor.answer).to_contain_text(f"{100 * PX4[38]:.1f}% chance that the autopilot is fully working")
    expect(page.locator(".chip").first).to_contain_text("count")


def test_the_reverse_question_a_baseline_and_a_lock(visitor):
    page = visitor.open("optimise?model=px4-autopilot")
    page.get_by_label("Baseline").select_option("published optimum")
    expect(page.locator("#headline")).to_contain_text("was 94.1")
    expect(page.locator("#question")).to_contain_text("3 counts outside the range")
    page.get_by_label("Goal").select_option("cost")
    expect(visitor.answer).to_contain_text(
        "The least cost that reaches 90% reliability after 4 years is 37.2 M$: proved"
    )
    visitor.click("Lock C7 at 2")
    expect(page.locator(".chip")).to_contain_text("C7 locked at 2")


def test_a_model_with_nothing_to_choose_is_offered_spares(new_visitor, server):
    visitor = new_visitor(server, viewport={"width": 390, "height": 800})
    page = visitor.open("optimise?model=bridge")
    expect(visitor.answer).to_contain_text("no designs to choose between")
    visitor.click("Try it now")
    expect(visitor.answer).to_contain_text("proved best")
    expect(page.locator(".chip")).to_contain_text("Assumed")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_long_solve_shows_its_best_so_far_and_can_be_cancelled(visitor, tmp_path):
    (tmp_path / "hard.json").write_text(json.dumps(hard_design()))
    page = visitor.open("optimise")
    visitor.upload(tmp_path / "hard.json")
    expect(visitor.answer).to_contain_text("not yet proved, with a gap of")
    expect(page.locator("#job progress")).to_be_visible()
    first = visitor.answer.inner_text()
    expect(visitor.answer).not_to_have_text(first)
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#job")).to_contain_text("Cancelled")
    expect(visitor.answer).to_contain_text("not yet proved")


def test_a_stage_with_less_capacity_than_was_written_is_not_drawn_as_failed(visitor):
    for path, words in (("optimise?", "of risk"), ("?colour=failure&count.feeder_1=1&", "less capacity")):
        page = visitor.open(f"{path}model=coal-handling")
        expect(page.locator("#picture")).to_contain_text(words)
        expect(page.locator("#picture")).not_to_contain_text("100%")
        assert visitor.picture_faults() == []


@pytest.mark.parametrize(
    ("button", "press_ms"), [("Adopt this design", 0), ("Adopt this design", 400), ("Explore this design", 0)]
)
def test_a_button_pressed_straight_after_typing_acts_on_the_new_answer(visitor, button, press_ms):
    page = visitor.open("optimise?model=px4-autopilot&budget.cost=38")
    visitor.box("budget.cost").fill("42")
    page.get_by_role("button", name=button).click(delay=press_ms)
    page.wait_for_url(lambda url: "draft=" in url or "what-if" in url)
    visitor.click("How reliable", "link")
    expect(visitor.answer).to_contain_text(f"{PX4[42]:.1%}")


def test_a_button_of_an_answer_that_no_longer_holds_says_that_it_did_nothing(visitor):
    page = visitor.open("optimise?model=px4-autopilot")
    page.evaluate("ugfbn.address.set({ 'lock.nothing': 2 })")
    visitor.click("Adopt this design")
    expect(page.locator("#notice")).to_contain_text("“Adopt this design” did nothing")
    assert "draft=" not in page.url
