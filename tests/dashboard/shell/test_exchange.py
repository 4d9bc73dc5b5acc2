import base64
import json
import re
import secrets

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard import wording
from dashboard.pages import all_pages
from dashboard.person import Person
from dashboard.settings import read_settings
from dashboard.shell.downloads import OFFERED, download
from dashboard.shell.exchange import as_json
from dashboard.visit import Visit
from dashboard.visit.services import Services
from engine import load
from tests.support.hosting import library, message
from tests.support.models import model_data, random_model
from tests.support.tab import Tab, in_process, packed


@pytest.fixture(scope="module")
def services():
    return Services(read_settings())


@pytest.fixture
def tab(services):
    return Tab(in_process(services))


def test_a_worker_that_never_saw_an_upload_asks_for_it(tab):
    tab.upload(model_data({"pump": {"reliability": 0.75}}))
    tab.post = in_process(Services(read_settings()))
    assert tab.post(message(query=tab.query, has_upload=True))["needs_upload"]
    tab.go("")
    assert "75.0%" in tab.text("answer")
    assert "Upload the same file" in str(tab.once(has_upload=False))


@pytest.mark.slow
def test_a_file_that_unpacks_past_the_limit_is_refused(tab):
    tab.finish({"do": "upload", "files": [packed(b" " * 2**26)]})
    assert "32 MB" in tab.text("notice")


def test_changing_the_picture_works_out_no_answer_again(tab):
    tab.go("", "model=pumping-station")
    tab.updates.clear()
    tab.query += "&view=tree&fold.*=0&node=pump"
    tab.ask()
    assert "picture" in tab.updates
    assert not tab.updates.keys() & {"answer", "headline", "availability", "first-outage"}
    tab.query += "&rate=2"
    tab.finish()
    assert tab.updates.keys() >= {"answer", "headline", "availability", "first-outage"}


def test_the_address_cannot_name_a_file_on_the_server(tab):
    tab.go("", "model=engine/cases/bridge.yaml")
    assert "has no model" in tab.text("page")


@pytest.mark.parametrize(
    "query",
    [
        "time=nan",
        "time=soon",
        "rate=-1",
        "rate=inf",
        "count.c16=1.5",
        "count.power_drive=2",
        "target=2",
        "demand=x",
        "pin=time%3D-1",
    ],
)
def test_a_bad_address_gives_its_cause_and_no_number(tab, query):
    assert tab.go("what-if", query)["failed"]
    assert "answer" not in tab.updates
    assert "server's log" not in tab.text("problem")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_random_models_draw_on_every_page(services, seed):
    """Each panel is drawn as a job would draw it, so the test does not turn on this machine's speed."""
    model = load(random_model(seed))
    queries = ("", "&node=c0&count.c0=0&rate=0&time=0&axis=log", "&node=n1&rate=1e9&demand=0.5&pin=")
    visits = [
        (page, f"spares=1{query}")
        for page in ("", "what-if", "fix-first", "uncertainty", "optimise")
        for query in queries
    ]
    pages = {page.path: page for page in all_pages()}
    for path, query in [*visits, ("diagnose", "node=c0")]:
        visit = Visit("key", model, query, held=True)
        assert pages[path].layout(visit) is not None
        is_quick = path in ("", "what-if", "fix-first")
        updates = [panel.draw(visit) for panel in pages[path].panels if is_quick or panel.is_live(visit)]
        assert re.search(rb'"answer":{"children":\[?"', as_json(updates))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_random_models_open_in_every_tab_of_the_editor_and_in_a_report(tab, seed):
    tab.upload(random_model(seed))
    query = tab.query
    for name in ("components", "subsystems", "tables", "networks", "dependence", "uncertainty", "settings", "text"):
        assert tab.go("model", f"{query}&tab={name}")["failed"] is False
    visit = Visit("key", load(random_model(seed)), "rate=2&pin=time%3D9")
    for name in OFFERED:
        assert download(visit, name).updates["download"].props["data"]["content"]


@settings(derandomize=True)
@given(st.floats(-300, -0.01))
def test_only_certainty_reads_as_certain(power):
    rest = 10**power
    assert wording.chance(rest) != "0%"
    assert not wording.chance(1 - rest, rest).startswith("100")


def test_the_answer_names_a_state_that_is_not_simply_working(tab):
    states = [{"name": "yes", "level": 0, "probability": 0.25}, {"name": "no", "level": 1, "probability": 0.75}]
    tab.upload(model_data({"cough": {"states": states}}, demand="no"))
    tab.go("")
    assert tab.text("answer") == "There is a 75.0% chance that cough is in the state “no”."


def test_an_edit_of_a_large_model_is_shown_before_it_is_checked_and_answered(tab):
    parts = {f"c{at}": {"reliability": 1.0} for at in range(3000)}
    tab.upload(model_data(parts, {"all": {"rule": "series", "inputs": list(parts)}}))
    tab.go("model")
    reply = tab.once({"do": "set", "at": ["components", "c0", "reliability"], "text": "0.25"})
    assert "0.25" in reply["kept"]["draft"]
    assert "answer" in reply["pending"]
    assert "nothing was saved" in str(
        in_process(Services(read_settings()), Person("Ann", "editor"))(
            message(library("save model"), "model", tab.query, kept=tab.kept, has_upload=True, upload=tab.file)
        )
    )
    tab.finish(reply["then"])
    assert "25.0%" in tab.text("answer")


@pytest.mark.slow
def test_a_very_large_model_is_read_opened_checked_and_written_by_jobs(tab):
    parts = {f"c{at}": {"reliability": 1.0, "label": "x" * 180} for at in range(10_000)}
    data = model_data(parts, {"all": {"rule": "series", "inputs": list(parts)}}, name=secrets.token_hex())
    assert tab.once({"do": "upload", "files": [packed(json.dumps(data).encode())]})["follow"]
    tab.upload(data)
    tab.page = "model"
    assert tab.ask()["unheard"]
    tab.finish()
    tab.finish({"do": "set", "at": ["components", "c0", "reliability"], "text": "0.25"})
    assert "25.0%" in tab.text("answer")
    assert tab.once({"do": "download", "name": "model.json"})["follow"]
    tab.finish({"do": "download", "name": "model.json"})
    written = json.loads(base64.b64decode(tab.updates["download"]["props"]["data"]["content"]))
    assert written["components"]["c0"]["reliability"] == 0.25


def test_the_missions_figures_do_not_wait_for_the_long_run(tab, monkeypatch):
    monkeypatch.setattr("dashboard.frame.panels.ALLOWANCE", 60)
    tab.query = "model=shutdown-function&test=1.234"
    reply = tab.ask(held=True)
    assert "PFDavg" in tab.text("answer")
    assert "Shutdown valve" in tab.text("availability")
    assert "averages" in reply["pending"]
    tab.finish()
    assert "In the long run" in tab.text("averages")
