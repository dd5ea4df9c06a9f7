"""Take a log in. It may be the same growing file each week, or the week's own, and nothing counts twice."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from datetime import date
from typing import TypeVar

from harvest.errors import Finding
from harvest.model.facts import Cut, Haul

Fact = TypeVar("Fact", Cut, Haul)
SAME_M3 = 0.05


def merged(
    known: Sequence[Fact], given: Sequence[Fact], mornings: Sequence[date], label: str
) -> tuple[list[Fact], list[Finding]]:
    """A period runs from one replan to the next. The log stands for the last, and for each that it has rows in.

    Where it repeats few of a period's logged rows, it is taken to add late ones to them.
    """

    def period(fact: Fact) -> int:
        return max(bisect_right(mornings, fact.date) - 1, 0)

    last = len(mornings) - 2
    old, new = _grouped(known, period), _grouped(given, period)
    facts: list[Fact] = []
    dropped: list[Fact] = []
    late: list[Fact] = []
    is_replacing = False
    for number in range(last + 1):
        logged, keys = {_key(fact) for fact in old[number] if fact.logged}, set(map(_key, new[number]))
        if logged:
            is_replacing = 2 * len(logged & keys) >= len(logged)
        elif new[number] or number == last:
            is_replacing = True
        if is_replacing:
            dropped += [fact for fact in old[number] if fact.logged]
        else:
            facts += [fact for fact in old[number] if _key(fact) not in keys]
            dropped += [fact for fact in old[number] if _key(fact) in keys]
            late += [fact for fact in new[number] if _key(fact) not in logged]
        facts += new[number]
    return sorted(facts, key=lambda fact: fact.date), [*_corrections(dropped, given, label), *_late(late, label)]


def _grouped(facts: Sequence[Fact], by: Callable[[Fact], int]) -> defaultdict[int, list[Fact]]:
    groups = defaultdict(list)
    for fact in facts:
        groups[by(fact)].append(fact)
    return groups


def _key(fact: Cut | Haul) -> tuple[date, str, str, str | None]:
    return (fact.date, fact.stand, fact.crew, None) if isinstance(fact, Cut) else (*fact[:2], fact.client, fact.product)


def sums(facts: Sequence[Fact]) -> Counter[Hashable]:
    totals: Counter[Hashable] = Counter()
    for fact in facts:
        totals[_key(fact)] += fact.m3  # type: ignore[assignment]
    return totals


def are_news(known: Sequence[Fact], given: Sequence[Fact]) -> list[bool]:
    """Of each given row: it was not logged so before. Only news is questioned, so that a warning comes once."""
    before, now = sums([fact for fact in known if fact.logged]), sums(given)
    return [_key(fact) not in before or abs(before[_key(fact)] - now[_key(fact)]) > SAME_M3 for fact in given]


def _corrections(replaced: Sequence[Fact], given: Sequence[Fact], label: str) -> list[Finding]:
    before, now = sums(replaced), sums(given)
    changed = [fact for fact in replaced if abs(before[_key(fact)] - now[_key(fact)]) > SAME_M3]
    if not changed:
        return []
    first = changed[0]
    message = (
        f"{len(changed):,} row(s) that an earlier replan was given are changed or gone, and this file now counts. The "
        f"first is {first.stand} on {first.date}: {before[_key(first)]:,.1f} m³ then, {now[_key(first)]:,.1f} now"
    )
    return [Finding(message, label)]


def _late(late: Sequence[Fact], label: str) -> list[Finding]:
    if not late:
        return []
    message = (
        f"{len(late):,} row(s) with {sum(fact.m3 for fact in late):,.1f} m³ are dated before the last replan, the "
        f"first on {min(fact.date for fact in late)}. They are added to the rows that it was given"
    )
    return [Finding(message, label)]
