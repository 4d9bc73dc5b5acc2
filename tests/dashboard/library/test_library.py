"""Each test that takes a database runs on SQLite and on PostgreSQL."""

import contextlib
import json
import secrets
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
import sqlalchemy as sql
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from dashboard.hosting.accounts import Accounts
from dashboard.library import backup, tables
from dashboard.library.database import VERSION_TABLE
from dashboard.library.store import Library, Save
from dashboard.person import Person
from dashboard.settings import read_settings
from dashboard.visit.places import address_of
from dashboard.visit.services import Services
from engine import UgfbnError, evaluate
from tests.support.hosting import PASSWORD, database_at, everything_in, message
from tests.support.models import model_data
from tests.support.tab import Tab, in_process

ANN, BOB = Person("Ann", "editor", "accounts:ann"), Person("Bob", "editor", "accounts:bob")
FIRST_RELEASE = Path(__file__).parent / "first-release.db"


def pumps(a=0.9, b=0.8):
    parts = {"a": {"reliability": a}, "b": {"reliability": b}}
    return model_data(parts, {"both": {"rule": "series", "inputs": ["a", "b"]}}, name="Pumps")


@pytest.fixture
def services(database_url):
    made = Services(read_settings({"DATABASE_URL": database_url}))
    yield made
    made.database.close()


def ask(services, verb, query="model=bridge", **form):
    command = {"do": "library", "verb": verb, "request": secrets.token_hex(), **form}
    return in_process(services, ANN)(message(command, "what-if", query, has_upload=True))


def answer_at(services, address):
    page, _, query = address.partition("?")
    tab = Tab(in_process(services, BOB), page, query)
    tab.finish()
    return str(tab.updates)


def test_every_save_is_kept_with_its_author_and_one_can_be_restored(services):
    library = services.library
    first = library.add("model", Save("Pumps", pumps(), ANN))
    library.revise(first, Save("Pumps", pumps(a=0.5), BOB, "worse\0 <b>"))
    ask(services, "restore", of=first.reference, seen=2)
    history = library.history(first.entry)
    assert [(each.number, each.author, each.note) for each in history] == [
        (3, "Ann", "Restored version 1"),
        (2, "Bob", "worse  <b>"),
        (1, "Ann", ""),
    ]
    assert [library.data(each) for each in history] == [pumps(), pumps(a=0.5), pumps()]
    assert history[0].saved_at >= history[2].saved_at > 1.7e9
    assert "a › Reliability" in answer_at(services, f"library?entry={first.entry}&compare=1&with=2")


def test_saves_at_once_are_all_kept_and_exactly_one_becomes_current(database):
    library = Library(database)
    base = library.add("model", Save("Pumps", pumps(), ANN))
    with ThreadPoolExecutor(8) as pool:
        saved = list(pool.map(lambda at: library.revise(base, Save("Pumps", pumps(a=at / 10), BOB)), range(8)))
    assert sorted(each.number for each in saved) == list(range(2, 10))
    assert [each.number for each in saved if not each.conflicts] == [library.find(base.entry).number] == [2]
    assert [library.data(each) for each in saved] == [pumps(a=at / 10) for at in range(8)]


def test_a_save_sent_twice_is_saved_once(database):
    library = Library(database)
    first = [library.add("model", Save("Pumps", pumps(), ANN, request="one")) for _ in range(2)]
    second = [library.revise(first[0], Save("Pumps", pumps(a=0.5), ANN, request="two")) for _ in range(2)]
    assert first[0].reference == first[1].reference
    assert [each.number for each in (*second, *library.listed("model"))] == [2, 2, 2]


def test_deleting_can_be_undone(services):
    saved = services.library.add("model", Save("100% Pumps", pumps(), ANN))
    ask(services, "delete", of=saved.reference)
    assert services.library.listed("model") == []
    assert "Ann deleted" in answer_at(services, f"?model=saved-{saved.reference}")
    ask(services, "undelete", of=saved.reference)
    assert "72.0%" in answer_at(services, f"?model=saved-{saved.reference}")
    assert [len(services.library.listed("model", word)) for word in ("0% pu", "1%p", "' or 1=1 --")] == [1, 0, 0]


def test_saving_to_a_deleted_entry_is_refused_and_leaves_it_deleted(services):
    library = services.library
    saved = library.add("model", Save("Pumps", pumps(), ANN))
    second = library.revise(saved, Save("Pumps", pumps(a=0.5), ANN, request="lost reply"))
    library.set_deleted(saved.entry, BOB)
    for verb in ("save model", "restore"):
        assert "has been deleted, so nothing was saved" in str(ask(services, verb, of=saved.reference))
    assert library.revise(saved, Save("Pumps", pumps(a=0.5), ANN, request="lost reply")).number == second.number
    assert library.listed("model") == []
    assert len(library.history(saved.entry)) == 2


def test_a_link_keeps_its_version_and_its_scenario(services):
    library = services.library
    saved = library.add("model", Save("Pumps", pumps(), ANN))
    ask(services, "link", f"model=saved-{saved.reference}&count.a=2&pin=&pin=rate%3D2")
    library.revise(saved, Save("Pumps", pumps(a=0.1), BOB))
    address = address_of(library.listed("link")[0].entry, library, services.catalogue)
    assert [value for key, value in parse_qsl(address, True) if key == "pin"] == ["", "rate=2"]
    # (1 − 0.1²) × 0.8
    assert "a 79.2% chance" in answer_at(services, address)


def test_a_link_to_a_served_file_outlives_a_change_to_the_file(database_url, tmp_path):
    file, chosen = tmp_path / "pumps.json", read_settings({"DATABASE_URL": database_url})
    file.write_text(json.dumps(pumps()))
    before = Services(chosen, [str(file)])
    ask(before, "link", "model=file-pumps")
    link = before.library.listed("link")[0].entry
    assert address_of(link, before.library, before.catalogue) == "what-if?model=file-pumps"
    file.write_text(json.dumps(pumps(a=0.1)))
    after = Services(chosen, [str(file)])
    assert "a 72.0% chance" in answer_at(after, address_of(link, after.library, after.catalogue))


def test_a_scenario_has_versions_too(services):
    reference = ask(services, "save scenario", "model=bridge&rate=2", name="Hot")["settings"]["scenario"]
    ask(services, "save scenario", "model=bridge&rate=3", of=reference)
    (current,) = services.library.listed("scenario")
    assert (current.name, current.number) == ("Hot", 2)
    assert "rate=2" in address_of(reference, services.library, services.catalogue)
    assert "Give it a name" in str(ask(services, "save scenario"))


@pytest.mark.slow
def test_processes_that_start_together_migrate_once_to_the_declared_tables(database_url, database):
    script = (
        "import sys; from dashboard.library.database import Database; print(); input(); Database(sys.argv[1]).migrate()"
    )
    command = [sys.executable, "-u", "-c", script, read_settings({"DATABASE_URL": database_url}).database]
    starting = [subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) for _ in range(3)]
    for process in starting:
        process.stdout.readline()
    for process in starting:
        process.stdin.write(b"\n")
    assert [process.wait() for process in starting] == [0, 0, 0]
    with database.transaction(writes=False) as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, tables.metadata) == []


def test_a_library_from_a_newer_release_is_refused(database):
    with database.writing() as connection:
        connection.execute(sql.text(f"UPDATE {VERSION_TABLE} SET version_num = '9999'"))
    with pytest.raises(UgfbnError, match="newer ugfbn"):
        database.migrate()


def check_first_release(url):
    services = Services(read_settings({"DATABASE_URL": url}))
    library = services.library
    (model,), (scenario,), (link,) = (library.listed(kind) for kind in ("model", "scenario", "link"))
    history = library.history(model.entry)
    assert [(each.author, each.conflicts) for each in history] == [("Ann", True), ("Bob", False), ("Ann", False)]
    chances = [evaluate(services.catalogue.opened(f"saved-{each.reference}")[0]).reliability[0] for each in history]
    assert chances == pytest.approx([0.9 * 0.4, 0.5 * 0.8, 0.9 * 0.8])
    assert "a 79.2% chance" in answer_at(services, address_of(scenario.entry, library, services.catalogue))
    assert " 18.0% chance" in answer_at(services, address_of(link.entry, library, services.catalogue))
    assert [each.name for each in library.listed("model", deleted=True)] == ["Old pumps"]
    assert Accounts(services.database).verify("ann", PASSWORD, "") == Person("ann", "editor", "accounts:ann")
    services.database.close()


@pytest.mark.slow
def test_the_first_releases_database_opens_whole(database_url, database, tmp_path):
    first = database_at(f"sqlite:///{shutil.copy(FIRST_RELEASE, tmp_path)}")
    if database.is_sqlite:
        database_url = str(first.url)
    else:
        # Its rows, in the tables as that release's own migration makes them.
        database.migrate("0001")
        with first.transaction(writes=False) as source, database.transaction(writes=True) as target:
            assert backup._copy(source, target)["versions"] > 3
    check_first_release(database_url)


@pytest.mark.slow
def test_a_backup_restores_whole_and_only_into_an_empty_library(ugfbn, database_url, tmp_path, monkeypatch):
    monkeypatch.setenv("DATABASE_URL", database_url)
    assert "no library" in ugfbn("backup", tmp_path / "backup.db").err
    assert ugfbn("restore", FIRST_RELEASE).status == 0
    check_first_release(database_url)
    assert "not empty" in ugfbn("restore", FIRST_RELEASE).err
    assert ugfbn("backup", tmp_path / "backup.db").status == 0
    assert "exists already" in ugfbn("backup", tmp_path / "backup.db").err
    copies = [tmp_path / "backup.db", shutil.copy(FIRST_RELEASE, tmp_path)]
    with contextlib.ExitStack() as stack:
        ours, first = (stack.enter_context(contextlib.closing(database_at(f"sqlite:///{each}"))) for each in copies)
        kept = everything_in(ours)
        assert [line[4] for line in kept["ugfbn_audit"]] == ["restored a backup"]
        assert kept | {"ugfbn_audit": []} == everything_in(first)


@pytest.mark.parametrize(
    "damage",
    [lambda whole: whole[:20_000], lambda whole: whole.replace(b":0.9}", b":0.7}"), lambda _: b"", lambda _: b"a: 1"],
)
def test_a_damaged_backup_is_refused(ugfbn, tmp_path, monkeypatch, damage):
    monkeypatch.setenv("DATABASE_URL", f"sqlite:///{tmp_path / 'new.db'}")
    (tmp_path / "bad.db").write_bytes(damage(FIRST_RELEASE.read_bytes()))
    assert "Nothing was restored" in ugfbn("restore", tmp_path / "bad.db").err
    assert not (tmp_path / "new.db").exists()
