"""Take a log in. It may be the same growing file each week, or the week's own, and nothing counts twice.

A period runs from one replan to the next. The log always stands for the last. Its rows in an earlier one may restate
that period, restate it from some day on, or be late additions. The likeliest is taken, and any change is reported.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import date
from typing import TypeVar

from harvest.errors import Finding
from harvest.languages import tr
from harvest.model.facts import Cut, Haul
from harvest.rolling.calendar import DAY

Fact = TypeVar("Fact", Cut, Haul)
SAME_M3 = 0.05
MOSTLY = 0.8


def merged(
    known: Sequence[Fact], given: Sequence[Fact], mornings: Sequence[date], label: str
) -> tuple[list[Fact], list[Finding]]:
    def period(fact: Fact) -> int:
        return max(bisect_right(mornings, fact.date) - 1, 0)

    old, new, last = _grouped(known, period), _grouped(given, period), len(mornings) - 2
    facts, warnings, is_whole = list(new[last]), list[Finding](), False
    for number in range(last):
        is_whole = _restates_all(old[number], new[number], is_whole)
        theirs, ours = _grouped(old[number], _source), _grouped(new[number], _source)
        kept = [] if is_whole else [fact for source, own in theirs.items() for fact in _kept(own, ours[source])]
        facts += kept + new[number]
        days = tr("{morning} to {other_morning}", morning=mornings[number], other_morning=mornings[number + 1] - DAY)
        warnings += [Finding(message, label) for message in _changes(days, old[number], kept, new[number])]
    return sorted(facts, key=lambda fact: fact.date), warnings


def are_news(known: Sequence[Fact], given: Sequence[Fact]) -> list[bool]:
    """Of each given row: it was not logged so before. Only news is questioned, so that a warning comes once."""
    before, now = _sums([fact for fact in known if fact.logged], _key), _sums(given, _key)
    return [_key(fact) not in before or abs(before[_key(fact)] - now[_key(fact)]) > SAME_M3 for fact in given]


def _restates_all(old: Sequence[Fact], new: Sequence[Fact], follows_one: bool) -> bool:
    """What was only worked out gives way readily; what was logged, only to a log that repeats nearly all its rows."""
    if any(fact.logged for fact in old):
        keys = set(map(_key, old))
        starts_in_time = bool(new) and min(fact.date for fact in new) <= old[0].date
        return (
            starts_in_time and len(keys & set(map(_key, new))) >= MOSTLY * len(keys) and len(new) >= MOSTLY * len(old)
        )
    starts_in_time = len(new) > 1 and bool(old) and min(fact.date for fact in new) <= old[0].date + DAY
    return follows_one or starts_in_time or (bool(new) and 2 * _m3(new) >= _m3(old))


def _kept(old: Sequence[Fact], new: Sequence[Fact]) -> list[Fact]:
    """Of one crew's or client's rows. Failing a plain repeat, the reading that changes their total least."""
    if not new:
        return list(old)
    first, days, keys = min(fact.date for fact in new), {fact.date for fact in new}, set(map(_key, new))
    before, since = [fact for fact in old if fact.date < first], [fact for fact in old if fact.date >= first]
    if since and 2 * sum(_key(fact) in keys for fact in since) >= len(since) and 2 * len(new) > len(since):
        return before
    besides = [fact for fact in old if fact.logged or fact.date not in days]
    readings = [besides, before, [], [fact for fact in old if _key(fact) not in keys]]
    return min(readings, key=lambda kept: round(abs(_m3(kept) + _m3(new) - _m3(old)), 3))


def _changes(days: str, old: Sequence[Fact], kept: Sequence[Fact], new: Sequence[Fact]) -> Iterator[str]:
    before, after = _sums(old, lambda fact: fact.stand), _sums([*kept, *new], lambda fact: fact.stand)
    changed = [stand for stand in {**before, **after} if abs(after[stand] - before[stand]) > SAME_M3]
    replaced = len(old) - len(kept)
    how = tr("take the place of some that was known") if kept else tr("take the place of all that was known")
    how = how if replaced else tr("are added to what was known")
    opening = tr("its {count:,} row(s) for {days} {how}", count=len(new), days=days, how=how)
    if changed:
        most = max(changed, key=lambda stand: abs(after[stand] - before[stand]))
        yield (
            tr(
                "{opening}, so those days have {after:,.1f} m³ and not {before:,.1f}. {most} changes most, from "
                "{other_before:,.1f} to {other_after:,.1f}",
                opening=opening,
                after=sum(after.values()),
                before=sum(before.values()),
                most=most,
                other_before=before[most],
                other_after=after[most],
            )
        )
    elif kept and new:
        yield tr("{opening}, as repeats. If they are late ones, give the whole log for those days", opening=opening)


def _grouped(facts: Sequence[Fact], by: Callable[[Fact], Hashable]) -> defaultdict[Hashable, list[Fact]]:
    groups = defaultdict(list)
    for fact in facts:
        groups[by(fact)].append(fact)
    return groups


def _sums(facts: Sequence[Fact], by: Callable[[Fact], Hashable]) -> defaultdict[Hashable, float]:
    return defaultdict(float, {key: _m3(own) for key, own in _grouped(facts, by).items()})


def _m3(facts: Sequence[Fact]) -> float:
    return sum(fact.m3 for fact in facts)


def _source(fact: Cut | Haul) -> str:
    return fact.crew if isinstance(fact, Cut) else fact.client


def _key(fact: Cut | Haul) -> Hashable:
    return fact.date, fact.stand, _source(fact), None if isinstance(fact, Cut) else fact.product
