"""The files that the Download menu offers."""

import base64
import json
import re

from dashboard import answers
from dashboard.report import report_html
from dashboard.view import View
from engine.surface import TEMPLATE, UgfbnError, json_schema, model_bytes, quoted, result_bytes, table_bytes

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


def download(view: View, wanted: str) -> dict[str, str]:
    if wanted not in OFFERED:
        raise UgfbnError(f"There is no download {quoted(wanted)}.")
    what, kind = wanted.split(".")
    stem = re.sub(r"\W+", "-", view.model.name.lower()).strip("-")[:60] or "ugfbn"
    name = wanted if what in ("template", "schema") else f"{stem}-{wanted}"
    return {"name": name, "content": base64.b64encode(_content(view, what, kind)).decode()}


def _content(view: View, what: str, kind: str) -> bytes:
    if what == "report":
        return report_html(view).encode()
    if what == "results":
        axis = answers.curve_axis(view, [view.scenario])
        return result_bytes(answers.curve_for(view, view.scenario, axis, view.model.top), kind)
    if what == "template":
        return table_bytes(TEMPLATE, kind, "Parts")
    if what == "schema":
        return json.dumps(json_schema(), indent=1).encode()
    return model_bytes(view.model, kind, view.scenario.time if what == "network" else None)
