"""A forest's dated news, and how it gets into a scenario's closures and fleet changes, and out again."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from harvest.errors import Finding, HarvestError
from harvest.languages import tr, trn
from harvest.model.scenario import News, Row, Scenario, ids_of, stands_by_block
from harvest.model.schema import CLOSED_TABLE, FOR_EACH_STAND

FLEET = "fleet"
NAMED_IN = CLOSED_TABLE | {FLEET: "carriers"}  # by kind of news
STOPS_CUTTING = ("crew", "stand", "block")


def as_row(news: News) -> tuple[str, Row]:
    """Give the table that it belongs in, and its row there."""
    days = {"from": news.first, "to": news.last}
    if news.kind == FLEET:
        return "fleet_changes", {"carrier": news.name, **days, "trucks": news.trucks}
    return "closures", {"kind": news.kind, "id": news.name, **days}


def in_words(news: News) -> str:
    days = tr("{first} to {last}", first=news.first, last=news.last)
    if news.kind == FLEET:
        return trn(
            "{carrier} has {count} truck {days}",
            "{carrier} has {count} trucks {days}",
            count=news.trucks or 0,
            carrier=news.name,
            days=days,
        )
    return tr("{kind} {name} closed {days}", kind=kind_in_words(news.kind), name=news.name, days=days)


def as_closures(scenario: Scenario, news: News) -> set[tuple[str, str]]:
    """Give the kind and name of all that it closes. News of a block closes each of its stands, or their roads."""
    if kind := FOR_EACH_STAND.get(news.kind):
        return {(kind, stand) for stand in stands_by_block(scenario).get(news.name, ())}
    return {(news.kind, news.name)}


def kind_in_words(kind: str) -> str:
    return tr("Roads of block") if kind == "block_road" else tr(kind.capitalize())


def require_in_order(first: date, last: date) -> None:
    if last < first:
        raise HarvestError(tr("The last day, {last}, is before the first, {first}.", last=last, first=first))


def is_about(scenario: Scenario, news: News) -> bool:
    return news.name in ids_of(scenario, NAMED_IN[news.kind])


def with_news(scenario: Scenario, news: Sequence[News]) -> Scenario:
    """Give a scenario with this news in place of any that it had.

    It comes after the planner's own rows, and so overrules them.
    """
    news = tuple(item for item in news if is_about(scenario, item))
    if news == scenario._news:
        return scenario
    tables = {name: list(scenario.tables[name]) for name in ("closures", "fleet_changes")}
    for name, row in map(as_row, scenario._news):
        if row in tables[name]:  # else it was edited, and is now the planner's own
            del tables[name][-1 - tables[name][::-1].index(row)]
    for name, row in map(as_row, news):
        tables[name].append(row)
    return replace(
        scenario,
        tables={**scenario.tables, **{name: tuple(rows) for name, rows in tables.items()}},
        _origins={name: origin for name, origin in scenario._origins.items() if name not in tables},
        _news=news,
    )


def not_in(scenario: Scenario, news: Sequence[News]) -> list[News]:
    """List what bears on the scenario's days, and is neither among its news nor among its own rows."""
    return [
        item
        for item in news
        if item.last >= scenario.start and item.first <= scenario.end and is_about(scenario, item)
        if not _has_row(scenario, *as_row(item))
    ]


def unknown_names(scenario: Scenario, news: Sequence[News]) -> list[Finding]:
    return [
        Finding(tr("News {number} is not used, since the scenario has no {name}.", number=item.id, name=item.name))
        for item in news
        if not is_about(scenario, item)
    ]


def for_dispatch(known: Sequence[News], news: Sequence[News], first: date) -> list[News]:
    """Give the `news` from the `first` day on. Earlier days, and all the cutting, stay with what was `known`."""
    kept = [item for item in known if item.kind in STOPS_CUTTING or item in news]
    before = [replace(item, last=min(item.last, first - timedelta(days=1))) for item in known if item not in kept]
    after = [
        replace(item, first=max(item.first, first))
        for item in news
        if item not in kept and item.kind not in STOPS_CUTTING
    ]
    return sorted((item for item in (*kept, *before, *after) if item.first <= item.last), key=lambda item: item.id)


def _has_row(scenario: Scenario, table: str, row: Row) -> bool:
    return any(row.items() <= (own | {"to": own["to"] or own["from"]}).items() for own in scenario.tables[table])
