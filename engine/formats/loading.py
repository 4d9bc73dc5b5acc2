"""The door: every model comes in here, and is checked once."""

import copy
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from engine.analysis.coverage import check_coverage
from engine.cases import CASE_NAMES, case_content
from engine.errors import ModelError, Problem, UgfbnError, quoted, suggestion
from engine.formats.document import Document, read_document
from engine.formats.open_psa.reader import read_open_psa
from engine.formats.text import decode, read_bytes
from engine.formats.xml import is_xml, read_xml
from engine.model.checks import check_document
from engine.model.model import Model


def load(source: str | os.PathLike[str] | Mapping[str, Any]) -> Model:
    """A checked model from a file, the name of a built-in case, or a mapping with a model file's keys."""
    if isinstance(source, Mapping):
        return _checked(Document(source), "The model")
    if os.path.exists(source) and not (source in CASE_NAMES and os.path.isdir(source)):
        return load_bytes(read_bytes(Path(source)), os.fspath(source))
    name = os.fspath(source)
    if name in CASE_NAMES:
        return load_case(name)
    hint = suggestion(name, CASE_NAMES) or f" The cases are {', '.join(CASE_NAMES)}."
    raise UgfbnError(f"There is no file or built-in case {name if len(name) < 300 else quoted(name)}.{hint}")


def load_case(name: str) -> Model:
    return load_bytes(case_content(name), name)


def load_bytes(content: bytes, source: str) -> Model:
    """A checked model from a file's content. `source` names the file in messages."""
    text = decode(content, source)
    if not is_xml(text):
        return _checked(read_document(text, source), source)
    root = read_xml(text, source)
    if root.tag != "opsa-mef":
        cause = f"this XML starts with <{root.tag}>, and an Open-PSA file starts with <opsa-mef>."
        raise ModelError([Problem((), cause, root.line)], source)
    return _checked(read_open_psa(root, source), source)


def _checked(document: Document, source: str) -> Model:
    model, problems = check_document(document.data)
    problems += document.problems
    gaps, unchecked = check_coverage(model) if model else ([], [])
    if problems or gaps or model is None:
        located = [document.located(problem) for problem in problems + gaps]
        raise ModelError(sorted(located, key=lambda problem: problem.line or 0), source)
    warnings = tuple(document.located(warning) for warning in (*model.warnings, *unchecked))
    # The caller may go on to change the lists that it passed in.
    tables = {name: copy.deepcopy(node) for name, node in model.subsystems.items() if node.rows}
    return Model(copy.deepcopy(model.header), model.components, {**model.subsystems, **tables}, warnings)
