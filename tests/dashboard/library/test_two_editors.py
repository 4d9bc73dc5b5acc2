"""Two editors work at random on one saved model. Nothing is lost, and what opens is what was shown."""

import base64
import json
import re
import secrets

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from dashboard.library.store import Save
from dashboard.person import Person
from dashboard.settings import read_settings
from dashboard.visit.services import Services
from tests.support.hosting import library
from tests.support.shared_model import START, History, Part, as_model, chance, fresh_values, is_sound, parts_of
from tests.support.tab import Tab, in_process

PEOPLE = [Person("Ann", "editor", "accounts:ann"), Person("Bob", "editor", "accounts:bob")]
WHO, WHICH = st.integers(0, 1), st.integers(0, 9)


class Editor:
    """A tab, beside what it should hold: its parts, its count sliders, and the version that it began from."""

    def __init__(self, post, entry, number, parts):
        self.tab = Tab(post, "model", f"model=saved-{entry}-{number}")
        self.parts, self.sliders, self.base, self.steps = parts, {}, number, []
        self.tab.finish()

    def rows(self):
        return list(json.loads(self.tab.kept["draft"])["components"])

    def row(self, which):
        return self.rows()[which % len(self.parts)]

    def with_sliders(self):
        return {name: part._replace(count=self.sliders.get(name, part.count)) for name, part in self.parts.items()}

    def edit(self, command, parts):
        tab = self.tab
        self.steps.append((tab.query, tab.file, tab.kept, self.parts, self.sliders))
        tab.finish(command)
        self.parts = parts
        if is_sound(parts):
            self.sliders = {name: count for name, count in self.sliders.items() if name in parts}

    def write(self, verb, **form):
        return self.tab.once(library(verb, request=secrets.token_hex(), **form))

    def is_now_at(self, number, parts):
        self.base, self.parts, self.steps = number, parts, []
        self.sliders = {name: count for name, count in self.sliders.items() if name in parts}
        self.tab.finish()


class TwoEditors(RuleBasedStateMachine):
    def __init__(self, workers):
        super().__init__()
        self.workers, self.library = workers, workers[0].library
        self.history, self.values, self.name = History(), fresh_values(), secrets.token_hex(4)
        self.entry = self.library.add("model", Save(self.name, as_model(START, self.name), PEOPLE[0])).entry
        self.editors = [self.opened(who) for who in (0, 1)]

    def opened(self, who):
        number = self.history.current
        return Editor(in_process(self.workers[0], PEOPLE[who]), self.entry, number, self.history.versions[number])

    @rule(who=WHO, which=WHICH, is_blank=st.sampled_from([False] * 4 + [True]))
    def type_a_value(self, who, which, is_blank):
        editor = self.editors[who]
        blanks = [name for name, part in editor.parts.items() if part.reliability is None]
        name, value = blanks[0] if blanks else editor.row(which), None if is_blank else next(self.values)
        command = {"do": "set", "at": ["components", name, "reliability"], "text": str(value or "")}
        editor.edit(command, editor.parts | {name: editor.parts[name]._replace(reliability=value)})

    @rule(who=WHO, which=WHICH, has_gap=st.sampled_from([False] * 4 + [True]))
    def paste_a_column(self, who, which, has_gap):
        editor = self.editors[who]
        names = editor.rows()[which % len(editor.parts) :][:3]
        values = [None if has_gap and at == 1 and len(names) == 3 else next(self.values) for at in range(len(names))]
        text = "\n".join(str(value or "") for value in values)
        pasted = {
            name: editor.parts[name]._replace(reliability=value) for name, value in zip(names, values, strict=True)
        }
        editor.edit({"do": "paste", "at": ["components", "reliability", *names], "text": text}, editor.parts | pasted)

    @rule(who=WHO)
    def add_a_part(self, who):
        editor, value = self.editors[who], next(self.values)
        if len(editor.parts) >= 6:
            return
        name = f"p{value * 1000:.0f}"
        editor.edit({"do": "add", "at": ["components"], "text": name}, editor.parts | {name: Part(None)})
        command = {"do": "set", "at": ["components", name, "reliability"], "text": str(value)}
        editor.edit(command, editor.parts | {name: Part(value)})

    @rule(who=WHO, which=WHICH)
    def delete_a_part(self, who, which):
        editor = self.editors[who]
        # One stays, so that no join is left with nothing.
        if (name := editor.row(which)) != "a":
            rest = {each: part for each, part in editor.parts.items() if each != name}
            editor.edit({"do": "delete", "at": ["components", name], "confirmed": True}, rest)

    @rule(who=WHO, which=WHICH, count=st.integers(2, 4), adopts=st.booleans())
    def move_a_slider(self, who, which, count, adopts):
        editor = self.editors[who]
        if not is_sound(editor.parts):
            return
        editor.sliders = editor.sliders | {editor.row(which): count}
        editor.tab.set({f"count.{editor.row(which)}": count})
        if adopts:
            editor.edit({"do": "adopt"}, editor.with_sliders())
            editor.sliders = {}

    @rule(who=WHO)
    def undo(self, who):
        """The scripts keep the steps. Here it is the server that must answer an older state as it did then."""
        editor = self.editors[who]
        if editor.steps:
            editor.tab.query, editor.tab.file, editor.tab.kept, editor.parts, editor.sliders = editor.steps.pop()
            editor.tab.finish()

    @rule(who=WHO, worker=WHO)
    def reload(self, who, worker):
        tab = self.editors[who].tab
        tab.post = in_process(self.workers[worker], PEOPLE[who])
        tab.go("model")

    @rule(who=WHO)
    def open_the_current_version(self, who):
        editor = self.editors[who]
        if not editor.steps:
            self.editors[who] = self.opened(who)

    @rule(who=WHO, sliders=st.sampled_from(["adopt", "leave"]), side=st.sampled_from(["mine", "theirs", "later"]))
    def save(self, who, sliders, side):
        editor = self.editors[who]
        dialog = json.dumps(editor.write("ask")["updates"])
        if not is_sound(editor.parts):
            assert not editor.write("save model", of=f"{self.entry}-{editor.base}", sliders=sliders)["model_saved"]
            return
        (chosen,) = re.findall(r'"selected": true, "value": "([^"]+)"|"value": "([^"]+)", "selected": true', dialog)
        editor.write("save model", of="".join(chosen), name=self.name, sliders=sliders)
        parts = editor.with_sliders() if sliders == "adopt" else editor.parts
        editor.sliders = {} if sliders == "adopt" else editor.sliders
        editor.is_now_at(self.history.save(parts, editor.base), parts)
        if self.history.conflicts(editor.base) and side != "later":
            self.join(editor, side)

    def join(self, editor, side):
        form = {"of": f"{self.entry}-{editor.base}", "seen": self.history.current}
        if clashes := re.findall(r'"name": "choice\.((?:[^"\\]|\\.)*)"', json.dumps(editor.write("join", **form))):
            editor.write("join", **form, choices={json.loads(f'"{key}"'): side for key in clashes})
        number = self.history.join(editor.base, side)
        editor.tab.once(moved_on=True)
        editor.is_now_at(number, self.history.versions[number])

    @invariant()
    def the_library_holds_every_save(self):
        stored = {each.number: parts_of(self.library.data(each)) for each in self.library.history(self.entry)}
        assert stored == self.history.versions
        assert self.library.find(self.entry).number == self.history.current

    @invariant()
    def each_editor_is_shown_what_they_hold(self):
        for editor in self.editors:
            assert parts_of(json.loads(editor.tab.kept["draft"])) == editor.parts
            other = Tab(editor.tab.post, "library", editor.tab.query)
            other.file, other.kept = editor.tab.file, editor.tab.kept
            other.once({"do": "download", "name": "model.json", "sliders": "adopt"})
            if not is_sound(editor.parts):
                assert "download" not in other.updates
                assert "%" not in editor.tab.text("answer")
                continue
            file = base64.b64decode(other.updates["download"]["props"]["data"]["content"])
            assert parts_of(json.loads(file)) == editor.with_sliders()
            shown = float(re.search(r"([\d.]+)%", editor.tab.text("answer"))[1])
            assert shown == pytest.approx(100 * chance(editor.parts), abs=0.051)


@pytest.mark.slow
def test_two_editors_lose_nothing_and_open_what_was_shown(tmp_path):
    workers = [Services(read_settings({"DATABASE_URL": f"sqlite:///{tmp_path / 'library.db'}"})) for _ in range(2)]
    chosen = settings(
        derandomize=True,
        max_examples=15,
        stateful_step_count=40,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: TwoEditors(workers), settings=chosen)
    for worker in workers:
        worker.database.close()
