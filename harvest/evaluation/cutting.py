"""Work out a schedule's cutting at the speed that a search needs."""

from harvest.model.assignment import Assignment
from harvest.model.rules.jobs import JobTerms
from harvest.model.schedules.cutting import CutJobs, Cutting, Slots, cutting_of, walk_jobs
from transport_solver.jit import Array, hot_kernel


def simulate(terms: JobTerms, assignment: Assignment) -> Cutting:
    """Work out a legal schedule's cutting."""
    return cutting_of(terms, assignment, _walk)


@hot_kernel
def _walk(terms: JobTerms, jobs: CutJobs, slots: Slots, tally: Array, unfinished: Array) -> None:
    walk_jobs(terms, jobs, slots, tally, unfinished)
