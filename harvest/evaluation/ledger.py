"""A plan's ledger: every cost with its date, its part, and the block, stand, crew, client and product that it is for.

Its rows add up to the plan's costs, but for the rounding of trifles that get no row in the plan's tables. It is worked
out from those tables, so a run of any release has one. Nothing here needs the compiler.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from harvest.evaluation.gates import gate_days
from harvest.model.fleet import Fleet, blends_of
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.plan import Plan
from harvest.model.rules.deliveries import last_good_day
from harvest.model.rules.jobs import MOMENT, commute_cost, harvest_cost, idle_cost, uncut_cost
from harvest.model.rules.roadside import held_nights, leftover_until, waste_cost
from harvest.model.schedules.conversion import as_given
from harvest.model.schedules.cutting import cutting_of

NAMES = ("item", "block", "stand", "crew", "client", "product")  # blank where a cost has none
LOADER_MOVES, LEFT_WOOD, IDLE_HOURS = "loader moves", "wood left", "idle hours"  # items of the part `trucking`
ENTRY, REMNANT = "entry", "remnant"  # and of the part `block`
KINDS = {"date": "datetime64[s]"} | dict.fromkeys(("part", *NAMES), "object") | {"m3": "float64", "cost": "float64"}
Columns = dict[str, Array]
Entries = Iterator[Columns]


def make_ledger(instance: Instance, plan: Plan) -> pd.DataFrame:
    """Give the columns date, part, the `NAMES`, m3 and cost, in order of date.

    Holding is dated by the night, waste by the last good day, and remnants and what stays uncut by the plan's last day.
    So stock that had spoilt before the plan began has a date before it. A downgrade is dated as its wood goes or
    spoils, and a miss by the last day of its period.
    """
    parts = [
        entries for source in (_crews, _roadside, _clients, _targets, _trucks) for entries in source(instance, plan)
    ]
    columns = {
        name: pd.Series(np.concatenate([own[name] for own in parts]), dtype=kind) for name, kind in KINDS.items()
    }
    return pd.DataFrame(columns).sort_values("date", kind="stable", ignore_index=True)


def _entries(part: str, rows: pd.DataFrame, cost: Any, m3: Any = 0.0, **given: Any) -> Columns:
    """Make an entry of each row that has wood or money. It keeps its date and names, unless others are `given`."""
    given |= {"part": part, "m3": m3, "cost": cost}
    columns = {
        name: np.broadcast_to(np.asarray(given[name] if name in given else rows.get(name, ""), kind), len(rows))
        for name, kind in KINDS.items()
    }
    counts = (columns["m3"] != 0) | (columns["cost"] != 0)
    return {name: column[counts] for name, column in columns.items()}


def _crews(instance: Instance, plan: Plan) -> Entries:
    cutting = cutting_of(instance.job_terms, as_given(instance, plan.schedule))
    terms, end = cutting.terms, pd.Timestamp(instance.scenario.end)
    slots, jobs = cutting.in_order(), cutting.jobs
    crews, stands, blocks = (np.array([*own, ""], object) for own in (instance.crews, instance.stands, instance.blocks))

    def named(day: Any, crew: Any, stand: Any) -> pd.DataFrame:
        return pd.DataFrame({"date": instance.dates_of(day), "crew": crews[crew], "stand": stands[stand]})

    cut, moves = named(slots.day, slots.crew, slots.stand), named(jobs.start, jobs.crew, jobs.stand)
    yield _entries("harvest", cut, harvest_cost(terms, slots.crew, slots.stand, slots.share, slots.m3), slots.m3)
    yield _entries("commute", cut, commute_cost(terms, slots.crew, slots.stand, slots.share))
    yield _entries("move", moves, jobs.move_cost)
    yield _entries("block", moves, jobs.entry_cost, item=ENTRY, block=blocks[instance.block[jobs.stand]])
    remnants = pd.DataFrame({"block": blocks[:-1], "date": end})
    yield _entries("block", remnants, terms.remnant_cost * cutting.unfinished, item=REMNANT)
    unused = instance.works.astype(float)
    np.subtract.at(unused, (slots.crew, slots.day), slots.share)
    crew, day = np.nonzero(unused > MOMENT)
    yield _entries("idle", named(day, crew, -1), idle_cost(terms, crew, unused[crew, day]))
    standing = pd.DataFrame({"stand": instance.stands, "date": end})
    yield _entries("uncut", standing, uncut_cost(terms, slice(None), cutting.standing_m3), cutting.standing_m3)


def _roadside(instance: Instance, plan: Plan) -> Entries:
    buyers, piles, sent = instance.buyers, plan.piles, plan.deliveries
    product, cut = pd.Index(instance.products).get_indexer(piles["product"]), instance.days_of(piles["cut"])
    expiry = instance.dates_of(np.minimum(last_good_day(buyers, product, cut), instance.days))
    yield _entries("waste", piles, piles["waste_m3"] * waste_cost(buyers, product, cut), piles["waste_m3"], date=expiry)
    left = piles.assign(m3=piles["waste_m3"] + piles["closing_m3"], until=leftover_until(buyers, product, cut))
    lots = pd.concat((left[left["m3"] > 0], sent.assign(until=instance.days_of(sent["date"]))))
    yield _downgrades(instance, plan, lots)
    until = lots["until"].to_numpy(np.int64)
    nights = held_nights(instance.days_of(lots["cut"]), until)
    pair, pairs = lots.groupby(["stand", "product"], sort=False).ngroup(), lots[["stand", "product"]].drop_duplicates()
    steps = np.zeros((len(pairs), instance.days + 1))  # each lot joins its stand's stock, and later leaves it
    for day, sign in ((until - nights, 1), (until, -1)):
        np.add.at(steps, (pair.to_numpy(np.int64), np.maximum(day, 0)), sign * lots["m3"].to_numpy())
    stock = np.cumsum(steps, axis=1)
    pair, night = np.nonzero(stock > 1e-7)
    held = pairs.iloc[pair].assign(date=instance.dates_of(night))
    rate = buyers.holding[pd.Index(instance.products).get_indexer(held["product"])]
    yield _entries("holding", held, stock[pair, night] * rate, stock[pair, night])


def _downgrades(instance: Instance, plan: Plan, lots: pd.DataFrame) -> Columns:
    """Share each downgrade among the days on which the pile that it makes is emptied, or by when its source spoils."""
    pile, made = ["stand", "product", "cut"], plan.downgrades.rename(columns={"to": "product"})
    parts = lots[[*pile, "until"]].assign(share=lots["m3"] / lots.groupby(pile)["m3"].transform("sum").to_numpy())
    rows = made.merge(parts, on=pile, how="left")  # a pile that is all downgraded again has no lots
    day = np.where(rows["until"].isna(), instance.days_of(rows["cut"]), rows["until"]).astype(np.int64)
    source = pd.Index(instance.products).get_indexer(rows["from"])
    day = np.minimum(day, last_good_day(instance.buyers, source, instance.days_of(rows["cut"])))
    share, date = rows["share"].fillna(1), instance.dates_of(np.clip(day, 0, instance.days - 1))
    return _entries("downgrade", rows, rows["cost"] * share, rows["m3"] * share, date=date, item=rows["from"])


def _targets(instance: Instance, plan: Plan) -> Entries:
    periods, rows = plan.targets, instance.scenario.tables["targets"]
    named = {name: [rows[k][name] or "" for k in periods["row"]] for name in ("block", "crew", "client", "product")}
    yield _entries("target", periods, periods["cost"], date=periods["to"], item=periods["target"], **named)


def _clients(instance: Instance, plan: Plan) -> Entries:
    sent, needs, moved, gates = plan.deliveries, plan.needs, plan.transfers, gate_days(instance, plan)
    yield _entries("haul", sent, sent["haul_cost"], sent["m3"])
    yield _entries("haul", moved, moved["cost"], moved["m3"], client=moved["to"], item="transfers")
    yield _entries("shortage", needs, needs["short_m3"] * needs["penalty"], needs["short_m3"])
    yield _entries("purchase", plan.purchases, plan.purchases["cost"], plan.purchases["m3"])
    yield _entries("yard", gates, gates["yard_cost"], gates["stock_m3"].fillna(0))
    yield _entries(
        "low_stock", gates, gates["low_stock_cost"], (gates["cover_m3"] - gates["stock_m3"]).fillna(0).clip(0)
    )
    yield _entries("revenue", gates, -gates["revenue"], gates["used_m3"] * (gates["revenue"] != 0))
    prices = {row["order"]: row["price_per_m3"] for row in instance.scenario.tables["orders"]}
    sold = sent[sent["order"].map(prices).astype(float) > 0]
    yield _entries("revenue", sold, -sold["m3"] * sold["order"].map(prices).astype(float), sold["m3"])


def _trucks(instance: Instance, plan: Plan) -> Entries:
    if "trucking" not in plan.costs:
        return
    fleet, loads, loaders, hours = Fleet(instance), plan.loads, plan.loaders, plan.truck_hours

    def numbers(names: list[str], column: pd.Series) -> Any:
        return pd.Index(names).get_indexer(column)

    haul = instance.haul_cost[numbers(instance.stands, loads["stand"]), numbers(instance.clients, loads["client"])]
    yield _entries("trucking", loads, loads["cost"] - loads["m3"] * haul, loads["m3"], item="loads")
    moves = loaders["arrives"] * fleet.move_cost[numbers(fleet.names, loaders["carrier"])]
    yield _entries("trucking", loaders, moves, item=LOADER_MOVES)
    leaving = loaders["left_m3"] * fleet.leave_cost[numbers(fleet.names, loaders["carrier"])]
    yield _entries("trucking", loaders, leaving, loaders["left_m3"], item=LEFT_WOOD)
    idling = hours["idle_hours"] * fleet.idle_cost[numbers(fleet.names, hours["carrier"])]
    yield _entries("trucking", hours, idling, item=IDLE_HOURS)
    blends = blend_days(instance, plan)
    yield _entries("blend", blends, blends["cost"], blends["m3"])


def blend_days(instance: Instance, plan: Plan) -> pd.DataFrame:
    """Give a row for each blend and each dispatched day on which its client gets wood from stands."""
    loads, scenario = plan.loads, instance.scenario
    parts = [
        pd.DataFrame({"date": instance.dates_of(np.arange(0))} | dict.fromkeys(("client", "product", "quality"), ""))
    ]
    for row, blend in zip(scenario.tables["blends"], blends_of(instance), strict=True):
        own = loads[(loads["client"] == row["client"]) & (loads["product"] == row["product"])]
        quality = blend.quality[pd.Index(instance.stands).get_indexer(own["stand"])]
        sums = own.assign(weighted=own["m3"] * quality).groupby("date", as_index=False)[["m3", "weighted"]].sum()
        cost = blend.miss_cost * blend.miss(sums["m3"].to_numpy(), sums["weighted"].to_numpy())
        named = {name: row[name] for name in ("client", "product", "quality")}
        band = {"mix": sums["weighted"] / sums["m3"], "band_min": blend.least, "band_max": blend.most}
        parts.append(sums.assign(**named, **band, cost=cost))
    amounts = ["m3", "mix", "band_min", "band_max", "cost"]
    table = pd.concat(parts, ignore_index=True).reindex(columns=[*parts[0].columns, *amounts])
    return table.astype(dict.fromkeys(amounts, float))
