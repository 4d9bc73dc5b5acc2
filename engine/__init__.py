"""Exact reliability of multi-state systems.

The names below are the public interface, and keep working in later releases. The modules are internal.
"""

from engine.analysis.availability.answers import Availability, availability
from engine.analysis.core.durations import Duration
from engine.analysis.core.result import Result
from engine.analysis.cut_sets import CutSets, cut_sets
from engine.analysis.diagnosis.answers import Diagnosis, diagnose
from engine.analysis.evaluation import evaluate, sweep
from engine.analysis.first_failure.answers import FirstFailure, first_failure
from engine.analysis.importance.answers import Importance, importance
from engine.analysis.lifetime import mean_time_to_failure, time_to_reliability
from engine.analysis.uncertainty import Uncertainty, uncertainty
from engine.design.optimizer import optimize
from engine.design.outcome import Design, Optimum
from engine.errors import LimitError, ModelError, UgfbnError
from engine.formats.loading import load
from engine.formats.saving import save
from engine.model.model import Model
from engine.model.scenario import Scenario

__all__ = [
    "Availability",
    "CutSets",
    "Design",
    "Diagnosis",
    "Duration",
    "FirstFailure",
    "Importance",
    "LimitError",
    "Model",
    "ModelError",
    "Optimum",
    "Result",
    "Scenario",
    "UgfbnError",
    "Uncertainty",
    "availability",
    "cut_sets",
    "diagnose",
    "evaluate",
    "first_failure",
    "importance",
    "load",
    "mean_time_to_failure",
    "optimize",
    "save",
    "sweep",
    "time_to_reliability",
    "uncertainty",
]
