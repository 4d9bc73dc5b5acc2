"""What only the scripts do for unsaved work: the stored drafts, Back, two tabs, and Undo."""

import re

from playwright.sync_api import expect

SHEET = "model?model=bridge&tab=components"


def address_of(visitor):
    return visitor.page.url.removeprefix(f"{visitor.address}/")


def close_the_tab(visitor):
    visitor.page.evaluate("ugfbn.draftStore.written()")
    visitor.new_tab()


def test_every_address_of_a_draft_leads_to_its_newest_state_and_opens_for_nobody_else(visitor, new_visitor):
    visitor.open(SHEET)
    visitor.fill_cell("a", "reliability", "0.5")
    first = address_of(visitor)
    visitor.click("What if", "link")
    visitor.click("Model", "link")
    visitor.fill_cell("b", "reliability", "0.25")
    newest = visitor.answer.inner_text()
    visitor.page.go_back()
    expect(visitor.page.locator("#changes")).to_be_visible()
    expect(visitor.answer).to_have_text(newest)
    close_the_tab(visitor)
    visitor.open(first)
    expect(visitor.cell("b", "reliability")).to_have_text("0.25")
    colleague = new_visitor(visitor.address)
    colleague.open(first)
    expect(colleague.page.locator("#page")).to_contain_text("opens only in the browser where it was made")


def test_starting_from_nothing_keeps_the_last_draft_and_discarding_can_be_undone(visitor):
    page = visitor.open(SHEET)
    visitor.fill_cell("a", "reliability", "0.5")
    visitor.click("Start from nothing")
    visitor.fill_cell(None, "name", "Valve")
    for _ in range(2):
        visitor.click("Undo")
    expect(visitor.cell("a", "reliability")).to_have_text("0.5")
    for _ in range(2):
        visitor.click("Redo")
    expect(visitor.cell("Valve", "name")).to_be_visible()
    visitor.click("How reliable", "link")
    expect(page.locator("#page")).to_contain_text("“New system” still has problems")
    close_the_tab(visitor)
    page = visitor.open("library")
    visitor.click("Discard")
    expect(page.locator("#drafts-button")).to_have_text("Drafts (1)")
    visitor.click("Bring it back")
    visitor.click("Drafts (2)")
    page.locator("#drafts tr", has_text="Bridge").get_by_role("button", name="Open").click()
    visitor.click("Components")
    expect(visitor.cell("a", "reliability")).to_have_text("0.5")


def test_a_second_tab_follows_a_draft_and_copies_it_when_both_edit_at_once(visitor):
    visitor.open(SHEET)
    visitor.fill_cell("a", "reliability", "0.5")
    other = visitor.second_tab()
    other.open(address_of(visitor))
    other.fill_cell("b", "reliability", "0.25")
    expect(visitor.cell("b", "reliability")).to_have_text("0.25")
    expect(visitor.page.locator("#drafts")).to_contain_text("changed in another tab")
    visitor.settle()

    held = []
    visitor.page.route("**/_exchange", lambda route: held.append(route), times=1)
    visitor.cell("c", "reliability").dblclick()
    visitor.cell("c", "reliability").get_by_role("textbox").fill("0.125")
    visitor.page.keyboard.press("Enter")
    other.fill_cell("d", "reliability", "0.75")
    held[0].continue_()
    expect(visitor.page.locator("#drafts")).to_contain_text("this tab has made a copy")
    for tab, shown in ((visitor, ("0.125", "0.9")), (other, ("0.9", "0.75"))):
        tab.page.reload()
        for name, text in zip("cd", shown, strict=True):
            expect(tab.cell(name, "reliability")).to_have_text(text)
    other.page.close()


def test_typing_and_a_corrected_preview_outlive_the_tab(visitor, tmp_path):
    (tmp_path / "parts.csv").write_text("Name,Failure rate\nPump,25\n")
    page = visitor.open(SHEET)
    visitor.upload(tmp_path / "parts.csv")
    page.get_by_label("Unit of Failure rate").select_option("per million hours")
    visitor.settle()
    visitor.click("Cancel")
    visitor.cell("a", "reliability").dblclick()
    visitor.cell("a", "reliability").get_by_role("textbox").fill("0.5")
    close_the_tab(visitor)
    page = visitor.open(SHEET)
    expect(page.locator("#drafts")).to_contain_text("“0.5” typed in")
    visitor.click("Restore the edits")
    expect(visitor.cell("a", "reliability")).to_have_text("0.5")
    expect(page.locator("#drafts")).to_contain_text("the corrected preview of parts.csv")
    visitor.click("Restore the edits")
    visitor.click("Use this model")
    # exp(−25e-6 × 8,760)
    expect(visitor.answer).to_contain_text("80.3%")
    uploaded = address_of(visitor)
    close_the_tab(visitor)
    visitor.open(uploaded)
    expect(visitor.answer).to_contain_text("80.3%")


def test_adopting_can_be_undone_and_back_does_not_apply_the_sliders_twice(visitor):
    page = visitor.open("?model=bridge&rate=2")
    # The bridge's polynomial, at 0.9².
    shown = f"{2 * 0.81**2 + 2 * 0.81**3 - 5 * 0.81**4 + 2 * 0.81**5:.1%}"
    visitor.click("Adopt this design")
    assert "rate=" not in page.url
    expect(visitor.answer).to_contain_text(shown)
    visitor.click("Undo")
    assert page.url.endswith("?model=bridge&rate=2")
    visitor.click("Model", "link")
    visitor.click("Components")
    visitor.fill_cell("a", "count", "1")
    visitor.click("What if", "link")
    visitor.click("How reliable", "link")
    visitor.click("Adopt this design")
    page.go_back()
    visitor.click("Copy link")
    expect(page.locator("#notice")).to_contain_text("No link was copied")
    assert "rate=" not in page.url
    expect(visitor.answer).to_contain_text(shown)


def test_a_double_click_makes_one_pin_and_removes_one(visitor):
    page = visitor.open("what-if?model=bridge&count.a=2&pin=count.b%3D2")
    page.get_by_role("button", name="Pin this scenario").dblclick(delay=150)
    visitor.settle()
    assert page.url.count("pin=") == 2
    page.get_by_role("button", name="Remove pin A").dblclick(delay=150)
    visitor.settle()
    assert page.url.count("pin=") == 1


def draw_a_part(visitor, rate):
    visitor.click("Add in series")
    box = visitor.page.get_by_label("Failure rate", exact=True)
    box.fill(rate)
    return box


def test_typing_stays_with_its_own_draft_through_back_and_forward(visitor):
    page = visitor.open("model?model=new")
    draw_a_part(visitor, "10 FIT").press("Enter")
    visitor.click("Start from nothing")
    box = draw_a_part(visitor, "30 FIT")
    for move, rate in ((page.go_back, "10 FIT"), (page.go_forward, "30 FIT")):
        move()
        visitor.settle()
        visitor.answer.click()
        visitor.settle()
        expect(box).to_have_value(rate)
    visitor.click("Drafts (2)")
    for rate in (10, 30):
        expect(page.locator("#drafts")).to_contain_text(f"1 part: Part 1 at {rate} FIT")
    page.keyboard.press("Escape")
    expect(page.locator("#drafts")).to_be_empty()
    page.get_by_role("button", name="Add in series").dblclick(delay=50)
    visitor.settle()
    expect(visitor.node("Part 2")).to_be_visible()
    expect(visitor.node("Part 3")).to_have_count(0)


def test_typing_in_a_sheet_stays_with_its_model_when_another_is_picked(visitor):
    page = visitor.open(SHEET)
    # A slow browser turns to the next model before it has stored the draft.
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
    visitor.cell("a", "reliability").dblclick()
    visitor.cell("a", "reliability").get_by_role("textbox").fill("0.5")
    page.locator("#model select").select_option("px4-autopilot")
    visitor.settle()
    assert "draft=" not in page.url
    visitor.click("Restore the edits")
    visitor.click("Components")
    expect(visitor.cell("a", "reliability")).to_have_text("0.5")


def test_unfinished_typing_names_its_part_and_is_offered_only_above_its_model(visitor):
    visitor.open("model?model=bridge&node=c").get_by_label("Reliability", exact=True).fill("0.5")
    close_the_tab(visitor)
    page = visitor.open("model?model=px4-autopilot")
    expect(page.locator("#drafts-button")).to_have_text("Drafts (1)")
    expect(page.locator("#drafts")).to_be_empty()
    visitor.open("model?model=bridge")
    expect(page.locator("#drafts")).to_contain_text("“0.5” typed in Reliability of c, in “Bridge")


def type_a_longer_mission(visitor):
    visitor.click("Text")
    text = visitor.page.get_by_label("The model as YAML")
    text.fill(text.input_value().replace("8760", "87600"))
    return text


def test_older_text_is_restored_into_a_copy(visitor):
    page = visitor.open("model?model=new")
    draw_a_part(visitor, "10 FIT").press("Enter")
    text = type_a_longer_mission(visitor)
    page.evaluate("ugfbn.draftStore.written()")
    page.once("dialog", lambda dialog: dialog.accept())
    page.reload()
    visitor.click("Draw")
    draw_a_part(visitor, "30 FIT").press("Enter")
    visitor.settle()
    edited = address_of(visitor)
    visitor.click("Restore the edits")
    expect(page.locator("#drafts")).to_contain_text("restored into a copy")
    assert "87600" in text.input_value()
    visitor.open(edited)
    expect(page.get_by_label("Failure rate", exact=True)).to_have_value("30 FIT")


def test_text_follows_another_tab_and_becomes_a_copy_if_it_was_being_typed_in(visitor):
    page = visitor.open("model?model=new")
    draw_a_part(visitor, "10 FIT").press("Enter")
    visitor.settle()
    other = visitor.second_tab()
    other.open(address_of(visitor))
    visitor.click("Text")
    page.get_by_label("The model as YAML").click()
    other.enter("Failure rate", "20 FIT")
    expect(page.get_by_label("The model as YAML")).to_have_value(re.compile("20 FIT"))
    text = type_a_longer_mission(visitor)
    other.enter("Failure rate", "30 FIT")
    expect(page.locator("#drafts")).to_contain_text("this tab has made a copy")
    assert "87600" in text.input_value()
    other.page.reload()
    expect(other.page.get_by_label("Failure rate", exact=True)).to_have_value("30 FIT")
    other.page.close()


def test_a_draft_from_before_a_save_is_called_older(visitor):
    for value in ("0.5", "0.25"):
        page = visitor.open("model?model=bridge&node=a")
        visitor.enter("Reliability", value)
    visitor.click("Save or share")
    page.locator("#notice form").first.get_by_label("Name").fill("Bridge with a weak part")
    page.keyboard.press("Enter")
    page.wait_for_url("**model=saved-*")
    visitor.click("What if", "link")
    expect(page.locator("#drafts")).to_contain_text("You also have an older draft")
