"""Hypothesis testing under privacy constraints.

hypriv designs the randomisation that keeps a test as strong as possible within a privacy budget,
and proves that it is the best:

>>> solution = solve([[0.95, 0.05], [0.55, 0.45]], epsilon=0.01)
>>> solution.status
'optimal'

Keywords are the command's options, and results have the keys of its JSON. Bad input raises
ValueError. Warnings are of the category HyprivWarning, and notes go to the logger "hypriv".
"""

from . import _start  # First: it loads NumPy before the compiled module.
from . import _core
from ._campaigns import Campaign, plan, run
from ._figures import Figure
from ._inference import estimate, evaluate, fit, power, privatize, test
from ._inputs import Table
from ._limits import Limit, Limits, SmoothTerm
from ._mechanisms import Mechanism, baseline, publish
from ._messages import HyprivWarning
from ._plugins import (
    ColumnPrivacyMetric,
    DivergenceMetric,
    Parameter,
    Plugin,
    PrivacyMetric,
    Ratio,
    Solver,
    SourceGenerator,
    SupremumPrivacyMetric,
    UtilityMetric,
)
from ._problem import Problem, Proposal, SolveContext, Strength
from ._registry import check_plugin, list_plugins, load_plugin, register, spec, unregister
from ._results import Conformance, Estimate, Evaluation, Power, Result, Verdict
from ._solutions import Solution, SolverError, load, solve, verify
from ._tables import read_table

__version__ = _core.version

__all__ = [
    "Campaign", "ColumnPrivacyMetric", "Conformance", "DivergenceMetric", "Estimate", "Evaluation",
    "Figure", "HyprivWarning", "Limit", "Limits", "Mechanism", "Parameter", "Plugin", "Power",
    "PrivacyMetric", "Problem", "Proposal", "Ratio", "Result", "SmoothTerm", "Solution",
    "SolveContext", "Solver", "SolverError", "SourceGenerator", "Strength", "SupremumPrivacyMetric",
    "Table", "UtilityMetric", "Verdict", "baseline", "check_plugin", "estimate", "evaluate", "fit",
    "list_plugins", "load", "load_plugin", "plan", "power", "privatize", "publish", "read_table",
    "register", "run", "solve", "spec", "test", "unregister", "verify",
]

if not _start.IS_COMMAND:  # The command loads those of HYPRIV_PLUGIN_PATH itself.
    _core.load_plugins([])
