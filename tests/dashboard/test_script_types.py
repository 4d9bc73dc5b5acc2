"""The scripts are type-checked against assets/messages.d.ts, so it has to say what the server does."""

import dataclasses
import json
import re
import typing

import pytest
from pydantic import BaseModel

from dashboard.assets_folder import ASSETS
from dashboard.slider import Scale
from dashboard.visit import messages
from dashboard.widgets.control import control

# The browser passes these back without reading them.
OPAQUE = (messages.Shown, messages.Watched)
MESSAGES = [
    each
    for name, each in vars(messages).items()
    if isinstance(each, type) and each.__module__ == messages.__name__ and name[0] != "_" and each not in OPAQUE
]


def declared(name):
    """Return the types of an interface's fields, as text."""
    declarations = (ASSETS / "messages.d.ts").read_text(encoding="utf-8")
    body = re.search(rf"interface {name} {{\n(.*?)\n  }}", declarations, re.DOTALL)[1]
    return dict(re.findall(r"^    (\w+)\??: (.*);$", body, re.MULTILINE))


@pytest.mark.parametrize("message", MESSAGES)
def test_a_message_is_declared_with_its_fields(message):
    names = message.model_fields if issubclass(message, BaseModel) else [f.name for f in dataclasses.fields(message)]
    fields = declared(message.__name__)
    assert fields.keys() == set(names)
    if "do" in fields:
        assert re.findall(r'"(\w+)"', fields["do"]) == list(typing.get_args(message.model_fields["do"].annotation))


def test_a_sliders_scale_is_declared_with_its_fields():
    sent = json.loads(getattr(control(Scale("rate", "log", 0.1, 10, 1), "Rate", "×", ""), "data-scale"))
    assert declared("Scale").keys() == sent.keys()
