"""Warnings: what is legal but will make a plan poor."""

from collections.abc import Iterator

import numpy as np

from harvest.errors import Finding, did_you_mean
from harvest.languages import tr
from harvest.model import fleet_checks, mill_checks, plausibility
from harvest.model.geography import Array
from harvest.model.instance import NEVER, NO_WALK, Instance, Market
from harvest.model.locks import earliest_job
from harvest.model.scenario import Scenario, date_of, finding_at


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
        *mill_checks.warnings(instance),
        *fleet_checks.warnings(instance),
        *unmeetable_demand(instance, first_cut),
    ]


def unmeetable_demand(instance: Instance, first_cut: Array | None = None) -> list[Finding]:
    first_cut = first_cutting_days(instance) if first_cut is None else first_cut
    return [*_demand_past_capacity(instance, first_cut), *_demand_out_of_reach(instance, first_cut)]


def first_cutting_days(instance: Instance) -> Array:
    """The first day on which some crew can start each stand, or NEVER."""
    first = np.full(len(instance.stands), NEVER)
    for stand in range(len(first)):
        for crew in np.flatnonzero(instance.duration[:, stand]):
            if instance.lock_crew[stand] in (-1, crew) and (job := earliest_job(instance, int(crew), stand, 0)):
                first[stand] = min(first[stand], job[0])
                if job[0] == instance.earliest[stand]:
                    break
    return first


def daily_capacity(instance: Instance) -> Array:
    """The most that all crews together could cut on each day."""
    return (instance.rate * (instance.duration > 0)).max(axis=1, initial=0) @ instance.works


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
        else:
            message = tr(
                "no crew can cut it: its earliest day, latest day and closures leave no room inside the horizon"
            )
            yield finding_at(scenario, "stands", stand, "stand", message)


def _idle_crews(instance: Instance) -> Iterator[Finding]:
    scenario = instance.scenario
    for crew in np.flatnonzero(~instance.duration.any(axis=1)).tolist():
        yield finding_at(scenario, "crews", crew, "crew", tr("has no rate for any stand's type, so it will stay idle"))
    types = {row["type"] for row in scenario.tables["stands"] if row["type"]}
    unrated = types - {row["type"] for row in scenario.tables["rates"]}
    for index, row in enumerate(scenario.tables["rates"]):
        if row["type"] not in types:
            hint = did_you_mean(row["type"], unrated) or did_you_mean(row["type"], types)
            yield finding_at(scenario, "rates", index, "type", tr("no stand has this type{hint}", hint=hint))


def _walks_of_unknown_length(instance: Instance) -> Iterator[Finding]:
    """A move with no known distance counts as 0 km, which would make it a free walk."""
    count, walkers = len(instance.stands), np.flatnonzero(instance.walk_km != NO_WALK)
    cuttable = np.count_nonzero(instance.duration[walkers], axis=0) > 0
    sources, targets = np.divmod(instance.move_keys, count)
    listed = np.bincount(sources[cuttable[targets] & (sources != targets)], minlength=count)
    unknown = np.flatnonzero(cuttable & np.isnan(instance.stand_points[:, 0]) & (listed < cuttable.sum() - 1))
    if len(unknown):
        message = tr(
            "{count:,} stand(s), such as {stand}, have no place and lack rows in moves, so moves to and from them "
            "count as 0 km and are all walked; give their places or distances",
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
    free = [index for index, row in enumerate(scenario.tables["rates"]) if not row["cost_per_day"]]
    if 0 < len(free) < len(scenario.tables["rates"]):
        yield finding_at(
            scenario,
            "rates",
            free[0],
            "cost_per_day",
            tr("cutting is free in {count:,} row(s), and in no other", count=len(free)),
        )


def _spoilt_stock(instance: Instance) -> Iterator[Finding]:
    scenario = instance.scenario
    life = {row["product"]: row["shelf_life_days"] for row in scenario.tables["products"]}
    rows = enumerate(scenario.tables["stock"])
    spoilt = {
        k: row["m3"] for k, row in rows if row["m3"] and (scenario.start - row["cut"]).days > life[row["product"]]
    }
    if spoilt:
        message = tr(
            "{spoilt:,.0f} m³ in {count:,} pile(s) is past its shelf life before the plan starts",
            spoilt=sum(spoilt.values()),
            count=len(spoilt),
        )
        yield finding_at(scenario, "stock", min(spoilt), "cut", message)


def _reachable_days(instance: Instance, product: int, buyer: int, first_cut: Array) -> Array:
    market, days = instance.markets[product], np.arange(instance.days)
    has_road = np.isfinite(market.haul_cost[:, buyer])
    stands = np.flatnonzero(has_road & (instance.volume[:, product] > 0))
    last_cut = np.minimum(instance.latest[stands], instance.days)
    reached = np.zeros(instance.days, np.bool_)
    for stand, first, last in (
        (stands, first_cut[stands], last_cut),
        (market.stock.stand, market.stock.day, market.stock.day),
    ):
        fresh = (days >= first[:, None] + market.min_age) & (days <= last[:, None] + market.max_age[buyer])
        reached |= (fresh & instance.road_open[stand] & has_road[stand, None]).any(axis=0)
    return reached & (market.max_age[buyer] >= market.min_age)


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
                message = tr(
                    "no wood can reach {demand:,.0f} m³ of {product} that {client} needs on {count} day(s) from {day} "
                    "to {other_day}: no stand or stock of the right age has an open road to it then",
                    demand=market.demand[buyer, days].sum(),
                    product=instance.products[product],
                    client=instance.clients[client],
                    count=len(days),
                    day=date_of(scenario, days[0]),
                    other_day=date_of(scenario, days[-1]),
                )
                yield finding_at(scenario, "demand", None, None, message)


def _demand_past_capacity(instance: Instance, first_cut: Array) -> Iterator[Finding]:
    cuttable = first_cut < NEVER
    checks: list[tuple[str, list[Market], float, str]] = [
        (tr("in all"), instance.markets, float(daily_capacity(instance).sum()), tr("the crews can cut"))
    ]
    for product, market in enumerate(instance.markets):
        standing = float(instance.volume[cuttable, product].sum())
        fastest = (instance.rate * (instance.share[:, product] * cuttable)).max(axis=1, initial=0)
        output = float(fastest @ instance.works.sum(axis=1))
        if standing < output or len(instance.markets) > 1:
            limit = tr("stands in reach of the crews") if standing < output else tr("the crews can cut")
            checks.append(
                (tr("for {product}", product=instance.products[product]), [market], min(standing, output), limit)
            )
    for what, markets, supply, limit in checks:
        demand, stock = sum(m.demand.sum() for m in markets), sum(m.stock.m3.sum() for m in markets)
        stock += sum(m.mills.other_wood_m3 for m in markets if m.mills)
        of = tr("of stock and offers") if any(m.mills for m in markets) else tr("of stock")
        if demand > stock and not instance.crews:
            message = tr(
                "demand {what} is {demand:,.0f} m³, more than the {stock:,.0f} m³ {of}",
                what=what,
                demand=demand,
                stock=stock,
                of=of,
            )
            yield finding_at(instance.scenario, "demand", None, None, message)
        elif demand > supply + stock:
            message = tr(
                "demand {what} is {demand:,.0f} m³, more than the {supply:,.0f} m³ that {limit}",
                what=what,
                demand=demand,
                supply=supply,
                limit=limit,
            )
            yield finding_at(
                instance.scenario,
                "demand",
                None,
                None,
                tr("{message} plus {stock:,.0f} m³ {of}", message=message, stock=stock, of=of),
            )
