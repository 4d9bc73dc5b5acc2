"""Two editors work at random in browsers, with all that only the scripts do: Undo, reloads, closed tabs and Back."""

import json
import random
import secrets

from playwright.sync_api import expect

from tests.support.shared_model import START, History, Part, as_model, chance, fresh_values


class Editor:
    """A browser, beside what it should hold."""

    def __init__(self, visitor, address, history, values, chooser):
        self.visitor, self.history, self.values, self.chooser = visitor, history, values, chooser
        self.parts, self.base, self.undone, self.redone = START, 1, [], []
        # Every address that this draft has been shown under.
        self.addresses = []
        visitor.open(address)

    @property
    def address(self):
        return self.visitor.page.url.removeprefix(f"{self.visitor.address}/")

    def _changed(self, values):
        self.undone, self.redone = [*self.undone, self.parts], []
        self.parts = self.parts | {name: Part(value) for name, value in values.items()}

    def type(self, visitor=None):
        name, value = self.chooser.choice("abc"), next(self.values)
        (visitor or self.visitor).fill_cell(name, "reliability", value)
        self._changed({name: value})

    def paste(self):
        values = {name: next(self.values) for name in "bc"}
        self.visitor.paste("b", "reliability", "\n".join(map(str, values.values())))
        self._changed(values)

    def undo(self):
        if not self.undone:
            self.type()
        self.visitor.click("Undo")
        self.redone, self.parts = [*self.redone, self.parts], self.undone.pop()

    def redo(self):
        if not self.redone:
            self.undo()
        self.visitor.click("Redo")
        self.undone, self.parts = [*self.undone, self.parts], self.redone.pop()

    def reload(self):
        self.visitor.page.reload()

    def close_and_open_an_old_address(self):
        if not self.addresses:
            self.type()
        address = self.chooser.choice(self.addresses or [self.address])
        self.visitor.new_tab()
        self.visitor.open(address)
        self.undone, self.redone = [], []

    def edit_later_and_go_back(self):
        if "draft=" not in self.address:
            self.type()
        self.visitor.click("Library", "link")
        self.visitor.click("Model", "link")
        self.type()
        self.visitor.page.evaluate("history.go(-2)")

    def edit_in_a_second_tab(self):
        if "draft=" not in self.address:
            self.type()
        other = self.visitor.second_tab()
        other.open(self.address)
        self.type(other)
        other.page.close()

    def save(self):
        self.visitor.click("Save or share")
        self.visitor.click("Save the model")
        self.base = self.history.save(self.parts, self.base)
        if self.history.conflicts(self.base):
            side = self.chooser.choice(["mine", "theirs"])
            self.visitor.click("Join both edits")
            if choices := self.visitor.page.locator(f".clashes input[value={side}]").all():
                for choice in choices:
                    choice.check()
                self.visitor.click("Join with these choices")
            self.base = self.history.join(self.base, side)
            self.parts, self.undone, self.redone, self.addresses = self.history.versions[self.base], [], [], []
        expect(self.visitor.page.locator("#notice")).to_contain_text(f"as version {self.base}.")
        self.visitor.page.locator("#notice").get_by_role("button", name="Close").click()

    def check(self):
        for name, part in self.parts.items():
            expect(self.visitor.cell(name, "reliability")).to_have_text(str(part.reliability))
        expect(self.visitor.answer).to_contain_text(f"{chance(self.parts):.1%}")
        self.visitor.settle()
        self.addresses += [self.address] * ("draft=" in self.address)


STEPS = [Editor.type, Editor.paste, Editor.undo, Editor.redo, Editor.reload, Editor.save]
STEPS += [Editor.close_and_open_an_old_address, Editor.edit_later_and_go_back, Editor.edit_in_a_second_tab]


def test_two_editors_in_browsers_lose_nothing_and_open_what_was_shown(new_visitor, server, tmp_path):
    first, chooser, history, values = new_visitor(server), random.Random(1), History(), fresh_values()
    (tmp_path / "model.json").write_text(json.dumps(as_model(START, secrets.token_hex(4))))
    first.open("model")
    first.upload(tmp_path / "model.json")
    expect(first.answer).to_contain_text(f"{chance(START):.1%}")
    first.click("Save or share")
    first.click("Save the model")
    address = f"model?{first.page.url.partition('?')[2]}&tab=components"
    first.new_tab()
    editors = [Editor(each, address, history, values, chooser) for each in (first, new_visitor(server))]
    steps = [(editor, step) for editor in editors for step in STEPS]
    for editor, step in [*chooser.sample(steps, len(steps)), *((each, Editor.save) for each in editors)]:
        step(editor)
        editor.check()
    entry = address.partition("saved-")[2].partition("-")[0]
    for number, parts in history.versions.items():
        first.open(f"model?model=saved-{entry}-{number}")
        expect(first.answer).to_contain_text(f"{chance(parts):.1%}")
