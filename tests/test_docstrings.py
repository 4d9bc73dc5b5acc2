"""The examples in docstrings run, and each public function's docstring has its parameters and an example."""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import pytest

import engine

ROOT = Path(engine.__file__).parents[1]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("engine", "dashboard")
    for path in sorted((ROOT / package).rglob("*.py"))
    if re.search(r"(?m)^ *>>> ", path.read_text(encoding="utf-8"))
]
FUNCTIONS = [name for name in engine.__all__ if inspect.isfunction(getattr(engine, name))]


@pytest.mark.parametrize("name", [*FUNCTIONS, "Scenario"])
def test_a_public_docstring_has_every_parameter_and_an_example(name):
    public = getattr(engine, name)
    parameters, examples = inspect.getdoc(public).split("Parameters\n----------\n")[1].split("Examples\n--------\n")
    parameters = re.split(r"\w+\n-{3,}\n", parameters)[0]
    headings = re.findall(r"(?m)^([^\s:][^:\n]*).*\n    \S", parameters)
    described = {name.strip("* ") for heading in headings for name in heading.split(",")}
    named = {each.name for each in inspect.signature(public).parameters.values() if each.kind != each.VAR_KEYWORD}
    assert named <= described
    assert f"{name}(" in examples


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted and not failed
