import base64
import gzip
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard import exchange, wording
from dashboard.downloads import OFFERED
from dashboard.hosting.person import Person
from dashboard.hosting.settings import read_settings
from dashboard.services import Services
from tests.support.models import model_data, random_model


def packed(content):
    return {"name": "model.json", "content": base64.b64encode(gzip.compress(content)).decode()}


def reply_to(request, services):
    return exchange.reply_to(request, services, Person("Ann", "viewer"))


def visit(services, page, query, **extra):
    request = {"page": page, "query": query, "hasUpload": True, **extra}
    frame = reply_to(request, services)
    return reply_to({**request, "shown": frame["shown"]}, services) if frame.get("again") else frame


@pytest.fixture(scope="module")
def services():
    return Services(read_settings())


def test_a_worker_that_never_saw_an_upload_asks_for_it(services):
    upload = packed(json.dumps(model_data({"pump": {"reliability": 0.75}})).encode())
    reply = reply_to({"newUpload": upload}, services)
    query, upload = f"model={reply['uploaded']}", reply["file"]
    other_worker = Services(read_settings())
    assert visit(other_worker, "", query) == {"needsUpload": True}
    assert "Upload the same file" in str(visit(services, "", query, hasUpload=False))
    assert "75.0%" in visit(other_worker, "", query, upload=upload)["updates"]["answer"]["children"]


def test_a_file_that_unpacks_past_the_limit_is_refused(services):
    assert "32 MB" in str(reply_to({"newUpload": packed(b" " * 2**26)}, services))


def test_the_address_cannot_name_a_file_on_the_server(services):
    assert "has no model" in str(visit(services, "", "model=engine/cases/bridge.yaml"))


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
def test_a_bad_address_gives_its_cause_and_no_number(services, query):
    reply = visit(services, "what-if", query)
    assert reply["failed"]
    assert "answer" not in reply["updates"]
    assert "server's log" not in str(reply["updates"]["problem"])


@pytest.mark.parametrize("seed", range(30))
def test_random_models_draw_on_every_page(services, seed):
    key = reply_to({"newUpload": packed(json.dumps(random_model(seed)).encode())}, services)["uploaded"]
    for page in ("", "what-if", "fix-first", "uncertainty", "optimise"):
        for query in ("", "&node=c0&count.c0=0&rate=0&time=0&axis=log", "&node=n1&rate=1e9&demand=0.5&pin="):
            assert visit(services, page, f"model={key}&spares=1{query}", held=True)["failed"] is False
    assert visit(services, "diagnose", f"model={key}&node=c0")["failed"] is False


@pytest.mark.parametrize("seed", range(8))
def test_random_models_open_in_every_tab_of_the_editor_and_in_a_report(services, seed):
    key = reply_to({"newUpload": packed(json.dumps(random_model(seed)).encode())}, services)["uploaded"]
    for tab in ("components", "subsystems", "tables", "networks", "dependence", "uncertainty", "settings", "text"):
        assert visit(services, "model", f"model={key}&tab={tab}")["failed"] is False
    for name in OFFERED:
        assert visit(services, "", f"model={key}&rate=2&pin=time%3D9", signal={"download": name})["download"]["content"]


@settings(derandomize=True)
@given(st.floats(-300, -0.01))
def test_only_certainty_reads_as_certain(power):
    rest = 10**power
    assert wording.chance(rest) != "0%"
    assert not wording.chance(1 - rest, rest).startswith("100")


def test_the_answer_names_a_state_that_is_not_simply_working(services):
    states = [{"name": "yes", "level": 0, "probability": 0.25}, {"name": "no", "level": 1, "probability": 0.75}]
    upload = packed(json.dumps(model_data({"cough": {"states": states}}, demand="no")).encode())
    reply = visit(services, "", f"model={reply_to({'newUpload': upload}, services)['uploaded']}")
    assert reply["updates"]["answer"]["children"] == "There is a 75.0% chance that cough is in the state “no”."
