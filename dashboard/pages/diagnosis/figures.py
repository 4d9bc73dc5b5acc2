"""The Diagnosis page's chart of the likeliest causes."""

from dashboard import wording
from dashboard.figures.rankings import Bars, bar_figure
from dashboard.figures.style import Figure, message_figure
from dashboard.visit import Visit
from engine.surface import Diagnosis


def causes_figure(visit: Visit, result: Diagnosis, most: int) -> Figure:
    causes = result.causes[:most]
    if not causes:
        return message_figure("No other part is likelier.")
    now, before = ([getattr(cause, key) for cause in causes] for key in ("posterior", "prior"))
    now_bars, before_bars = (
        Bars(name, each, [*map(wording.chance, each)]) for name, each in (("Now", now), ("Before", before))
    )
    labels = [wording.label(visit.model, cause.node) for cause in causes]
    return bar_figure(labels, now_bars, before_bars, "Chance of being faulty", percent=True)
