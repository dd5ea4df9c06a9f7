"""Try the remedy for one of a run's main causes."""

from dataclasses import replace

from harvest.errors import HarvestError
from harvest.files.in_memory import apply_changes
from harvest.files.variants import Change
from harvest.languages import tr
from harvest.model.options import Options
from harvest.reports.ranking import main_causes
from harvest.reports.report import Report
from harvest.service.workspace import Workspace

USUAL_SECONDS = 20


def queue_remedy(workspace: Workspace, report: Report, rank: int, options: Options) -> list[int]:
    """The base and the variant, as in any what-if; or a dispatch of the same days, if the remedy is for the trucks."""
    found, run = report.derived(main_causes), report.run
    if not 1 <= rank <= len(found) or not (remedy := found[rank - 1].remedy):
        raise HarvestError(tr("Run {run} has no cause number {rank} with a remedy to try.", run=run.id, rank=rank))
    variant = apply_changes(run.scenario, [Change(**change) for change in remedy.changes])
    if remedy.needs_dispatch and (window := report.window):
        return [workspace.queue_dispatch(run, window.dates[0], window.days, options, variant, remedy.text)]
    named = replace(variant, settings={**variant.settings, "name": remedy.text[:200]})
    return workspace.queue_sweep(run, {remedy.text: named}, options)
