"""The ways to cut a forest's stands: a way is a stand with one of its patterns.

The search's kernels read each way as if it were a stand of its own. The first ways are the stands themselves, with
their first patterns, so a stand's number will do wherever the volumes are no matter.
"""

from typing import Any, NamedTuple

import numpy as np

from harvest.model.instance import ANY_PATTERN, Instance
from harvest.model.rules.deliveries import Buyers
from harvest.model.rules.jobs import JobTerms, with_patterns
from transport_solver.jit import Array

_BY_CREW_AND_STAND = "duration", "rate", "day_cost", "m3_cost", "commute_cost", "calendar"
_BY_STAND = (
    "total", "share", "uncut_cost", "earliest", "last_start", "latest", "locked", "steady", "closes", "stand_open",
    "block", "entry_cost",
)  # fmt: skip


class Ways(NamedTuple):
    stand: Array  # by way
    pattern: Array
    number: Array  # [pattern, stand]: the way
    allowed: Array  # the ways that no lock rules out, one stand after another
    first: Array  # by stand: where its own begin in `allowed`


def list_ways(instance: Instance) -> Ways:
    exists = np.arange(len(instance.volumes))[:, None] < np.array([len(own) for own in instance.patterns], np.int64)
    pattern, stand = map(np.ascontiguousarray, np.nonzero(exists))
    number = np.cumsum(exists).reshape(exists.shape) - 1
    locked = instance.lock_pattern[stand]
    allowed = np.flatnonzero((locked == ANY_PATTERN) | (locked == pattern))
    allowed = allowed[np.argsort(stand[allowed], kind="stable")]
    return Ways(stand, pattern, number, allowed, np.searchsorted(stand[allowed], np.arange(exists.shape[1] + 1)))


def terms_by_way(terms: JobTerms, ways: Ways) -> JobTerms:
    if len(terms.volumes) == 1:
        return terms
    spread: dict[str, Any] = {
        name: np.ascontiguousarray(getattr(terms, name)[:, ways.stand]) for name in _BY_CREW_AND_STAND
    }
    spread |= {name: getattr(terms, name)[ways.stand] for name in _BY_STAND}
    return with_patterns(
        terms._replace(**spread, volumes=np.ascontiguousarray(terms.volumes[:, ways.stand])), ways.pattern
    )


def buyers_by_way(buyers: Buyers, ways: Ways, share: Array) -> Buyers:
    spread = {name: getattr(buyers, name)[ways.stand] for name in ("least_age", "road_open", "closed_before", "haul")}
    return buyers._replace(**spread, share=share)
