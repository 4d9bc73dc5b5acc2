import csv

import pytest
from playwright.sync_api import expect

from tests.support.uav import uav_states


def test_charts_follow_a_drag_and_end_on_its_last_value(visitor):
    page = visitor.open("what-if")
    visitor.traces("reliability")
    for key in ("rate", "time"):
        x, y = visitor.hold(key)
        pictures, values = set(), []
        for step in range(3, 61, 3):
            page.mouse.move(x + step, y)
            page.wait_for_timeout(30)
            pictures.add(visitor.drawn("reliability"))
            values.append(float(visitor.box(key).input_value()))
        assert len(pictures) >= 4, "the chart must move while the hand does"
        assert values == sorted(values), "a held slider must never snap back"
        page.mouse.up()
        visitor.settle()
    factor, hours = (float(visitor.box(key).input_value()) for key in ("rate", "time"))
    assert factor > 5
    assert hours > 2000
    truth = uav_states(hours, factor)
    expect(visitor.answer).to_contain_text(f"After {hours:,.0f} hours")
    assert float(page.locator(".figure-value").first.inner_text().rstrip("%")) == pytest.approx(
        100 * truth[3], abs=0.005
    )
    assert visitor.traces("reliability")["Scenario"][hours] == pytest.approx(truth[3], rel=1e-9)
    assert visitor.traces("states")["failed"][hours] == pytest.approx(truth[0], rel=1e-9)
    assert visitor.traces("reliability")["Unchanged"][hours] == pytest.approx(uav_states(hours)[3], rel=1e-9)


def test_a_scenario_survives_other_pages_a_reload_and_being_sent(visitor, new_visitor):
    page = visitor.open("what-if")
    visitor.type("rate", 2)
    visitor.type("demand", "degraded")
    sentence = f"{100 * sum(uav_states(1000, 2)[2:]):.1f}% chance that the power drive is in the state “degraded”"
    expect(visitor.answer).to_contain_text(sentence)
    visitor.click("How reliable", "link")
    expect(page.locator("#picture")).to_be_visible()
    expect(visitor.answer).to_contain_text(sentence)
    page.reload()
    expect(visitor.answer).to_contain_text(sentence)
    page.go_back()
    expect(visitor.box("rate")).to_have_value("2")
    colleague = new_visitor(visitor.address)
    colleague.page.goto(page.url)
    expect(colleague.answer).to_contain_text(sentence)
    expect(colleague.box("demand")).to_have_value("degraded")


def test_each_change_is_listed_and_can_be_reset(visitor):
    page = visitor.open("what-if?model=bridge&node=e")
    visitor.type("count.e", 0)
    visitor.type("rate", 2)
    expect(page.locator(".chip")).to_have_count(2)
    assert visitor.traces("counts")["working"][0] == pytest.approx(1 - (1 - 0.9**4) ** 2)
    visitor.click("Reset: All λ × 2")
    expect(visitor.box("rate")).to_have_value("1")
    expect(visitor.answer).to_contain_text("96.4%")
    visitor.click("Reset: Count")
    expect(visitor.answer).to_contain_text("97.8%")
    expect(page.locator(".chip")).to_have_count(0)


def test_four_scenarios_can_be_pinned_restored_and_removed(visitor):
    page = visitor.open("what-if")
    for factor in (2, 3, 4, 5):
        visitor.type("rate", factor)
        visitor.click("Pin this scenario")
    expect(page.locator("#pin-button button")).to_be_disabled()
    assert visitor.traces("reliability")["Pin B"][1000] == pytest.approx(uav_states(1000, 3)[3])
    visitor.type("time", 1500)
    expect(page.locator("#pins").get_by_role("cell", name="1,000", exact=True)).to_have_count(5)
    page.locator("#pins").get_by_role("button", name="All λ × 3").click()
    expect(visitor.box("rate")).to_have_value("3")
    visitor.click("Remove pin A")
    assert visitor.traces("reliability")["Pin A"][1000] == pytest.approx(uav_states(1000, 3)[3])


def test_bad_typing_is_explained_beside_the_box_and_the_result_stays(visitor):
    visitor.open("what-if")
    for text, cause in (("-5", "at least 0"), ("1,5", "without commas"), ("soon", "Type a number")):
        visitor.type("time", text)
        expect(visitor.control("time")).to_contain_text(cause)
        expect(visitor.answer).to_contain_text("After 1,000 hours there is a 93.2%")


def test_a_bad_link_shows_no_number_and_offers_a_way_out(visitor):
    page = visitor.open("what-if?rate.gone=3")
    expect(page.locator("#problem")).to_contain_text("no node 'gone'")
    expect(visitor.answer).to_be_empty()
    visitor.click("Start again")
    expect(visitor.answer).to_contain_text("93.2%")
    expect(page.locator("#problem")).to_be_empty()


def test_results_fade_while_the_server_is_away_and_then_catch_up(visitor):
    page = visitor.open("what-if")
    page.route("**/_exchange", lambda route: route.abort())
    visitor.box("rate").fill("2")
    visitor.box("rate").press("Enter")
    expect(page.locator("#status")).to_contain_text("No answer from the server")
    expect(visitor.answer).to_have_css("opacity", "0.35")
    page.unroute("**/_exchange")
    expect(visitor.answer).to_contain_text(f"{100 * uav_states(1000, 2)[3]:.1f}%")
    expect(visitor.answer).to_have_css("opacity", "1")
    visitor.errors.clear()


def test_a_zoom_is_kept_and_the_data_downloads(visitor):
    page = visitor.open("what-if")
    visitor.traces("reliability")
    area = page.locator("#reliability .nsewdrag").bounding_box()
    page.mouse.move(area["x"] + 50, area["y"] + 20)
    page.mouse.down()
    page.mouse.move(area["x"] + 200, area["y"] + 90, steps=5)
    page.mouse.up()

    def x_range():
        return page.eval_on_selector("#reliability .js-plotly-plot", "plot => plot._fullLayout.xaxis.range")

    visitor.settle()
    zoomed = x_range()
    visitor.type("rate", 2)
    assert 0 < zoomed[0] < zoomed[1] < 1500
    assert x_range() == zoomed
    with page.expect_download() as download:
        page.get_by_role("button", name="Download this chart").first.click()
    rows = list(csv.reader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))
    assert rows[0] == ["Series", "Time (hours)", "Reliability"]
    assert [float(y) for *at, y in rows if at == ["Scenario", "1000"]] == pytest.approx([uav_states(1000, 2)[3]])
