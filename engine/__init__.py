"""Exact reliability of multi-state systems.

The names below are the public interface, and keep working in later releases. The modules are internal.
"""

from engine.analysis.evaluation import evaluate, sweep
from engine.analysis.lifetime import Duration, mean_time_to_failure, time_to_reliability
from engine.analysis.result import Result
from engine.design.optimizer import optimize
from engine.design.outcome import Design, Optimum
from engine.errors import LimitError, ModelError, UgfbnError
from engine.formats.loading import load
from engine.formats.saving import save
from engine.model.model import Model
from engine.model.scenario import Scenario

__all__ = [
    "Design",
    "Duration",
    "LimitError",
    "Model",
    "ModelError",
    "Optimum",
    "Result",
    "Scenario",
    "UgfbnError",
    "evaluate",
    "load",
    "mean_time_to_failure",
    "optimize",
    "save",
    "sweep",
    "time_to_reliability",
]
