"""The answer in sentences and rows, for the page, the report and the command."""

from dashboard import wording
from dashboard.wording import Rows
from engine.surface import Availability, Model


def availability_rows(model: Model, result: Availability) -> Rows:
    spans = {f"Over {wording.hours(result.time)}": result.mission, "In the long run": result.steady_state}
    rows = [
        [
            title,
            wording.chance(each.availability, each.unavailability, 4),
            wording.hours(float(f"{each.downtime_hours_per_year:.4g}")),
            wording.number(each.unserved_per_year),
        ]
        for title, each in (spans if model.depends_on_time(model.top) else {"At any time": result.mission}).items()
        if each
    ]
    return [["Average", "Availability", "Downtime a year", "Unserved a year (level × hours)"], *rows]
