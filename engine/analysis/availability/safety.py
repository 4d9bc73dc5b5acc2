"""A safety function's PFDavg and PFH, and their SIL bands. A band holds only for a mean over whole test intervals."""

import bisect
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.availability.frequency import BAD, HIDDEN_OUTAGES
from engine.analysis.availability.means import Means, over_the_mission, without_outages
from engine.analysis.core.averaging import Areas, panel_areas
from engine.analysis.core.question import Question
from engine.behaviours.registry import behaviour_of
from engine.behaviours.terms import ProofInterval
from engine.errors import LimitError, quoted
from engine.model.batch import at_times
from engine.model.model import Model

# The figure that each SIL band, from 4 down to 1, lies below.
_LOW_DEMAND_BANDS, _HIGH_DEMAND_BANDS = (1e-4, 1e-3, 1e-2, 1e-1), (1e-8, 1e-7, 1e-6, 1e-5)
_MOST_SHARES = 30
NO_CERTIFICATE = "A band is not a certification: that also takes architectural constraints and a sound process."


@dataclass(frozen=True)
class Safety:
    """A safety function's PFDavg, PFH and SIL bands over the mission.

    `pfh` counts only the outages that a hidden failure sets off. A band of 0 is below SIL 1.

    `shares` has the PFDavg of each subsystem that the function needs, on its own. `band_note` says why a band is None,
    or is lower than the mission's figure suggests, and `pfd_over_whole_intervals` is then what PFDavg comes to.
    """

    pfd_average: float
    pfh: float | None
    sil_low_demand: int | None
    sil_high_demand: int | None
    shares: dict[str, float]
    note: str = NO_CERTIFICATE
    band_note: str | None = None
    pfd_over_whole_intervals: float | None = None


def sil_of(figure: float, is_low_demand: bool) -> int:
    """Return the SIL band of a PFDavg, or in high demand of a PFH. 0 is below SIL 1."""
    return 4 - bisect.bisect_right(_LOW_DEMAND_BANDS if is_low_demand else _HIGH_DEMAND_BANDS, figure)


def proof_intervals(model: Model, names: Iterable[str]) -> dict[ProofInterval, str]:
    """Return the intervals of these components' tests and overhauls, each with the first component that has it."""
    found: dict[ProofInterval, str] = {}
    for name in names:
        for interval in behaviour_of(model.components[name]).proof_intervals:
            found.setdefault(interval, name)
    return found


def fitted_intervals(question: Question) -> dict[ProofInterval, str]:
    return proof_intervals(question.sized, _fitted(question))


def why_mission_is_short(model: Model, intervals: Mapping[ProofInterval, str], mission: float) -> str | None:
    """Say in a sentence which interval the mission does not cover, if any."""
    longest = max(intervals, key=lambda each: each.first_end, default=None)
    if longest is None or longest.is_covered_by(mission):
        return None
    return (
        f"The mission of {mission:,.7g} hours ends before the first whole {longest.what} interval of "
        f"{quoted(model.label(intervals[longest]))} does, at {longest.first_end:,.7g} hours. The mean so far "
        "flatters it, so no SIL band is given."
    )


def safety_of(question: Question, means: Means) -> Safety:
    """Return the safety figures that follow from the means over the mission."""
    mission, intervals = float(question.batch.times[0]), fitted_intervals(question)
    pfd = min(float(means.values[BAD]), 1.0)
    pfh = float(means.values[HIDDEN_OUTAGES]) if len(means.values) > HIDDEN_OUTAGES else None
    safety = Safety(pfd, pfh, None, None, _shares(question, means.areas))
    if reason := why_mission_is_short(question.sized, intervals, mission):
        later = _pfd_once_covered(question, intervals)
        figure = "" if later is None else f" Over that whole interval, PFDavg is {later:.3g}."
        return replace(safety, band_note=reason + figure, pfd_over_whole_intervals=later)
    whole, lowered = _over_whole_intervals(means, intervals, mission), []

    def band(title: str, row: int) -> int:
        own, worst = (sil_of(each[row], is_low_demand=row == BAD) for each in (means.values, whole))
        lowered.extend([f"{title} is {whole[row]:.3g}"] if worst < own else [])
        return worst

    low = band("PFDavg", BAD)
    high = None if pfh is None else band("PFH", HIDDEN_OUTAGES)
    safety = replace(safety, sil_low_demand=low, sil_high_demand=high)
    if not lowered:
        return safety
    note = f"The mission ends between two tests. The band is for whole intervals, over which {' and '.join(lowered)}."
    return replace(safety, band_note=note, pfd_over_whole_intervals=min(float(whole[BAD]), 1.0))


def _pfd_once_covered(question: Question, intervals: Collection[ProofInterval]) -> float | None:
    """Return PFDavg over the shortest mission that covers every interval, unless that is past a limit."""
    end = max(each.first_end for each in intervals)
    try:
        means = without_outages(question._replace(batch=at_times(question.batch, np.array([end]))), over_the_mission)
    except LimitError:
        return None
    return min(float(_over_whole_intervals(means, intervals, end)[BAD]), 1.0)


def _fitted(question: Question) -> Iterator[str]:
    model, counts = question.sized, question.batch.counts
    for name in model.components_below(question.node):
        if counts.get(model.component_index[name], model.components[name].count):
            yield name


def _over_whole_intervals(means: Means, intervals: Iterable[ProofInterval], mission: float) -> np.ndarray:
    """Return the highest of each leading figure's means: over the mission, and over each part's whole intervals."""
    if means.areas is None:
        return means.values
    edges, so_far = means.areas.edges, means.areas.so_far
    highest = means.values[: len(so_far)]
    for start, end in {(each.start, min(each.last_end(mission), mission)) for each in intervals}:
        first, last = (int(np.abs(edges - each).argmin()) for each in (start, end))
        if last > first:
            area = so_far[:, last] - so_far[:, first]
            highest = np.maximum(highest, area / (edges[last] - edges[first]))
    return highest


def _shares(question: Question, areas: Areas | None) -> dict[str, float]:
    """Return the PFDavg of each subsystem that the function needs in series."""
    model, node = question.sized, question.node
    while len(model.inputs(node)) == 1 and model.subsystems[node].rule in ("series", "parallel"):
        node = model.inputs(node)[0]
    needed = model.inputs(node) if node in model.subsystems and model.subsystems[node].rule == "series" else ()
    if len(needed) > _MOST_SHARES or len(question.demand.levels) > 1:
        return {}
    scenario = replace(question.scenario, demand=float(question.demand.levels[0]))
    alone = (question._replace(node=name, scenario=scenario) for name in needed if name in question.model)
    return {each.node: _mean_unavailability(each, areas) for each in alone}


def _mean_unavailability(question: Question, areas: Areas | None) -> float:
    """Average on the whole function's panels. Those are fine enough, since a subsystem's error is the function's."""
    if areas is None:
        return float(question.figures(question.batch)[1, 0])

    def unavailability(times: np.ndarray) -> np.ndarray:
        return question.figures(at_times(question.batch, times))[1:2]

    return float(panel_areas(unavailability, 1, areas.starts, areas.widths).sum() / areas.edges[-1])
