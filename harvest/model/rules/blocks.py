"""Rules 24 and 25: what it costs to enter a block, and to leave wood standing in one that is begun.

Remnants are priced from a tally, with a row for each block: note every job and every crew's end, then ask.
"""

from harvest.model.geography import Array
from harvest.model.rules.inlining import inlined
from harvest.model.rules.jobs import UNCUT, JobTerms

NO_BLOCK = -1
JOBS, FINISHED, STAYS, TALLY_COLUMNS = range(4)
NOBODY, JUST_ENTERED, SETTLED = range(3)  # who stays in a block at the end


@inlined
def block_before(terms: JobTerms, crew: int, previous: int) -> int:
    """Give the block that a crew comes from: that of its job before, or for a first job that of its last stand."""
    source = terms.last_stand[crew] if previous == UNCUT else previous
    return NO_BLOCK if source == UNCUT else terms.block[source]


@inlined
def entry_cost(terms: JobTerms, crew: int, previous: int, stand: int) -> float:
    """Rule 24: price a job's entry to its block."""
    cost = terms.entry_cost[stand]
    return cost if cost != 0 and block_before(terms, crew, previous) != terms.block[stand] else 0.0


@inlined
def note_job(terms: JobTerms, tally: Array, stand: int, is_finished: bool) -> None:
    """Enter a job in the tally."""
    if terms.block[stand] != NO_BLOCK:
        tally[terms.block[stand], JOBS] += 1
        tally[terms.block[stand], FINISHED] += is_finished


@inlined
def note_end(terms: JobTerms, tally: Array, crew: int, previous: int, last: int) -> None:
    """Enter where a crew ends, by its `last` job and the one before that. Either may be UNCUT."""
    block = block_before(terms, crew, last)
    if block != NO_BLOCK:
        stays = SETTLED if block == block_before(terms, crew, previous) else JUST_ENTERED
        tally[block, STAYS] = max(tally[block, STAYS], stays)


@inlined
def is_left_unfinished(terms: JobTerms, tally: Array, block: int) -> bool:
    """Rule 25: tell whether someone must come back to a block."""
    begun, stays = terms.begun[block] + tally[block, JOBS], tally[block, STAYS]
    is_excused = stays == SETTLED or (stays == JUST_ENTERED and begun == 1)
    return begun > 0 and tally[block, FINISHED] < terms.ripe[block] and not is_excused
