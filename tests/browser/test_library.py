import json

import pytest
from playwright.sync_api import expect

from dashboard.hosting.accounts import Accounts
from tests.support import servers
from tests.support.browser import free_port
from tests.support.first_release_drafts import store_first_release_draft
from tests.support.hosting import PASSWORD, database_at, with_accounts
from tests.support.models import model_data


def save_model(visitor, name=None):
    visitor.click("Save or share")
    if name:
        visitor.page.get_by_label("Model name").fill(name)
    visitor.click("Save the model")


def test_sign_in_save_and_share_behind_nginx_under_a_prefix(new_visitor, tmp_path):
    people = [{"sub": "ann", "name": "Ann", "groups": ["reliability"]}, {"sub": "vic", "name": "Vic"}]
    port, web_port = free_port(), free_port()
    site = f"https://127.0.0.1:{port}/reliability"

    def arrive(address, subject):
        visitor = new_visitor(site, ignore_https_errors=True)
        # The provider's own page names a style sheet on another host.
        visitor.page.route(lambda url: "//127.0.0.1:" not in url, lambda route: route.fulfill(body=""))
        visitor.page.goto(address)
        visitor.page.get_by_role("link", name="Sign in with your company account").click()
        visitor.page.get_by_role("button", name=subject, exact=True).click()
        visitor.page.wait_for_url(f"{site}/**")
        visitor.settle()
        visitor.errors.clear()
        visitor.requests.clear()
        return visitor

    with servers.Postgres() as postgres, servers.openid_provider(*map(json.dumps, people)) as provider:
        settings = with_accounts(postgres.new_database(), UGFBN_URL=site, UGFBN_SIGN_IN="oidc", UGFBN_PROXIES="1")
        settings |= {"UGFBN_OIDC_ISSUER": provider.address, "UGFBN_EDITORS": "reliability", "no_proxy": "127.0.0.1"}
        settings |= {"UGFBN_OIDC_CLIENT_ID": "ugfbn", "UGFBN_OIDC_CLIENT_SECRET": "a-client-secret"}
        with servers.procfile("web", settings, web_port), servers.nginx(tmp_path, port, web_port):
            ann = arrive(f"{site}/what-if?model=uav-power-drive", "ann")
            expect(ann.page.locator("#account")).to_contain_text("Ann · editor")
            role = ann.page.locator("#account > .term")
            assert "reliability" in role.get_attribute("data-tip")
            expect(role).to_have_css("overflow-x", "visible")
            save_model(ann, "Survey <b>drone</b>")
            expect(ann.page.locator("#notice")).to_contain_text("Saved “Survey <b>drone</b>” as version 1.")
            ann.type("time", 2500)
            ann.click("Save or share")
            ann.click("Make a short link")
            link = ann.page.locator("#short-link").inner_text()
            assert len(link) == len(f"{site}/s/") + 10
            (cookie,) = [each for each in ann.page.context.cookies() if each["name"] == "ugfbn"]
            assert (cookie["secure"], cookie["httpOnly"], cookie["path"]) == (True, True, "/reliability")

            vic = arrive(link, "vic")
            expect(vic.answer).to_contain_text("2,500 hours")
            expect(vic.answer).to_have_text(ann.answer.inner_text())
            assert vic.traces("reliability") == ann.traces("reliability")
            vic.click("Save or share")
            expect(vic.page.locator("#notice")).to_contain_text("You are a viewer")
            vic.page.get_by_role("button", name="Sign out").click()
            expect(vic.page.get_by_role("heading", name="Sign in")).to_be_visible()
            vic.page.goto(link)
            expect(vic.page.get_by_role("heading", name="Sign in")).to_be_visible()


STORED_DRAFTS = """() => new Promise((done) => (indexedDB.open("ugfbn").onsuccess = ({ target }) =>
  (target.result.transaction("drafts").objectStore("drafts").getAll().onsuccess = ({ target }) =>
    done(target.result.map((draft) => new TextDecoder().decode(draft.content.bytes))))))"""


def sign_in_as(visitor, name):
    visitor.page.get_by_label("Name").fill(name)
    visitor.page.get_by_label("Password").fill(PASSWORD)
    visitor.page.get_by_role("button", name="Sign in").click()
    visitor.page.wait_for_selector("#answer")
    visitor.settle()


@pytest.fixture
def signed_site(new_visitor, tmp_path):
    """Gives a way to arrive, as one of four editors, at a server with accounts and an empty library."""
    url, port = f"sqlite:///{tmp_path / 'library.db'}", free_port()
    for name in ("ann", "bob", "dora", "eve"):
        Accounts(database_at(url)).add(name, PASSWORD, "editor")
    with servers.procfile("web", with_accounts(url, UGFBN_URL=f"http://127.0.0.1:{port}"), port) as web:

        def arrive(name, path):
            visitor = new_visitor(web.address)
            visitor.page.goto(f"{web.address}/{path}")
            assert name != "ann" or visitor.accessibility_faults("sign-in") == []
            sign_in_as(visitor, name)
            return visitor

        yield arrive


def test_two_editors_conflict_join_restore_delete_and_undo(signed_site):
    ann = signed_site("ann", "model?model=bridge&tab=components")
    save_model(ann, "Our bridge")
    bob = signed_site("bob", f"model?{ann.page.url.partition('?')[2]}")
    ann.fill_cell("a", "reliability", "0.5")
    bob.fill_cell("b", "reliability", "0.6")
    save_model(ann)
    save_model(bob)
    expect(bob.page.locator("#notice")).to_contain_text("ann saved version 2")
    bob.click("Join both edits")
    bob.click("Components")
    expect(bob.cell("a", "reliability")).to_have_text("0.5")
    expect(bob.cell("b", "reliability")).to_have_text("0.6")

    ann.click("Library", "link")
    expect(ann.page.locator("#history tbody").first.locator("tr")).to_have_count(4)
    expect(ann.page.locator("#differences")).to_contain_text("b › Reliability0.90.6")
    ann.click("Restore version 1")
    ann.click("Delete Our bridge")
    expect(ann.answer).to_contain_text("0 models")
    ann.click("Undo: Our bridge")
    ann.click("Our bridge", "link")
    expect(ann.answer).to_contain_text("97.8%")

    ann.click("Model", "link")
    ann.click("Start from nothing")
    ann.click("Components")
    ann.fill_cell(None, "name", "Valve")
    ann.fill_cell("Valve", "reliability", "0.5")
    save_model(ann, "Another system")
    expect(ann.page.locator("#notice")).to_contain_text("Saved “Another system” as version 1.")
    for visitor in (ann, bob):
        visitor.page.close()


def test_a_draft_outlives_its_tab_and_a_sign_out_and_is_offered_to_its_author_alone(signed_site):
    visitor = signed_site("dora", "model?model=bridge&tab=components")
    visitor.fill_cell("a", "reliability", "0.5")
    expect(visitor.page.locator("#unsaved")).to_have_text("Unsaved changes")
    edited = visitor.answer.inner_text()
    visitor.fill_cell("b", "reliability", "7")
    visitor.page.evaluate("ugfbn.draftStore.written()")
    visitor.new_tab()
    visitor.open()
    expect(visitor.page.locator("#drafts")).to_contain_text("You have unsaved edits")
    visitor.page.get_by_role("button", name="Sign out").click()

    sign_in_as(visitor, "eve")
    visitor.page.evaluate("ugfbn.draftList.refresh()")
    expect(visitor.page.locator("#drafts")).to_be_empty()
    assert len(stored := visitor.page.evaluate(STORED_DRAFTS)) == 1
    assert "reliability" not in stored[0]
    visitor.page.get_by_role("button", name="Sign out").click()

    sign_in_as(visitor, "dora")
    visitor.click("Restore the edits")
    visitor.click("Components")
    expect(visitor.cell("b", "reliability")).to_have_text("7")
    visitor.fill_cell("b", "reliability", "0.9")
    expect(visitor.answer).to_have_text(edited)
    save_model(visitor, "Recovered")
    expect(visitor.page.locator("#unsaved")).to_be_empty()
    expect(visitor.page.locator("#drafts-button")).to_be_empty()
    visitor.page.close()


def test_the_first_releases_locked_drafts_and_their_addresses_still_open(signed_site):
    visitor = signed_site("dora", "library")
    with visitor.page.expect_response("**/_exchange") as first:
        visitor.page.reload()
    owner = first.value.json()["owner"]
    sound, faulty = (model_data({"pump": {"reliability": each}}, name=f"Pump at {each}") for each in (0.75, 7))
    key = store_first_release_draft(visitor.page, owner, sound)
    store_first_release_draft(visitor.page, owner, faulty, on_top_of="bridge")
    visitor.new_tab()
    # With two copies, 1 − 0.25².
    visitor.open(f"what-if?model={key}&count.pump=2")
    expect(visitor.answer).to_contain_text("93.8%")
    visitor.click("Drafts (2)")
    visitor.click("Open")
    visitor.click("Components")
    expect(visitor.cell("pump", "reliability")).to_have_text("7")
    visitor.fill_cell("pump", "reliability", "0.7")
    expect(visitor.answer).to_contain_text("70.0%")
    visitor.page.close()
