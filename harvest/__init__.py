"""Short-term forest harvest planning. The names in `__all__` are the public interface: see docs/python.md."""

from harvest.api import (
    account,
    adopt,
    changes,
    check,
    compare,
    dispatch,
    evaluate,
    export,
    export_scenario,
    in_language,
    load_run,
    load_scenario,
    plan,
    replan,
    resume,
    review,
    runs,
    stress,
    sweep,
    try_remedy,
    vary,
    why,
)
from harvest.errors import Finding, HarvestError, InputError
from harvest.files.variants import Change
from harvest.model.account import Account
from harvest.model.plan import Plan
from harvest.model.run import Progress, Run, RunInfo
from harvest.model.scenario import Job, Scenario
from harvest.version import __version__

__all__ = [
    "Account",
    "Change",
    "Finding",
    "HarvestError",
    "InputError",
    "Job",
    "Plan",
    "Progress",
    "Run",
    "RunInfo",
    "Scenario",
    "__version__",
    "account",
    "adopt",
    "changes",
    "check",
    "compare",
    "dispatch",
    "evaluate",
    "export",
    "export_scenario",
    "in_language",
    "load_run",
    "load_scenario",
    "plan",
    "replan",
    "resume",
    "review",
    "runs",
    "stress",
    "sweep",
    "try_remedy",
    "vary",
    "why",
]
