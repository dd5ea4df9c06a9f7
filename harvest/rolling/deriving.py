"""The planner's scenario as it stands on the morning of a replan, before any lock or promise."""

from collections.abc import Iterator
from datetime import date

from harvest.files.variants import drop_dependants
from harvest.model.facts import Past
from harvest.model.scenario import Row
from harvest.rolling.crews import CrewState
from harvest.rolling.updating import Tables, tables_of
from harvest.rolling.wood import Wood

PLACE = ("x_km", "y_km", "lat", "lon")


def tables_from(past: Past, wood: Wood, crews: dict[str, CrewState], end: date) -> Tables:
    tables, first = tables_of(past.scenario), past.mornings[-1]
    tables["stock"] = [pile._asdict() for pile in wood.roadside.piles()]
    tables["volumes"] = [
        row | {"m3": standing[row["product"]]}
        for row in tables["volumes"]
        if (standing := wood.stands[row["stand"]].standing)
    ]
    for row in tables["yards"]:
        row["opening_m3"] = wood.yards.stock[row["client"], row["product"]]
    tables["orders"] = list(_orders_left(tables["orders"], wood, past.scenario.start, first, end))
    stands = {row["stand"]: row for row in tables["stands"]}
    for row in tables["crews"]:
        if state := crews.get(row["crew"]):
            row.update({name: stands[state.stand][name] for name in PLACE}, last_stand=state.stand)
            row["ready"] = state.ready if state.ready > first else None
    _drop_finished(tables)
    return tables


def _orders_left(orders: list[Row], wood: Wood, origin: date, first: date, end: date) -> Iterator[Row]:
    """One under way wants what is due by the horizon's end, less what it has had, in its days that are left."""
    for row in orders:
        last = row["to"] or row["from"]
        if last >= first and row["from"] < first:
            share = ((min(last, end) - max(row["from"], origin)).days + 1) / ((last - row["from"]).days + 1)
            left = max(row["m3"] * share - wood.credited[row["order"]], 0.0)
            yield row | {"m3": round(left, 6), "from": first, "to": min(last, end)}
        elif last >= first:
            yield row | {"m3": max(row["m3"] - wood.credited[row["order"]], 0.0)}


def _drop_finished(tables: Tables) -> None:
    """A stand stays, with no volume, while a pile or a crew is there."""
    in_use = {row["stand"] for row in (*tables["stock"], *tables["volumes"])}
    gone = {row["stand"] for row in tables["stands"]} - in_use - {row["last_stand"] for row in tables["crews"]}
    if len(gone) < len(tables["stands"]):
        tables["stands"] = [row for row in tables["stands"] if row["stand"] not in gone]
        drop_dependants(tables, "stands", gone)
