"""Loads a model: tells a file's format, has it read, and checks the result. Every model comes in here."""

import copy
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from engine import progress
from engine.analysis.core.completeness import check_completeness
from engine.cases import CASE_NAMES, case_content
from engine.errors import ModelError, Problem, UgfbnError, quoted, suggestion
from engine.formats.document import Document, read_document
from engine.formats.galileo import is_galileo, read_galileo
from engine.formats.loads import read_loads, with_loads
from engine.formats.mission_assumptions import without_outdated_assumptions
from engine.formats.model_workbook import is_model_workbook, read_model_workbook
from engine.formats.networks.bif import is_bif, read_bif
from engine.formats.networks.hugin import is_hugin, read_hugin
from engine.formats.networks.network import network_document
from engine.formats.networks.xdsl import read_xdsl, written_by_agrum
from engine.formats.networks.xmlbif import read_xmlbif
from engine.formats.open_psa.includes import ROOT_TAGS, with_includes
from engine.formats.open_psa.reader import read_open_psa
from engine.formats.options import ChoiceNeeded, ReadOptions
from engine.formats.parts.delimited import looks_like_parts, read_delimited
from engine.formats.parts.reader import read_parts
from engine.formats.parts.table import Sheet, choose_sheet, find_table
from engine.formats.remarks import Remarks
from engine.formats.text import check_size, decode, read_bytes
from engine.formats.workbook_reading import is_workbook, read_workbook
from engine.formats.xml import read_xml
from engine.formats.xml_encoding import decode_xml, is_xml
from engine.model.checks import check_document
from engine.model.model import Model, behaviours_of

_AS_WRITTEN = ReadOptions()


class File(NamedTuple):
    name: str
    content: bytes


def load(source: str | os.PathLike[str] | Mapping[str, Any], *more: str | os.PathLike[str], **options: Any) -> Model:
    """Read a model, check it, and return it.

    Parameters
    ----------
    source
        The path of a model file, parts list, fault tree or Bayesian network; the name of a built-in case; or a mapping
        with a model file's keys.
    *more
        The other files of an Open-PSA model that is split over several.
    top : str
        The node that is the system, in place of the file's.
    demand : float or str
        The level, or the name of the state, that the system must reach.
    mission_time : float or str
        In hours, or as text with a unit, such as "2 years".
    load : str or path
        A file of loads in time order, to be the demand.
    encoding : str
        The character set of a CSV or XML file, where the guess is wrong.
    sheet : str
        The title of the workbook's sheet that is the parts list.
    decimal : {"point", "comma"}
        The decimal mark of a parts list or a file of loads.
    columns, units : mapping
        By a parts list's heading, the column's role, such as "failure_rate", or its unit, such as "FIT".
    rows : mapping
        By a parts list's line, "count" or "skip".
    rule : {"series", "sum"}
        What joins a parts list's top rows.
    order : mapping
        By a network's node, its states from worst to best with commas between them, or "none".

    Raises
    ------
    ModelError
        With every problem found in the model, and its line.
    UgfbnError
        If a file cannot be read, or an option does not apply to it.

    Examples
    --------
    A pump that fails once in 1,000 hours lasts 100 hours with a chance of exp(−0.1).

    >>> from engine import evaluate, load
    >>> model = load({"format": 1, "top": "pump", "components": {"pump": {"failure_rate": 1e-3}}}, mission_time=100)
    >>> print(f"{evaluate(model).reliability[0]:.6f}")
    0.904837
    """
    chosen = read_options(**options)
    if isinstance(source, Mapping):
        return checked(_with_choices(Document(dict(source)), chosen), "The model")
    return load_files([find_file(each) for each in (source, *more)], chosen)


def read_options(load: str | os.PathLike[str] | None = None, **options: Any) -> ReadOptions:
    """Return the options of `load`, with any file of loads read. Only a caller that may read local files uses it."""
    chosen = ReadOptions(**options)
    if load is None:
        return chosen
    if chosen.demand is not None:
        raise UgfbnError("Give either a demand or a file of loads, not both.")
    name = os.path.basename(load)
    return replace(chosen, loads=read_loads(read_bytes(Path(load)), name, ReadOptions(decimal=chosen.decimal)))


def find_file(source: str | os.PathLike[str]) -> File:
    """Return the file at this path, or else the built-in case of this name."""
    name = os.fspath(source)
    if os.path.exists(name) and not (name in CASE_NAMES and os.path.isdir(name)):
        return File(name, read_bytes(Path(name)))
    if name in CASE_NAMES:
        return File(name, case_content(name))
    hint = suggestion(name, CASE_NAMES) or f" The cases are {', '.join(CASE_NAMES)}."
    raise UgfbnError(f"There is no file or built-in case {name if len(name) < 300 else quoted(name)}.{hint}")


def load_case(name: str) -> Model:
    return load_bytes(case_content(name), name)


def load_bytes(content: bytes, source: str, options: ReadOptions = _AS_WRITTEN) -> Model:
    """Return the checked model in a file's content. `source` names the file in messages."""
    return load_files([File(source, content)], options)


@progress.stage("Reading the model")
def load_files(files: Sequence[File], options: ReadOptions = _AS_WRITTEN) -> Model:
    return load_opened(open_files(files, options), " with ".join(file.name for file in files), options)


def load_opened(opened: Document | Sheet, source: str, options: ReadOptions) -> Model:
    """Return the checked model in what `open_files` gave."""
    if isinstance(opened, Sheet):
        opened = read_parts(opened, source, options)
    elif any((options.columns, options.units, options.sheet, options.rows, options.rule)) or (
        options.decimal and not options.loads
    ):
        raise UgfbnError(
            f"{source} is not a parts list, so it takes no sheet, decimal mark, column, unit, row or rule."
        )
    if options.order and not opened.orders:
        raise UgfbnError(f"{source} is not a Bayesian network, so it takes no order of states.")
    return checked(_with_choices(opened, options), source)


def open_files(files: Sequence[File], options: ReadOptions) -> Document | Sheet:
    """Read files as far as a document, telling their format from the content.

    A parts list is returned as its sheet, whose columns can be shown before it is read.
    """
    source, content = files[0]
    if len(files) > 1:
        if not all(is_xml(file.content) for file in files) or len(dict(files)) < len(files):
            raise UgfbnError("Only an Open-PSA model can be split over several files, each with a name of its own.")
        return _with_remarks(partial(_from_xml, files, options))
    if is_workbook(content):
        check_size(content, source)
        sheets = read_workbook(content, source)
        if is_model_workbook(sheets):
            return Document(read_model_workbook({title: grid.rows for title, grid in sheets.items()}, source))
        return choose_sheet(sheets, source, options)
    ending = Path(source).suffix.lower()
    is_csv = ending in (".csv", ".tsv")
    if not is_csv and is_xml(content):
        return _with_remarks(partial(_from_xml, files, options))
    if is_csv or options.encoding:
        return find_table(read_delimited(content, source, options), source, options)
    text, is_document = decode(content, source), ending in (".yaml", ".yml", ".json")
    if ending == ".dft" or (not is_document and is_galileo(text)):
        return _with_remarks(partial(read_galileo, text, source, options))
    if ending == ".net" or (not is_document and is_hugin(text)):
        return _with_remarks(lambda remarks: network_document(*read_hugin(text, source, remarks), source, options))
    if ending == ".bif" or (not is_document and is_bif(text)):
        return _with_remarks(lambda remarks: network_document(*read_bif(text, source, remarks), source, options))
    if not is_document and "components" not in text and looks_like_parts(text):
        return find_table(read_delimited(content, source, options), source, options)
    return read_document(text, source)


def _with_remarks(read: Callable[[Remarks], Document]) -> Document:
    """Run a reader of fault trees or networks, and add its remarks to the assumptions, or to its refusal."""
    remarks = Remarks()
    try:
        document = read(remarks)
    except ChoiceNeeded:
        raise
    except ModelError as error:
        raise ModelError(remarks.with_unread(error.problems), error.source) from None
    if said := remarks.assumptions():
        document.data["assumptions"] = [*document.data.get("assumptions", ()), *said]
    return document


def _from_xml(files: Sequence[File], options: ReadOptions, remarks: Remarks) -> Document:
    roots = {name: read_xml(decode_xml(content, name, remarks, options.encoding), name) for name, content in files}
    source, root = " with ".join(roots), roots[files[0].name]
    if len(roots) > 1 or root.tag in ROOT_TAGS:
        return read_open_psa(with_includes(roots, source, remarks), source, options, remarks)
    if root.tag == "smile":
        document = network_document(*read_xdsl(root, source, remarks), source, options)
        if written_by_agrum(root):
            document.data["assumptions"].append(
                "aGrUM wrote the file, so its tables are read in the order of pyAgrum 3.3."
            )
        return document
    if root.tag.upper() == "BIF":
        return network_document(*read_xmlbif(root, source, remarks), source, options)
    cause = (
        f"this XML starts with <{root.tag}>. Open-PSA starts with <opsa-mef>, XDSL with <smile>, and XMLBIF with <BIF>."
    )
    raise ModelError([Problem((), cause, root.line)], source)


def _with_choices(document: Document, options: ReadOptions) -> Document:
    data = document.data
    if isinstance(data, dict):
        # The written demand was for the written top.
        if options.top not in (None, data.get("top")):
            data["top"] = options.top
            data.pop("demand", None)
        if options.demand is not None:
            data["demand"] = _as_demand(options.demand, data)
        if options.loads is not None:
            with_loads(data, options.loads)
        if options.mission_time is not None:
            data["mission_time"] = _as_number(options.mission_time)
    return document


def _as_number(value: float | str) -> float | str:
    try:
        return float(value)
    except ValueError:
        return value


def _as_demand(value: float | str, data: dict[str, Any]) -> float | str:
    """Return the chosen demand, as a number unless it names a state.

    A network's reader has made its choice already, and its states may be named like numbers.
    """
    written = data.get("demand")
    return written if isinstance(written, str) and _as_number(written) == _as_number(value) else _as_number(value)


def checked(document: Document, source: str) -> Model:
    """Return the document's model, or raise `ModelError` with every problem and its line."""
    model, problems = check_document(document.data)
    problems += document.problems
    gaps, unchecked = check_completeness(model) if model else ([], [])
    if problems or gaps or model is None:
        located = [document.located(problem) for problem in problems + gaps]
        raise ModelError(sorted(located, key=lambda problem: problem.line or 0), source)
    warnings = tuple(document.located(warning) for warning in (*document.warnings, *model.warnings, *unchecked))
    # The caller may go on to change the lists that it passed in.
    tables = {name: copy.deepcopy(node) for name, node in model.subsystems.items() if node.rows}
    subsystems = {**model.subsystems, **tables}
    header = without_outdated_assumptions(copy.deepcopy(model.header))
    own = Model(header, model.components, subsystems, warnings, stated_units=model.stated_units)
    behaviours_of(own, known=behaviours_of(model))
    return own
