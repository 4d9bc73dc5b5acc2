"""Check a model, and list every problem in it. For a parts list, give the account of how it was read."""

from collections.abc import Iterator

from pydantic import Field, InstanceOf
from pydantic.json_schema import SkipJsonSchema

from dashboard import wording
from dashboard.analyses.core.analysis import Analysis, Json
from dashboard.analyses.core.requests import Request
from dashboard.analyses.core.text import Block, Table, assumption_lines
from engine.surface import Account, Finding, Model, review

_MOST_LEFT_OUT = 40


class CheckRequest(Request):
    """A request for a model's warnings and likely slips."""

    # These two come from reading the file, which the caller did.
    account: SkipJsonSchema[InstanceOf[Account]] = Field(default_factory=Account)
    # For each node of a network: its states from worst to best, and what that order goes by.
    orders: SkipJsonSchema[dict[str, tuple[list[str], str]]] = Field(default_factory=dict)


def run(model: Model, request: CheckRequest) -> list[Finding]:
    return review(model)


def model_facts(model: Model) -> Json:
    return {"title": model.name, "components": len(model.components), "subsystems": len(model.subsystems)}


def to_json(model: Model, request: CheckRequest, result: list[Finding]) -> Json:
    account = request.account
    return {
        **model_facts(model),
        "warnings": [str(warning) for warning in model.warnings],
        "assumptions": model.header.assumptions,
        "findings": [{"node": each.node, "meaning": each.meaning, "fix": each.fix} for each in result],
        "columns": [
            {"heading": each.heading, "role": each.role, "unit": each.unit, "example": each.example}
            for each in account.columns
        ],
        "left_out": [{"line": each.line, "text": each.text, "why": each.why} for each in account.left_out],
        "total_rate": account.total_rate,
        "sheet_rate": account.sheet_rate,
        "orders": {name: states if basis else None for name, (states, basis) in request.orders.items()},
    }


def to_text(model: Model, request: CheckRequest, result: list[Finding]) -> Iterator[Block]:
    """Yield the verdict. The findings are left out, since they are shown as warnings before every answer."""
    if request.orders:
        rows = [[name, ", ".join(states), basis or "no order"] for name, (states, basis) in request.orders.items()]
        yield Table([["node", "worst to best", "going by"], *rows], text_columns=3)
    yield f"{request.source or 'This'} is a valid model: {model.name} ({wording.model_size(model)})."
    yield from assumption_lines(model)


def account_text(account: Account) -> Iterator[Block]:
    """Yield how a parts list was read. It needs no model, so that it can be shown for a list that is refused."""
    if not account.columns:
        return
    columns = [[each.heading, each.role or "", each.unit, each.example] for each in account.columns if each.heading]
    yield Table([["column", "read as", "unit", "first value"], *columns], text_columns=4)
    if account.left_out:
        rows = [[str(each.line), each.text[:60], each.why] for each in account.left_out[:_MOST_LEFT_OUT]]
        yield ""
        yield Table([["line", "left out", "why"], *rows], text_columns=3)
        if len(account.left_out) > _MOST_LEFT_OUT:
            yield f"and {len(account.left_out) - _MOST_LEFT_OUT:,} more, which --json lists"
    yield ""
    yield from ("  " * depth + text for depth, text in account.tree)
    yield ""
    yield account.totals_sentence


ANALYSIS = Analysis(CheckRequest, run, to_json, to_text)
