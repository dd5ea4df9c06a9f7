"""Take a log in. It may be the same growing file each week, or the week's own, and nothing counts twice.

A period runs from one replan to the next. The log always stands for the last. Its rows in an earlier one may restate
that period, restate it from some day on, or be late additions. The likeliest is taken, and any change is reported.
A log that restates a period is whole from there on. Ticket numbers tell a late row from a corrected one for certain.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import date
from typing import TypeVar

from harvest.errors import Finding
from harvest.languages import sentences, tr, trn
from harvest.model.facts import Cut, Haul
from harvest.replanning.state import tickets
from harvest.replanning.state.calendar import DAY

Fact = TypeVar("Fact", Cut, Haul)
SAME_M3 = 0.05
FEWEST_DAYS = 3  # of changed rows, for a log to be a whole one and not some late rows


def merged(
    known: Sequence[Fact], given: Sequence[Fact], mornings: Sequence[date], label: str, is_whole: bool = False
) -> tuple[list[Fact], list[Finding]]:
    """Merge a log with what was known.

    `is_whole` says that the log has everything since the first morning. Else its rows must show it.
    """

    def period(fact: Fact) -> int:
        return max(bisect_right(mornings, fact.date) - 1, 0)

    old, new, last = _grouped(known, period), _grouped(given, period), len(mornings) - 2
    facts, warnings, superseded = list(new[last]), list[Finding](), _superseded(known, given)
    for number in range(last):
        is_whole = is_whole or _restates_all(old[number], new[number], given)
        theirs = _grouped([fact for fact in old[number] if fact not in superseded], _source)
        ours = _grouped(new[number], _source)
        kept = [] if is_whole else [fact for source, own in theirs.items() for fact in _kept(own, ours[source])]
        facts += kept + new[number]
        days = tr("{first} to {last}", first=mornings[number], last=mornings[number + 1] - DAY)
        warnings += [Finding(message, label) for message in _changes(days, old[number], kept, new[number])]
    return sorted(facts, key=lambda fact: fact.date), warnings


def are_news(known: Sequence[Fact], given: Sequence[Fact]) -> list[bool]:
    """Tell, of each given row, whether it was not logged so before.

    Only news is questioned, so that a warning comes once.
    """
    before, now = _sums([fact for fact in known if fact.logged], _key), _sums(given, _key)
    return [_key(fact) not in before or abs(before[_key(fact)] - now[_key(fact)]) > SAME_M3 for fact in given]


def _restates_all(old: Sequence[Fact], new: Sequence[Fact], given: Sequence[Fact]) -> bool:
    """Tell whether a log takes the place of all that was known.

    What was only worked out gives way readily; what was logged, to a log that goes over most of its days again.

    A crew or client that such a log leaves out had no rows after all.
    """
    if not old or not new:
        return False
    first = min(fact.date for fact in new)
    if not any(fact.logged for fact in old):
        return (len(new) > 1 and first <= old[0].date + DAY) or 2 * _m3(new) >= _m3(old)
    sources = set(map(_source, new))
    named = [fact for fact in old if _source(fact) in sources] or old
    days, old_days = ({fact.date for fact in facts} for facts in (new, named))
    if first > min(old_days) or 2 * len(days) <= len(old_days):
        return False
    if _have_tickets(old, new):
        numbers = set(map(_ticket, old))
        return len(new) > 1 and 2 * sum(_ticket(fact) in numbers for fact in new) > len(named)
    if len(new) > 1 and 2 * are_news(old, new).count(False) > len(named):
        return True  # nobody sends a part again that has not changed
    absent = [fact for fact in old if _source(fact) not in sources]
    if not absent and set(map(_key, old)) <= set(map(_key, new)) and len(new) >= len(old):
        return True
    was_moved = abs(_m3(new) - _m3(old)) < abs(_m3(new) + _m3(absent) - _m3(old))
    if set(map(_source, absent)) & set(map(_source, given)) and not was_moved:
        return False  # one crew's or client's days, corrected
    return len(days) >= FEWEST_DAYS and (2 * len(new) > len(named) or 2 * _m3(new) > _m3(named))


def _ticket(fact: Cut | Haul) -> str | None:
    return fact.ticket if isinstance(fact, Haul) else None


def _have_tickets(old: Sequence[Fact], new: Sequence[Fact]) -> bool:
    return all(map(_ticket, new)) and (not old or any(map(_ticket, old)))


def _superseded(known: Sequence[Cut | Haul], given: Sequence[Cut | Haul]) -> set[Haul]:
    old, new = ([fact for fact in facts if isinstance(fact, Haul) and fact.ticket] for facts in (known, given))
    return {haul for haul, is_again in zip(old, tickets.overruled(old, new), strict=True) if is_again}


def _kept(old: Sequence[Fact], new: Sequence[Fact]) -> list[Fact]:
    """Choose which of one crew's or client's known rows stay.

    Failing a plain repeat, the reading that changes their total least.
    """
    if not new or _have_tickets(old, new):
        return list(old)
    if all(fact.m3 < 0 or (not fact.m3 and getattr(fact, "finished", None)) for fact in new):  # these only add
        return [fact for fact in old if fact not in new]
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
    how = trn(
        "{count:,} row for {days} is added to what was known",
        "{count:,} rows for {days} are added to what was known",
        count=len(new),
        days=days,
    )
    if not new:
        how = tr("The log takes out rows that were known for {days}", days=days)
    elif not kept and old:
        how = trn(
            "{count:,} row for {days} takes the place of all that was known",
            "{count:,} rows for {days} take the place of all that was known",
            count=len(new),
            days=days,
        )
    elif len(kept) < len(old):
        how = trn(
            "{count:,} row for {days} takes the place of some that was known",
            "{count:,} rows for {days} take the place of some that was known",
            count=len(new),
            days=days,
        )
    if changed:
        most = max(changed, key=lambda stand: abs(after[stand] - before[stand]))
        yield sentences(
            how,
            tr(
                "So those days have {after:,.1f} m³ and not {before:,.1f}",
                after=sum(after.values()),
                before=sum(before.values()),
            ),
            tr(
                "{stand} changes most, from {before:,.1f} to {after:,.1f}",
                stand=most,
                before=before[most],
                after=after[most],
            ),
            tr("If the log holds everything since the first plan, say so (--whole-logs)") * bool(kept),
        )
    elif kept and new and not _have_tickets(old, new):
        yield sentences(
            how, tr("The same wood was taken as a repeat. If it is late, give the whole log for those days")
        )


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
