"""The questions that can be asked of a model. The commands, the pages and the report are thin over them.

Each module or folder here, other than `core`, has an `ANALYSIS` (see `core/analysis.py`). That is all that makes it
a command. Its name is the command's name, and the first paragraph of its docstring is the command's help.
"""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dashboard.analyses.core.analysis import Analysis


def analysis_modules() -> dict[str, str]:
    """Return the module of each analysis, by the analysis's name. Nothing is imported."""
    found = sorted(each.name for each in pkgutil.iter_modules(__path__) if each.name != "core")
    return {module.replace("_", "-"): f"{__name__}.{module}" for module in found}


def find_analysis(name: str) -> "Analysis[Any, Any]":
    """Return the analysis of this name, and import no other."""
    return importlib.import_module(analysis_modules()[name]).ANALYSIS


def all_analyses() -> dict[str, "Analysis[Any, Any]"]:
    """Return every analysis, by name."""
    return {name: find_analysis(name) for name in analysis_modules()}
