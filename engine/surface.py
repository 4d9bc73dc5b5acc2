"""All that the dashboard may use of the engine: its public names, and the internal ones that are imported here."""

# ruff: noqa: F401, F403

from engine import *
from engine import limits
from engine.analysis.availability.answers import (
    Average,
    SpanAvailability,
    long_run_availability,
    mission_availability,
    numerical_note,
)
from engine.analysis.availability.safety import NO_CERTIFICATE, Safety
from engine.analysis.core.averaging import around_tests
from engine.analysis.core.demands import best_case_level, demand_for
from engine.analysis.core.nodes import NodeChances, chances_of_nodes, failure_chances
from engine.analysis.core.solving import DEFAULT_SAMPLES, METHODS
from engine.analysis.diagnosis.answers import Cause
from engine.analysis.first_failure.answers import has_first_failure
from engine.analysis.importance.effects import IMPORTANCE_MEASURES
from engine.analysis.importance.one_copy import one_copy_importance
from engine.analysis.measures import MeasureValue, counts_first_outage, is_linear, measure_value, measures_for
from engine.analysis.review import review, review_of_averages
from engine.analysis.review.finding import Finding
from engine.analysis.running_means import running_loss
from engine.analysis.uncertainty import (
    ASSUMED_ERROR_FACTOR,
    DEFAULT_DRAWS,
    LEAST_DRAWS,
    Driver,
    SilChance,
    affordable_draws,
    carries_uncertainty,
)
from engine.behaviours.factor_grid import coarse_grid
from engine.behaviours.lives import LIFE_KEYS, LifeKey, life_title
from engine.behaviours.registry import behaviour_of
from engine.caching import Cached, Key, SizedCache
from engine.cases import CASE_NAMES, case_content
from engine.cases.published import PX4_DESIGNS, PX4_DIFFERENCES, SQP_TIME_RATIO, UAV_DIFFERENCE, UAV_STATE_PROBABILITIES
from engine.design.budgets import scenario_totals, total_ranges, usage
from engine.design.default_ranges import has_ranges, has_resources, with_spares
from engine.design.optimizer import DEFAULT_TIME_LIMIT
from engine.design.problem import resource_names
from engine.errors import ImpossibleEvidence, PastExactLimit, Path, Problem, Unsupported, quoted, suggestion
from engine.exact.plan_cache import sharing_plans
from engine.formats.adoption import with_scenario_written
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
from engine.formats.mission_assumptions import withdraw_mission_assumptions
from engine.formats.options import ChoiceNeeded, ReadOptions
from engine.formats.parts.account import Account
from engine.formats.parts.column_roles import KINDS, ROLE_TABLE
from engine.formats.parts.headings import ROLES, Column
from engine.formats.parts.pasted import Heading, pasted_rows, read_pasted_cells, read_pasted_list, starts_with_headings
from engine.formats.parts.rules import read_rule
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
from engine.model.measure import (
    AVAILABILITY,
    FAILURES_PER_YEAR,
    MEAN_TIME_TO_FAILURE,
    MEASURES,
    PFD_AVERAGE,
    PFH,
    RELIABILITY,
    Measure,
    default_measure,
    measure_of,
    takes_written_target,
    written_target,
)
from engine.model.scenario import with_design
from engine.progress import Deadline, ProgressListener, TooSlow, listening, stage, step
from engine.schema.fields import (
    DOUBT,
    FORMAT,
    GREEK_LETTERS,
    Combine,
    CommonCause,
    Rule,
    as_text,
    written_to_share_a_load,
)
from engine.schema.levels import exact_level
from engine.schema.tables import TWO_STATES, is_number, read_comparison
from engine.schema.units import HOURS_PER_YEAR, KNOWN, plain, with_unit
from engine.version import VERSION
