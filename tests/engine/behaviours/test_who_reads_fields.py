"""Only the schema, the behaviours, the file formats and the editor read a behaviour's fields."""

import ast
import contextlib
import sys
from pathlib import Path

import pytest

import engine
from dashboard.analyses import all_analyses
from engine.behaviours.registry import KINDS
from engine.schema.fields import Component
from tests.support.models import build

ROOT = Path(engine.__file__).parents[1]
MAY_READ = (
    "engine/schema/",
    "engine/behaviours/",
    "engine/formats/",
    "dashboard/pages/model/",
    "dashboard/widgets/fields.py",
)
FIELDS = {key for kind in KINDS for key in kind.keys}
# Tables have states, and results a reliability. Who reads a component's is found by running the code.
ALSO_OTHER_THINGS = {"states", "reliability"}
SOURCES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for package in ("engine", "dashboard")
    for path in (ROOT / package).rglob("*.py")
}


def fields_named(source):
    """Return the fields that appear as an attribute, a keyword or a whole string, but for naming a refused feature."""
    nodes = list(ast.walk(ast.parse(source)))
    refusals = (node for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) == "Unsupported")
    features = [node.args[0] for node in refusals]
    names = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    names |= {node.arg for node in nodes if isinstance(node, ast.keyword)}
    names |= {node.value for node in nodes if isinstance(node, ast.Constant) and node not in features}
    return names & (FIELDS - ALSO_OTHER_THINGS)


def test_the_search_finds_each_way_to_read_a_field():
    source = "part.life; getattr(part, 'first_test'); data['repair_time']; Unsupported('transitions', node, text)"
    assert fields_named(source) == {"life", "first_test", "repair_time"}


def test_no_other_source_names_a_field():
    found = {path: fields_named(source) for path, source in SOURCES.items() if not path.startswith(MAY_READ)}
    assert {path: fields for path, fields in found.items() if fields} == {}


def test_few_files_know_of_test_intervals():
    assert len([path for path, source in SOURCES.items() if "test_interval" in source]) <= 14


@pytest.mark.slow
def test_no_other_code_reads_a_field_while_it_runs(monkeypatch):
    readers = set()

    def watched(part, name):
        if name in FIELDS:
            readers.add(Path(sys._getframe(1).f_code.co_filename))
        return object.__getattribute__(part, name)

    monkeypatch.setattr(Component, "__getattribute__", watched, raising=False)
    for kind in KINDS:
        parts = {"a": {**kind.examples[0], "count_range": [1, 2]}, "b": {"failure_rate": 1e-3, "repair_time": 90}}
        model = build(parts, {"system": {"rule": "parallel", "inputs": list(parts)}}, mission_time=1000)
        for analysis in all_analyses().values():
            request = analysis.Request()
            list(analysis.to_text(model, request, analysis.run(model, request)))
            analysis.review(model, None)
    ours = set()
    for path in readers:
        with contextlib.suppress(ValueError):
            ours.add(path.relative_to(ROOT).as_posix())
    ours &= SOURCES.keys()
    assert "engine/behaviours/with_states.py" in ours
    assert {path for path in ours if not path.startswith(MAY_READ)} == set()
