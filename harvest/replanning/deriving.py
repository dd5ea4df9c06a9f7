"""The planner's scenario as it stands on the morning of a replan, before any lock or promise."""

from collections.abc import Iterator
from datetime import date

from harvest.files.variants import drop_dependants
from harvest.model.facts import Past
from harvest.model.scenario import Row, by_stand
from harvest.replanning.state.crews import CrewState
from harvest.replanning.state.inventory import Inventory
from harvest.replanning.updating import Tables, tables_of

PLACE = ("x_km", "y_km", "lat", "lon")


def tables_from(past: Past, inventory: Inventory, crews: dict[str, CrewState], end: date) -> Tables:
    tables, first = tables_of(past.scenario), past.mornings[-1]
    tables["stock"] = [pile._asdict() for pile in inventory.roadside.piles()]
    tables["volumes"] = list(_volumes_left(past, inventory))
    for row in (row for row in tables["locks"] if inventory.stands[row["stand"]].cut_m3):
        row["pattern"] = None
    for row in tables["yards"]:
        row["opening_m3"] = inventory.yards.stock[row["client"], row["product"]]
        row["max_m3"] = max(row["max_m3"], row["opening_m3"])
    tables["orders"] = list(_orders_left(tables["orders"], inventory, past.scenario.start, first, end))
    stands = {row["stand"]: row for row in tables["stands"]}
    for row in tables["crews"]:
        if state := crews.get(row["crew"]):
            row.update({name: stands[state.stand][name] for name in PLACE}, last_stand=state.stand)
            set_ready(row, state.ready, state.ready_share, first)
    begun = {stands[cut.stand]["block"] for cut in past.cuts if cut.m3}
    for row in tables["blocks"]:
        row["begun"] |= row["block"] in begun
    _drop_finished(tables, by_stand(past.scenario, "routes"))
    return tables


def _volumes_left(past: Past, inventory: Inventory) -> Iterator[Row]:
    """Give what still stands. A stand that is begun keeps only the pattern by which it was begun."""
    chosen = past.chosen_patterns()
    for row in past.scenario.tables["volumes"]:
        state = inventory.stands[row["stand"]]
        if state.standing and not state.cut_m3:
            yield dict(row)
        elif state.standing and row["pattern"] == chosen.get(row["stand"]):
            yield row | {"m3": state.standing[row["product"]]}


def set_ready(crew: Row, day: date, share: float, first: date) -> None:
    """Say when a crew can begin, in a plan that starts on the day `first`."""
    share = share if day >= first else 0.0
    crew.update(ready=day if day > first or share else None, ready_share=share)


def _orders_left(orders: list[Row], inventory: Inventory, origin: date, first: date, end: date) -> Iterator[Row]:
    """Give the orders that are still open.

    One under way wants what is due by the horizon's end, less what it has had, in its days that are left.
    """
    for row in orders:
        last = row["to"] or row["from"]
        if last >= first and row["from"] < first:
            share = ((min(last, end) - max(row["from"], origin)).days + 1) / ((last - row["from"]).days + 1)
            left = max(row["m3"] * share - inventory.credited[row["order"]], 0.0)
            yield row | {"m3": round(left, 6), "from": first, "to": min(last, end)}
        elif last >= first:
            yield row | {"m3": max(row["m3"] - inventory.credited[row["order"]], 0.0)}


def _drop_finished(tables: Tables, routes: list[Row]) -> None:
    """Take finished stands out of the tables. A stand stays, with no volume, while a pile or a crew is there.

    So does the last of a carrier's routes, since a carrier with none serves every stand.
    """
    in_use = {row["stand"] for row in (*tables["stock"], *tables["volumes"])}
    served = {row["carrier"] for row in routes if row["stand"] in in_use}
    in_use |= set({row["carrier"]: row["stand"] for row in routes if row["carrier"] not in served}.values())
    gone = {row["stand"] for row in tables["stands"]} - in_use - {row["last_stand"] for row in tables["crews"]}
    if len(gone) < len(tables["stands"]):
        tables["stands"] = [row for row in tables["stands"] if row["stand"] not in gone]
        drop_dependants(tables, "stands", gone)
