"""The files that the Download menu offers."""

import contextlib
import json
import re

from dash import dcc

from dashboard.report.document import report_html
from dashboard.visit import Visit, answers
from dashboard.visit.messages import Props, Reply
from engine.surface import TEMPLATE, UgfbnError, json_schema, model_bytes, quoted, result_bytes, stage, table_bytes

OFFERED = {
    "report.html": "Report (HTML)",
    "results.csv": "Results (CSV)",
    "results.xlsx": "Results (XLSX)",
    "model.yaml": "Model (YAML)",
    "model.json": "Model (JSON)",
    "model.xlsx": "Model (XLSX)",
    "network.bif": "Network at this lifetime (BIF)",
    "network.xdsl": "Network at this lifetime (XDSL)",
    "template.xlsx": "Parts list template (XLSX)",
    "template.csv": "Parts list template (CSV)",
    "schema.json": "JSON Schema, for editors",
}


def file_stem(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower()).strip("-")[:60] or "ugfbn"


def needs_model(wanted: str) -> bool:
    return not wanted.startswith(("template.", "schema."))


def download(visit: Visit, wanted: str) -> Reply:
    if wanted not in OFFERED:
        raise UgfbnError(f"There is no download {quoted(wanted)}.")
    what, kind = wanted.split(".")
    name = f"{file_stem(visit.model.name)}-{wanted}" if needs_model(wanted) else wanted
    with stage(f"Writing {name}") if what != "report" else contextlib.nullcontext():
        return Reply({"download": Props({"data": dcc.send_bytes(_content(visit, what, kind), name)})})


def _content(visit: Visit, what: str, kind: str) -> bytes:
    if what == "report":
        return report_html(visit).encode()
    if what == "results":
        axis = answers.curve_axis(visit, [visit.scenario])
        return result_bytes(answers.curve_for(visit, visit.scenario, axis, visit.model.top), kind)
    if what == "template":
        return table_bytes(TEMPLATE, kind, "Parts")
    if what == "schema":
        return json.dumps(json_schema(), indent=1).encode()
    return model_bytes(visit.model, kind, visit.scenario.time if what == "network" else None)
