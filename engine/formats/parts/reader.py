"""Runs the stages that make a model of a table. The sheet's account is filled in as they go."""

import re
from pathlib import PurePath
from typing import Any

from engine.errors import ModelError
from engine.formats.document import Document, lines_of_nodes
from engine.formats.options import ChoiceNeeded, ReadOptions
from engine.formats.parts.account import Weight, rate_text
from engine.formats.parts.builder import Builder
from engine.formats.parts.copying import Nodes
from engine.formats.parts.dependence import dependence
from engine.formats.parts.derived import derive_values
from engine.formats.parts.mission import default_mission_time, settle_lifetimes
from engine.formats.parts.modes import join_modes
from engine.formats.parts.proof_tests import implied_measure, state_intervals_in_hours
from engine.formats.parts.pruning import prune
from engine.formats.parts.rates import Reading, settle_rates
from engine.formats.parts.roles import assign_roles
from engine.formats.parts.rows import Row, read_rows
from engine.formats.parts.safety_columns import has_safety_rates
from engine.formats.parts.safety_rates import settle_safety_rates
from engine.formats.parts.scaled_cells import settle_scaled_cells
from engine.formats.parts.shared_values import share_values
from engine.formats.parts.table import Sheet
from engine.formats.parts.totals import check_totals
from engine.formats.parts.tree import from_the_leaves, link_rows
from engine.formats.parts.vocabulary import POWER_UNITS
from engine.schema.fields import FORMAT

_MOST_TREE_ROWS = 60


def read_parts(sheet: Sheet, source: str, options: ReadOptions) -> Document:
    """Turn a parts list into a model's data. The first stage that finds problems raises `ModelError`."""
    account = sheet.account

    def stop_at_problems() -> None:
        if account.problems:
            raise ModelError(sorted(account.problems, key=lambda problem: problem.line or 0), source)

    assign_roles(sheet, options)
    stop_at_problems()
    settle_scaled_cells(sheet)
    rows = read_rows(sheet, options)
    derive_values(rows, account)
    share_values(sheet, rows, options)
    rates = settle_safety_rates(sheet, rows) if has_safety_rates(sheet) else settle_rates(sheet, rows)
    rows = link_rows(sheet, join_modes(sheet, rows), options)
    order = from_the_leaves(rows, account)
    stop_at_problems()
    reading = check_totals(sheet, rows, order, rates)
    rows = prune(sheet, rows, order, reading)
    top_rule = _top_rule(sheet, rows, options)
    builder = Builder(sheet, reading, top_rule)
    top, nodes = builder.build(rows, [row for row in order if not row.why_left_out]), builder.nodes
    if not nodes.components and not account.problems:
        account.refuse("no row is left that is a part.")
    stop_at_problems()
    account.tree = _outline(nodes, top)
    made = _components_by_row(rows, nodes)
    _count_voted_copies(sheet, made, nodes, reading)
    settle_lifetimes(sheet, rows, options)
    data = {
        "format": FORMAT,
        "name": PurePath(source).stem,
        "top": top,
        **_settings(sheet, nodes, top_rule, source, options),
    }
    data["units"] = {column.resource: column.unit for column in sheet.having("resource") if column.unit}
    data |= implied_measure(sheet) | _level_unit(sheet) | dependence(sheet, nodes, made, builder.votes)
    stop_at_problems()
    state_intervals_in_hours(nodes.components.values())
    data |= {"assumptions": account.assumptions, "components": nodes.components, "subsystems": nodes.subsystems}
    return Document(data, lines=lines_of_nodes(data, nodes.lines))


def _components_by_row(rows: list[Row], nodes: Nodes) -> dict[Row, list[str]]:
    """Return the names of each row's components. An assembly fitted several times makes several of one row."""
    by_line, made = {row.line: row for row in rows}, dict[Row, list[str]]()
    for name in sorted(nodes.components, key=nodes.lines.__getitem__):
        if row := by_line.get(nodes.lines[name]):
            made.setdefault(row, []).append(name)
    return made


def _count_voted_copies(sheet: Sheet, made: dict[Row, list[str]], nodes: Nodes, reading: Reading) -> None:
    """Add to the total rate the copies that only a vote gives: 2oo3 with no quantity is three copies too."""
    if any(
        "quantity" not in row.values and nodes.components[names[0]]["count"] > 1 and "rule" in row.values
        for row, names in made.items()
    ):
        rates = (reading.unit_rate(row) * nodes.components[name]["count"] for row in made for name in made[row])
        sheet.account.total_rate, sheet.account.omits_voted_copies = sum(rates) or None, True


def _level_unit(sheet: Sheet) -> dict[str, str]:
    """Return the model's `level_unit`, as the capacity's heading spells it, if it gives one."""
    if (capacity := sheet.first("capacity")) is None:
        return {}
    found = re.search(r"[(\[](.+?)[)\]]|\b([kMG]W|[kM]VA)\b", capacity.heading)
    return {"level_unit": found[1] or found[2]} if found else {}


def _top_rule(sheet: Sheet, rows: list[Row], options: ReadOptions) -> str:
    """Return the rule that joins the top rows: sum for generators, whose capacities add up, and else series."""
    capacity = sheet.first("capacity")
    if options.rule or capacity is None or any("rule" in row.values or "k" in row.values for row in rows):
        return options.rule or "series"
    is_power = POWER_UNITS.found_in(f"{capacity.heading} {capacity.unit}") is not None
    has_outages = sheet.gives("repair_time", "repair_rate") or options.has_demand or "demand" in sheet.settings
    if sheet.first("outage_rate") or (is_power and has_outages):
        for row in rows:
            # Stations and areas only sort the units.
            if row.children:
                row.values["rule"], row.values["is added"] = "sum", True
        return "sum"
    if sum(not row.parents for row in rows) > 1:
        sheet.account.doubt(
            Weight.STRUCTURE,
            f"The rows are in series, so the least {capacity.title} is the system's. If they add up, say so (--rule "
            "sum).",
        )
    return "series"


def _settings(sheet: Sheet, nodes: Nodes, top_rule: str, source: str, options: ReadOptions) -> dict[str, Any]:
    settings: dict[str, Any] = {name: value for name, value in sheet.settings.items() if getattr(options, name) is None}
    if "demand" in settings and not sheet.first("capacity"):
        del settings["demand"]
        sheet.account.doubt(
            Weight.STRUCTURE, "The sheet's demand is not used, since no column was read as the capacity."
        )
    if top_rule == "sum" and not options.has_demand and "demand" not in settings:
        total = sum(part.get("level", 1) * part["count"] for part in nodes.components.values())
        cause = f"the capacities add up to {total:,.6g}, and the table gives no demand for them to meet."
        raise ChoiceNeeded(source, cause, "demand", ())
    if top_rule == "sum" and not options.loads:
        sheet.account.assume(f"The demand to be met is {settings.get('demand', options.demand)}.")
    is_timed = any("failure_rate" in part or "life" in part for part in nodes.components.values())
    if is_timed and options.mission_time is None and "mission_time" not in settings:
        settings["mission_time"] = default_mission_time(nodes.components, sheet.account)
    return settings


def _outline(nodes: Nodes, top: str) -> list[tuple[int, str]]:
    lines, waiting = list[tuple[int, str]](), [(0, top)]
    while waiting and len(lines) < _MOST_TREE_ROWS:
        depth, name = waiting.pop()
        node = nodes.subsystems.get(name) or nodes.components[name]
        rule = node.get("rule") or node["combine"]
        rule = f"{node['k']} needed" if rule == "k_of_n" and "k" in node else rule
        if name in nodes.subsystems:
            lines.append((depth, f"{name}: {rule}"))
            waiting += [(depth + 1, each) for each in reversed(node["inputs"])]
        else:
            copies = f" × {node['count']:,}, {rule}" if node["count"] != 1 else ""
            lines.append(
                (depth, name + copies + (f": {rate_text(node['failure_rate'])}" if "failure_rate" in node else ""))
            )
    return lines + [(0, "and so on")] * bool(waiting)
