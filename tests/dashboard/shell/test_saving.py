"""What is saved, downloaded or adopted is what is on screen, and the library is not changed by surprise."""

import base64
import json
import secrets
from urllib.parse import parse_qsl

import pytest

from dashboard.library.store import Save
from dashboard.person import Person
from dashboard.settings import read_settings
from dashboard.shell.downloads import OFFERED, needs_model
from dashboard.visit.services import Services
from engine import evaluate, load
from tests.support.hosting import library
from tests.support.models import model_data
from tests.support.tab import Tab, in_process

ANN, BOB = Person("Ann", "editor", "accounts:ann"), Person("Bob", "editor", "accounts:bob")


def pumps(a=0.9, b=0.8, name="Pumps"):
    parts = {"a": {"reliability": a, "resources": {"cost": 1}, "count_range": [1, 3]}, "b": {"reliability": b}}
    return model_data(parts, {"both": {"rule": "series", "inputs": ["a", "b"]}}, name=name, mission_time=100)


@pytest.fixture
def services(tmp_path):
    made = Services(read_settings({"DATABASE_URL": f"sqlite:///{tmp_path / 'library.db'}"}))
    yield made
    made.database.close()


@pytest.fixture
def saved(services):
    return services.library.add("model", Save("Pumps", pumps(), BOB))


@pytest.fixture
def tab(services, saved):
    opened = Tab(in_process(services, ANN), "model", f"model=saved-{saved.reference}")
    opened.finish()
    return opened


def write(tab, verb, **form):
    return tab.once(library(verb, request=secrets.token_hex(), **form))


def type_in(tab, name, field, text):
    return tab.finish({"do": "set", "at": ["components", name, field], "text": text})


def chance_in(services, version):
    return evaluate(load(services.library.data(version))).reliability[0]


def downloaded(tab):
    return base64.b64decode(tab.updates.pop("download")["props"]["data"]["content"]).decode()


@pytest.mark.parametrize("page", ["", "what-if", "fix-first", "diagnose", "uncertainty", "optimise", "methods"])
@pytest.mark.parametrize("is_from_nothing", [False, True])
def test_no_page_answers_for_an_older_model_while_the_draft_has_problems(tab, page, is_from_nothing):
    tab.finish({"do": "new"}) if is_from_nothing else type_in(tab, "a", "reliability", "")
    tab.go(page)
    assert "answer" not in tab.updates
    assert ("“New system” has no parts yet" if is_from_nothing else "“Pumps” still has problems") in tab.text("page")


@pytest.mark.parametrize("page", ["model", "what-if", "library"])
def test_a_draft_with_problems_is_neither_downloaded_nor_saved_as_an_older_model(tab, services, page):
    type_in(tab, "a", "reliability", "7")
    tab.go(page)
    commands = [{"do": "download", "name": name} for name in OFFERED if needs_model(name)]
    commands += [library(verb, name="Other") for verb in ("ask", "save model", "save scenario", "link")]
    for command in [*commands, {"do": "adopt", "counts": {"a": 2}}]:
        assert "still has problems" in str(tab.once(command)["updates"]["notice"])
    assert "download" not in tab.updates
    assert [len(services.library.listed(kind)) for kind in ("model", "scenario", "link")] == [1, 0, 0]
    tab.once({"do": "download", "name": "draft.yaml"})
    assert "reliability: 7" in downloaded(tab)


def test_a_draft_with_problems_still_opens_once_its_saved_model_is_deleted(tab, services, saved):
    type_in(tab, "a", "reliability", "7")
    services.library.set_deleted(saved.entry, BOB)
    tab.go("model")
    type_in(tab, "a", "reliability", "0.5")
    assert "40.0%" in tab.text("answer")


@pytest.mark.parametrize("query", ["model=bridge&draft=0f", "model=upload-0f", "model=saved-gone-1"])
def test_a_model_that_is_not_there_is_not_replaced_by_another(services, query):
    tab = Tab(in_process(services, ANN), "library", query)
    tab.finish()
    assert tab.text("model").startswith("Pick a model")
    tab.once({"do": "download", "name": "model.yaml"})
    write(tab, "save model", name="Other")
    assert "download" not in tab.updates
    assert services.library.listed("model") == []
    tab.go("")
    assert "answer" not in tab.updates


def test_a_viewer_is_offered_an_address_only_if_it_opens_for_others(services):
    tab = Tab(in_process(services), "model", "model=bridge")
    tab.once(library("ask"))
    assert "Copy link" in tab.text("notice")
    tab.finish()
    type_in(tab, "a", "reliability", "0.5")
    tab.once(library("ask"))
    assert "will not open for a colleague" in tab.text("notice")
    assert "Copy link" not in tab.text("notice")


def test_an_edit_that_changes_nothing_leaves_the_model_saved(tab, saved):
    for field, text in (("reliability", "0.9"), ("name", "b")):
        assert not tab.once({"do": "set", "at": ["components", "a", field], "text": text})["edited"]
    assert tab.settings["model"] == f"saved-{saved.reference}"


def test_an_adopted_design_is_the_models_own_and_its_pins_keep_their_meaning(tab):
    tab.go("what-if", f"{tab.query}&count.b=3&rate=2&budget.cost=2&pin=&pin=rate%3D4")
    tab.finish({"do": "adopt", "counts": {"a": 2}})
    assert tab.settings.keys() == {"model", "from", "pin"}
    tab.finish({"do": "download", "name": "model.json"})
    assert json.loads(downloaded(tab))["budgets"] == {"cost": 2}
    assert f"{(1 - (1 - 0.9**2) ** 2) * 0.8**2:.1%}" in tab.text("answer")
    pins = [pin for key, pin in parse_qsl(tab.query) if key == "pin"]
    for pin, chance in zip(pins, (0.72, 0.72**4), strict=True):
        tab.go("what-if", f"model={tab.settings['model']}&{pin}")
        assert f"{chance:.1%}" in tab.text("answer")


def test_the_optimisers_answer_is_adopted_by_its_own_button(tab):
    tab.go("optimise", f"{tab.query}&budget.cost=2")
    assert "Adopt this design" not in tab.text("changes")
    buttons = [each["props"] for each in tab.updates["explore"]["children"]]
    (counts,) = (json.loads(each["data-argument"]) for each in buttons if each["data-action"] == "adopt")
    tab.finish({"do": "adopt", "counts": counts})
    tab.go("what-if")
    assert "79.2%" in tab.text("answer")
    assert "Nothing is changed" in tab.text("changes")


def test_a_pin_that_the_adopted_model_cannot_show_is_named(tab):
    tab.go("what-if", f"{tab.query}&rate=0&pin=rate%3D4")
    tab.finish({"do": "adopt"})
    assert "cannot show pin A" in tab.text("notice")
    assert "pin" not in tab.settings


@pytest.mark.parametrize(("sliders", "chance"), [("adopt", 0.99 * 0.8), ("leave", 0.9 * 0.8)])
def test_saving_or_downloading_with_sliders_moved_asks_whether_to_write_them_in(tab, services, saved, sliders, chance):
    tab.go("what-if", f"{tab.query}&count.a=2")
    for command in (
        library("ask"),
        library("save model", of=saved.reference),
        {"do": "download", "name": "model.json"},
    ):
        tab.once(command)
        assert "not in the model: a: count 1 → 2" in tab.text("notice")
    assert "download" not in tab.updates
    assert services.library.find(saved.entry).number == 1
    tab.finish({"do": "download", "name": "model.json", "sliders": sliders})
    assert evaluate(load(json.loads(downloaded(tab)))).reliability[0] == pytest.approx(chance)
    write(tab, "save model", of=saved.reference, sliders=sliders)
    assert chance_in(services, services.library.find(saved.entry)) == pytest.approx(chance)
    assert ("opens it without: a: count" in tab.text("notice")) == (sliders == "leave")
    tab.go("what-if")
    assert "79.2%" in tab.text("answer")


def test_an_edit_keeps_the_settings_that_still_apply_and_names_the_rest(tab):
    settings = {"count.a": "2", "rate.b": "3", "budget.cost": "2", "lock.a": "2", "time": "50", "target": "0.5"}
    tab.set(settings | {"pin": ["count.a=3&count.b=2"], "measure": "reliability"})
    type_in(tab, "a", "label", "Main pump")
    assert tab.settings.items() >= settings.items()
    type_in(tab, "a", "name", "main")
    assert "notice" not in tab.updates
    tab.finish({"do": "delete", "at": ["components", "b"]})
    kept = {key.replace(".a", ".main"): value for key, value in settings.items() if key != "rate.b"}
    assert tab.settings.items() >= (kept | {"pin": "count.main=3", "measure": "reliability"}).items()
    assert not tab.settings.keys() & {"rate.b", "count.a", "lock.a"}
    assert "b: λ × 3; b: count 1 → 2 (in pin A)" in tab.text("notice")
    tab.go("what-if")
    assert f"{1 - 0.1**2:.1%}" in tab.text("answer")


def test_an_older_address_loses_the_settings_that_its_drafts_newest_state_has_no_place_for(tab):
    tab.page, tab.query = "what-if", f"{tab.query}&count.gone=2&count.a=2"
    tab.once(moved_on=True)
    assert "count.gone" in tab.text("notice")
    tab.finish()
    assert "79.2%" in tab.text("answer")


def test_a_compared_entry_can_be_deleted_without_pressing_history(tab, services, saved):
    services.library.revise(saved, Save("Pumps", pumps(a=0.5), BOB))
    tab.go("library", "model=bridge&compare=2&with=1")
    assert tab.settings["entry"] == saved.entry
    write(tab, "delete", of=saved.reference)
    assert not tab.finish()["failed"]
    assert "Pumps" not in tab.text("saved-models")
    assert tab.settings == {"model": "bridge"}


def test_a_history_that_cannot_be_shown_leaves_the_lists(tab, saved):
    tab.go("library", "model=bridge&entry=gone")
    assert "Pumps" in tab.text("saved-models")
    assert "has no" in tab.text("history")


def test_saving_a_model_that_a_colleague_has_deleted_makes_no_second_entry(tab, services, saved):
    type_in(tab, "a", "reliability", "0.5")
    services.library.set_deleted(saved.entry, BOB)
    tab.once(library("ask"))
    assert "A new version of Pumps, which Bob deleted" in tab.text("notice")
    for of in ("", saved.reference):
        write(tab, "save model", of=of, name="Pumps")
        assert services.library.listed("model") == []
    write(tab, "save model", of=saved.reference, name="Pumps", confirmed=True)
    (current,) = services.library.listed("model")
    assert (current.entry, chance_in(services, current)) == (saved.entry, pytest.approx(0.4))


def test_a_name_is_repeated_or_replaced_only_when_that_is_asked_for(tab, services, saved):
    def names():
        return sorted((each.name, each.number) for each in services.library.listed("model"))

    tab.go("", "model=bridge")
    write(tab, "save model", name="Pumps")
    assert "has a model named “Pumps” already" in tab.text("notice")
    write(tab, "save model", of=saved.reference, name="Bridge")
    assert "did not begin from “Pumps”" in tab.text("notice")
    assert names() == [("Pumps", 1)]
    write(tab, "save model", of=saved.reference, name="Bridge", confirmed=True)
    assert "It was named “Pumps”" in tab.text("notice")
    # Its own entry is renamed without a question, and a repeat after a lost reply asks none either.
    write(tab, "save model", of=f"{saved.entry}-2", name="Our bridge")
    for _ in range(2):
        assert tab.once(library("save model", name="Copy", request="lost"))["model_saved"]
    assert names() == [("Copy", 1), ("Our bridge", 3)]


def test_deleting_the_open_model_names_its_scenarios_and_undo_returns_to_it(tab, saved):
    tab.go("what-if", f"{tab.query}&count.a=2")
    write(tab, "save scenario", name="Spare pump")
    write(tab, "link")
    tab.go("library")
    write(tab, "delete", of=saved.reference)
    assert "the scenario “Spare pump”, 1 short link" in tab.text("notice")
    tab.go("what-if")
    assert "Ann deleted “Pumps”" in tab.text("page")
    write(tab, "undelete", of=saved.reference)
    tab.finish()
    assert "79.2%" in tab.text("answer")
