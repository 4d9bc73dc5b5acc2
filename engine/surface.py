"""All that the dashboard may use of the engine. Of these, only the names that `engine` itself exports are public."""

from engine import (
    Availability,
    CutSets,
    Design,
    Diagnosis,
    Duration,
    FirstFailure,
    Importance,
    LimitError,
    Model,
    ModelError,
    Optimum,
    Result,
    Scenario,
    UgfbnError,
    Uncertainty,
    availability,
    cut_sets,
    diagnose,
    evaluate,
    first_failure,
    importance,
    limits,
    load,
    mean_time_to_failure,
    optimize,
    save,
    sweep,
    time_to_reliability,
    uncertainty,
)
from engine.analysis.availability.answers import (
    Average,
    SpanAvailability,
    long_run_availability,
    mission_availability,
    numerical_note,
)
from engine.analysis.availability.safety import Safety
from engine.analysis.core.averaging import around_tests
from engine.analysis.core.demands import demand_for
from engine.analysis.core.nodes import NodeChances, chances_of_nodes, failure_chances
from engine.analysis.core.solving import DEFAULT_SAMPLES, METHODS
from engine.analysis.first_failure.answers import has_first_failure
from engine.analysis.importance.one_copy import one_copy_importance
from engine.analysis.review import review, review_of_averages
from engine.analysis.review.finding import Finding
from engine.analysis.uncertainty import (
    ASSUMED_ERROR_FACTOR,
    DEFAULT_DRAWS,
    LEAST_DRAWS,
    Driver,
    affordable_draws,
    carries_uncertainty,
)
from engine.behaviours.transitions import has_repair_transitions
from engine.caching import Cached, Key, SizedCache
from engine.cases import CASE_NAMES, case_content
from engine.cases.published import PX4_DESIGNS, PX4_DIFFERENCES, SQP_TIME_RATIO, UAV_DIFFERENCE, UAV_STATE_PROBABILITIES
from engine.design.budgets import scenario_totals, total_ranges, usage
from engine.design.default_ranges import has_ranges, has_resources, with_spares
from engine.design.optimizer import DEFAULT_TIME_LIMIT
from engine.design.problem import resource_names
from engine.errors import PastExactLimit, Path, Problem, Unsupported, quoted, suggestion
from engine.exact.plan_cache import PlanCache, sharing_plans
from engine.formats.document import Document
from engine.formats.loading import (
    File,
    checked,
    find_file,
    load_bytes,
    load_case,
    load_opened,
    open_files,
    read_options,
)
from engine.formats.loads import read_loads, with_loads
from engine.formats.options import ChoiceNeeded, ReadOptions
from engine.formats.parts.account import Account
from engine.formats.parts.headings import KINDS, ROLES, Column, read_heading
from engine.formats.parts.table import Sheet
from engine.formats.parts.template import TEMPLATE
from engine.formats.saving import (
    as_yaml,
    json_schema,
    kind_of,
    model_bytes,
    model_data,
    result_bytes,
    table_bytes,
    write_file,
)
from engine.formats.scalars import plain_value
from engine.formats.workbook_reading import is_workbook
from engine.method_timing import experiments
from engine.method_timing.ratios import fit_line, sqp_ratio, time_ratios
from engine.method_timing.record import (
    COUNTED,
    EXACT_METHODS,
    MOST_RUN_BYTES,
    MOST_STEPS,
    Agreement,
    Growth,
    Optimisation,
    Run,
    Timing,
    new_run,
    read_run,
)
from engine.methods.bounds import BOUNDING_SECONDS
from engine.model.common_cause import with_assumed_beta, without_common_causes
from engine.model.expression import with_input_renamed
from engine.model.groups import folded_by_ugf, is_group
from engine.model.scenario import with_design
from engine.progress import Deadline, ProgressListener, TooSlow, listening, stage, step
from engine.schema.fields import DOUBT, FORMAT, GREEK_LETTERS, Combine, CommonCause, Rule
from engine.schema.units import HOURS_PER_YEAR, KNOWN
from engine.version import VERSION

__all__ = [
    "ASSUMED_ERROR_FACTOR",
    "BOUNDING_SECONDS",
    "CASE_NAMES",
    "COUNTED",
    "DEFAULT_DRAWS",
    "DEFAULT_SAMPLES",
    "DEFAULT_TIME_LIMIT",
    "DOUBT",
    "EXACT_METHODS",
    "FORMAT",
    "GREEK_LETTERS",
    "HOURS_PER_YEAR",
    "KINDS",
    "KNOWN",
    "LEAST_DRAWS",
    "METHODS",
    "MOST_RUN_BYTES",
    "MOST_STEPS",
    "PX4_DESIGNS",
    "PX4_DIFFERENCES",
    "ROLES",
    "SQP_TIME_RATIO",
    "TEMPLATE",
    "UAV_DIFFERENCE",
    "UAV_STATE_PROBABILITIES",
    "VERSION",
    "Account",
    "Agreement",
    "Availability",
    "Average",
    "Cached",
    "ChoiceNeeded",
    "Column",
    "Combine",
    "CommonCause",
    "CutSets",
    "Deadline",
    "Design",
    "Diagnosis",
    "Document",
    "Driver",
    "Duration",
    "File",
    "Finding",
    "FirstFailure",
    "Growth",
    "Importance",
    "Key",
    "LimitError",
    "Model",
    "ModelError",
    "NodeChances",
    "Optimisation",
    "Optimum",
    "PastExactLimit",
    "Path",
    "PlanCache",
    "Problem",
    "ProgressListener",
    "ReadOptions",
    "Result",
    "Rule",
    "Run",
    "Safety",
    "Scenario",
    "Sheet",
    "SizedCache",
    "SpanAvailability",
    "Timing",
    "TooSlow",
    "UgfbnError",
    "Uncertainty",
    "Unsupported",
    "affordable_draws",
    "around_tests",
    "as_yaml",
    "availability",
    "carries_uncertainty",
    "case_content",
    "chances_of_nodes",
    "checked",
    "cut_sets",
    "demand_for",
    "diagnose",
    "evaluate",
    "experiments",
    "failure_chances",
    "find_file",
    "first_failure",
    "fit_line",
    "folded_by_ugf",
    "has_first_failure",
    "has_ranges",
    "has_repair_transitions",
    "has_resources",
    "importance",
    "is_group",
    "is_workbook",
    "json_schema",
    "kind_of",
    "limits",
    "listening",
    "load",
    "load_bytes",
    "load_case",
    "load_opened",
    "long_run_availability",
    "mean_time_to_failure",
    "mission_availability",
    "model_bytes",
    "model_data",
    "new_run",
    "numerical_note",
    "one_copy_importance",
    "open_files",
    "optimize",
    "plain_value",
    "quoted",
    "read_heading",
    "read_loads",
    "read_options",
    "read_run",
    "resource_names",
    "result_bytes",
    "review",
    "review_of_averages",
    "save",
    "scenario_totals",
    "sharing_plans",
    "sqp_ratio",
    "stage",
    "step",
    "suggestion",
    "sweep",
    "table_bytes",
    "time_ratios",
    "time_to_reliability",
    "total_ranges",
    "uncertainty",
    "usage",
    "with_assumed_beta",
    "with_design",
    "with_input_renamed",
    "with_loads",
    "with_spares",
    "without_common_causes",
    "write_file",
]
