"""Warnings: what is legal but will make a plan poor."""

from collections.abc import Iterator

import numpy as np

from harvest.errors import Finding, did_you_mean
from harvest.languages import sentences, tr, trn
from harvest.model.geography import Array
from harvest.model.instance import Instance, Market
from harvest.model.rules.deliveries import buyers_of, last_good_day, may_deliver
from harvest.model.rules.jobs import NEVER
from harvest.model.rules.moves import NO_WALK
from harvest.model.scenario import Scenario, date_of, day_of, finding_at
from harvest.model.schedules.locks import earliest_job
from harvest.model.validation import farm_checks, fleet_checks, mill_checks, plausibility, target_checks, wood_checks


def warnings(instance: Instance) -> list[Finding]:
    first_cut = first_cutting_days(instance)
    return [
        *instance.scenario._remarks,
        *plausibility.odd_places(instance),
        *plausibility.odd_distances(instance.scenario),
        *plausibility.losing_deliveries(instance),
        *_stands_no_crew_can_cut(instance, first_cut),
        *_idle_crews(instance),
        *_walks_of_unknown_length(instance),
        *_stray_clients(instance),
        *_free_cutting(instance.scenario),
        *_spoilt_stock(instance),
        *farm_checks.warnings(instance),
        *wood_checks.warnings(instance),
        *target_checks.warnings(instance),
        *mill_checks.warnings(instance),
        *fleet_checks.warnings(instance),
        *unmeetable_demand(instance, first_cut),
    ]


def unmeetable_demand(instance: Instance, first_cut: Array | None = None) -> list[Finding]:
    first_cut = first_cutting_days(instance) if first_cut is None else first_cut
    return [*_demand_past_capacity(instance, first_cut), *_demand_out_of_reach(instance, first_cut)]


def first_cutting_days(instance: Instance) -> Array:
    """Give the first day on which some crew can start each stand, or NEVER."""
    first = np.full(len(instance.stands), NEVER)
    for stand in range(len(first)):
        for crew in np.flatnonzero(instance.duration[:, stand]):
            if instance.lock_crew[stand] in (-1, crew) and (job := earliest_job(instance, int(crew), stand)):
                first[stand] = min(first[stand], job.start)
                if job.start == instance.earliest[stand]:
                    break
    return first


def daily_capacity(instance: Instance) -> Array:
    """Give the most that all crews together could cut on each day."""
    return instance.top_output().sum(axis=0)


def _stands_no_crew_can_cut(instance: Instance, first_cut: Array) -> Iterator[Finding]:
    scenario = instance.scenario
    in_use = {row["stand"] for row in scenario.tables["stock"]} | {
        row["last_stand"] for row in scenario.tables["crews"]
    }
    rated = {row["type"] for row in scenario.tables["rates"]}
    if not instance.crews:
        if standing := instance.total.sum():
            message = tr(
                "there are no crews, so none of the {standing:,.0f} m³ standing will be cut; only stock is hauled",
                standing=standing,
            )
            yield finding_at(scenario, "volumes", None, None, message)
        return
    for stand in np.flatnonzero(first_cut == NEVER).tolist():
        row = scenario.tables["stands"][stand]
        if instance.total[stand] == 0:
            if row["stand"] not in in_use:
                yield finding_at(scenario, "stands", stand, "stand", tr("has no volume, so there is nothing to cut"))
        elif row["type"] not in rated:
            message = tr(
                "no crew can cut {stand}: no crew has a rate for this type{hint}",
                stand=row["stand"],
                hint=did_you_mean(row["type"], rated),
            )
            yield finding_at(scenario, "stands", stand, "type", message)
        elif not (instance.rate[:, stand] * instance.in_reach[:, stand]).any():
            nearest = int(np.where(instance.rate[:, stand] > 0, instance.home_km[:, stand], np.inf).argmin())
            message = tr(
                "no crew may reach it: the nearest that could cut it is {crew}, whose home is {km:,.0f} km away, past "
                "its max_km",
                crew=instance.crews[nearest],
                km=instance.home_km[nearest, stand],
            )
            yield finding_at(scenario, "stands", stand, "stand", message)
        else:
            message = tr(
                "no crew can cut it: its earliest day, latest day and closures leave no room inside the horizon"
            )
            yield finding_at(scenario, "stands", stand, "stand", message)


def _idle_crews(instance: Instance) -> Iterator[Finding]:
    scenario = instance.scenario
    for crew in np.flatnonzero(~instance.duration.any(axis=1)).tolist():
        message = tr("has no rate for any stand's type, so it will stay idle")
        if (instance.rate[crew] * instance.total).any():
            message = tr("has no stand that it could cut within max_km of its home, so it will stay idle")
        yield finding_at(scenario, "crews", crew, "crew", message)
    types = {row["type"] for row in scenario.tables["stands"] if row["type"]}
    unrated = types - {row["type"] for row in scenario.tables["rates"]}
    for index, row in enumerate(scenario.tables["rates"]):
        if row["type"] not in types:
            hint = did_you_mean(row["type"], unrated) or did_you_mean(row["type"], types)
            yield finding_at(scenario, "rates", index, "type", tr("no stand has this type{hint}", hint=hint))


def _walks_of_unknown_length(instance: Instance) -> Iterator[Finding]:
    """Warn of walks whose length is not known.

    A move with no known distance counts as 0 km, which would make it a free walk.
    """
    count, walkers = len(instance.stands), np.flatnonzero(instance.walk_km != NO_WALK)
    cuttable = np.count_nonzero(instance.duration[walkers], axis=0) > 0
    sources, targets = np.divmod(instance.move_keys, count)
    listed = np.bincount(sources[cuttable[targets] & (sources != targets)], minlength=count)
    unknown = np.flatnonzero(cuttable & np.isnan(instance.stand_points[:, 0]) & (listed < cuttable.sum() - 1))
    if len(unknown):
        message = trn(
            "{count:,} stand, such as {stand}, has no place and lacks rows in moves, so moves to and from it count as "
            "0 km and are all walked; give its place or distances",
            "{count:,} stands, such as {stand}, have no place and lack rows in moves, so moves to and from them count "
            "as 0 km and are all walked; give their places or distances",
            count=len(unknown),
            stand=instance.stands[unknown[0]],
        )
        yield finding_at(instance.scenario, "crews", int(walkers[0]), "walk_km", message)


def _stray_clients(instance: Instance) -> Iterator[Finding]:
    buying = {int(client) for market in instance.markets for client in market.clients}
    for client in set(np.flatnonzero(np.isnan(instance.haul_cost).all(axis=0)).tolist()) - buying:
        yield finding_at(
            instance.scenario, "clients", client, "client", tr("has no demand and no place; is it a remark?")
        )


def _free_cutting(scenario: Scenario) -> Iterator[Finding]:
    free = [index for index, row in enumerate(scenario.tables["rates"]) if not row["cost_per_day"] + row["cost_per_m3"]]
    if 0 < len(free) < len(scenario.tables["rates"]):
        yield finding_at(
            scenario,
            "rates",
            free[0],
            "cost_per_day",
            trn(
                "cutting is free in {count:,} row, and in no other",
                "cutting is free in {count:,} rows, and in no other",
                count=len(free),
            ),
        )


def _spoilt_stock(instance: Instance) -> Iterator[Finding]:
    scenario = instance.scenario
    rows = enumerate(scenario.tables["stock"])
    spoilt = {
        k: row["m3"]
        for k, row in rows
        if row["m3"]
        and last_good_day(instance.buyers, instance.product_index[row["product"]], day_of(scenario, row["cut"])) < 0
    }
    if spoilt:
        message = trn(
            "{spoilt:,.0f} m³ in {count:,} pile is past its shelf life before the plan starts",
            "{spoilt:,.0f} m³ in {count:,} piles is past its shelf life before the plan starts",
            count=len(spoilt),
            spoilt=sum(spoilt.values()),
        )
        yield finding_at(scenario, "stock", min(spoilt), "cut", message)


def _reachable_days(instance: Instance, product: int, buyer: int, first_cut: Array) -> Array:
    """Mark the days on which some stand or opening pile could serve a buyer, if cutting were timed for it."""
    buyers, stock, days = instance.buyers, instance.markets[product].stock, np.arange(instance.days)
    buyer, stands = buyers_of(buyers, product)[buyer], np.flatnonzero(instance.most_volume[:, product] > 0)
    last_cut = np.minimum(instance.latest[stands], instance.days)
    reached = np.zeros(instance.days, np.bool_)
    for own in ((stands, first_cut[stands], last_cut), (stock.stand, stock.day, stock.day)):
        stand, first, last = (column[:, None] for column in own)
        freshest = np.minimum(days - buyers.least_age[stand, product], last)
        reached |= ((freshest >= first) & may_deliver(buyers, product, stand, buyer, freshest, days)).any(axis=0)
    return reached


def _demand_out_of_reach(instance: Instance, first_cut: Array) -> Iterator[Finding]:
    scenario = instance.scenario
    if not any(market.takes.any() for market in instance.markets):
        yield finding_at(
            scenario,
            "demand",
            None,
            None,
            tr("no demand falls between {start} and {end}", start=scenario.start, end=scenario.end),
        )
    for product, market in enumerate(instance.markets):
        for buyer, client in enumerate(market.clients):
            if market.mills and not market.mills.lives_on_deliveries(buyer):
                continue
            days = np.flatnonzero((market.demand[buyer] > 0) & ~_reachable_days(instance, product, buyer, first_cut))
            if len(days):
                message = trn(
                    "no wood can reach {demand:,.0f} m³ of {product} that {client} needs on {count} day from {first} "
                    "to {last}: no stand or stock of the right age has an open road to it then",
                    "no wood can reach {demand:,.0f} m³ of {product} that {client} needs on {count} days from {first} "
                    "to {last}: no stand or stock of the right age has an open road to it then",
                    count=len(days),
                    demand=market.demand[buyer, days].sum(),
                    product=instance.products[product],
                    client=instance.clients[client],
                    first=date_of(scenario, days[0]),
                    last=date_of(scenario, days[-1]),
                )
                yield finding_at(scenario, "demand", None, None, message)


def _demand_past_capacity(instance: Instance, first_cut: Array) -> Iterator[Finding]:
    cuttable, whole = first_cut < NEVER, float(daily_capacity(instance).sum())
    shares = np.minimum(instance.most_volume / np.maximum(instance.total, 1e-9)[:, None], 1)
    checks: list[tuple[str | None, list[Market], float, bool]] = [(None, instance.markets, whole, False)]
    for product, market in enumerate(instance.markets):
        standing = float(instance.most_volume[cuttable, product].sum())
        output = float(instance.top_output(shares[:, product] * cuttable).sum())
        if standing < output or len(instance.markets) > 1:
            checks.append((instance.products[product], [market], min(standing, output), standing < output))
    for name, markets, supply, lacks_wood in checks:
        demand, stock = sum(m.demand.sum() for m in markets), sum(m.stock.m3.sum() for m in markets)
        if name:
            higher = [
                k
                for k in range(len(instance.products))
                if instance.product_index[name] in instance.downgrades.forms_of(k)
            ]
            stock = sum(instance.markets[k].stock.m3.sum() for k in higher)
        stock += sum(m.mills.other_wood_m3 for m in markets if m.mills)
        if demand <= supply + stock:
            continue
        wanted = tr("demand in all is {m3:,.0f} m³", m3=demand)
        if name:
            wanted = tr("demand for {product} is {m3:,.0f} m³", product=name, m3=demand)
        limit = tr("The crews can cut at most {m3:,.0f} m³", m3=supply) if instance.crews else None
        if limit and lacks_wood:
            limit = tr("Only {m3:,.0f} m³ stands in reach of the crews", m3=supply)
        other = tr("There is {m3:,.0f} m³ in stock", m3=stock)
        if any(m.mills for m in markets):
            other = tr("There is {m3:,.0f} m³ in stock and on offer", m3=stock)
        yield finding_at(instance.scenario, "demand", None, None, sentences(wanted, limit, other))
