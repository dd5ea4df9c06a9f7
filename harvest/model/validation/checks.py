"""Errors that show only when rows and tables are read together."""

from collections.abc import Collection, Iterator
from datetime import date

import numpy as np

from harvest.errors import MOST_FINDINGS_SHOWN, Finding, InputError, did_you_mean
from harvest.languages import formatted, tr
from harvest.model.geography import PLACED_TABLES
from harvest.model.instance import Instance
from harvest.model.rules.deliveries import oldest_taken
from harvest.model.scenario import Scenario, date_of, finding_at, ids_of, row_number
from harvest.model.schedules.locks import locked_jobs
from harvest.model.schema import TABLES, key_of, referred_table
from harvest.model.validation import farm_checks, fleet_checks, mill_checks, target_checks, wood_checks

MOST_ROWS = {"stands": 20_000, "crews": 500, "clients": 500, "products": 50, "carriers": 100}
MOST_ROUTES = 20_000_000  # crews × days × client-product pairs: the bands of the transport problem
MOST_STAND_DAYS = 40_000_000  # stands × days × products
MOST_LINK_DAYS = 500_000


def size_errors(scenario: Scenario) -> Iterator[Finding]:
    tables = scenario.tables
    count = {name: len(rows) for name, rows in tables.items()}
    for name, most in MOST_ROWS.items():
        if count[name] > most:
            yield finding_at(
                scenario,
                name,
                None,
                None,
                tr("{count:,} {name} is past the limit of {most:,}", count=count[name], name=name, most=most),
            )
    pairs = len({(row.get("client"), row.get("product")) for row in (*tables["demand"], *tables["yards"])})
    pairs += count["products"] + count["orders"]
    offers = {(row.get("supplier"), row.get("client"), row.get("product")) for row in tables["purchases"]}
    linked = count["yards"] + count["orders"] + len(offers) + count["transfers"]
    for what, size, most in (
        (
            tr("crews × days × client-product pairs"),
            (count["crews"] * scenario.days + count["stock"] + count["stands"] * scenario.settings["part_days"])
            * pairs,
            MOST_ROUTES,
        ),
        (tr("stands × days × products"), count["stands"] * scenario.days * count["products"], MOST_STAND_DAYS),
        (tr("days × yards, orders, suppliers' offers and transfers"), linked * scenario.days, MOST_LINK_DAYS),
        (tr("targets × days"), count["targets"] * scenario.days, MOST_LINK_DAYS),
    ):
        if size > most:
            yield Finding(
                tr(
                    "the problem is too large: {what} is {size:,}, past the limit of {most:,}; plan fewer days",
                    what=what,
                    size=size,
                    most=most,
                )
            )


def row_errors(scenario: Scenario, unread: Collection[str]) -> Iterator[tuple[str, int, Finding]]:
    """List each error with its table and row index. Cells that could not be read are absent from their rows."""
    by_topic = farm_checks.row_errors, wood_checks.row_errors, target_checks.row_errors
    others = (check(scenario) for check in (_duplicates, _bad_ranges, _bad_places, _missing_types, *by_topic))
    for check in (_unknown_ids(scenario, unread), *others):
        for table, index, column, message in check:
            yield table, index, finding_at(scenario, table, index, column, message)


def plan_errors(instance: Instance, all_rows_sound: bool) -> Iterator[Finding]:
    yield from _demand_conflicts(instance)
    yield from mill_checks.errors(instance)
    if all_rows_sound:
        yield from _missing_hauls(instance)
        yield from fleet_checks.errors(instance)
        yield from target_checks.errors(instance)
    try:
        locked_jobs(instance)
    except InputError as error:
        yield from error.findings


Fault = tuple[str, int, str, str]


def _unknown_ids(scenario: Scenario, unread: Collection[str]) -> Iterator[Fault]:
    known = {name: set(ids_of(scenario, name)) for name in (*MOST_ROWS, "blocks")}
    unread = {*unread, *["blocks"] * ("stands" in unread)}
    hints = 0
    for name, table in TABLES.items():
        for column in (column for column in table.columns if column.refers or column.name == "id"):
            for index, row in enumerate(scenario.tables[name]):
                target, value = referred_table(column, row), row.get(column.name)
                if target and target not in unread and value is not None and value not in known[target]:
                    hints += len(known[target])
                    hint = did_you_mean(value, known[target]) if hints < 100_000 else ""
                    yield (
                        name,
                        index,
                        column.name,
                        tr(
                            "expected a {kind} that is listed in {table}{hint}",
                            kind=tr(target[:-1]),
                            table="stands" if target == "blocks" else target,
                            hint=hint,
                        ),
                    )


def _duplicates(scenario: Scenario) -> Iterator[Fault]:
    for name, table in TABLES.items():
        first: dict[tuple[object, ...], int] = {}
        for index, row in enumerate(scenario.tables[name] if table.key else ()):
            key = key_of(table, row)
            if None not in key and first.setdefault(key, index) != index:
                earlier, what = row_number(scenario, name, first[key]), tr(" and ").join(table.key)
                yield (
                    name,
                    index,
                    table.key[0],
                    tr(
                        "duplicate of row {earlier}; expected each {what} to be listed once", earlier=earlier, what=what
                    ),
                )


def _bad_ranges(scenario: Scenario) -> Iterator[Fault]:
    for name, low, high in (
        ("demand", "from", "to"),
        ("closures", "from", "to"),
        ("seasons", "from", "to"),
        ("orders", "from", "to"),
        ("purchases", "from", "to"),
        ("demand", "m3_per_day", "max_m3_per_day"),
        ("fleet_changes", "from", "to"),
        ("carriers", "min_trucks", "trucks"),
        ("blends", "min", "max"),
        ("targets", "min", "max"),
        ("targets", "from", "to"),
        ("yards", "opening_m3", "max_m3"),
        ("stands", "earliest", "latest"),
        ("products", "min_age_days", "shelf_life_days"),
    ):
        for index, row in enumerate(scenario.tables[name]):
            if row.get(low) is not None and row.get(high) is not None and row[high] < row[low]:
                least = formatted(row[low], ".12g") if isinstance(row[low], float) else row[low]
                beyond = tr("later") if isinstance(row[low], date) else tr("more")
                yield (
                    name,
                    index,
                    high,
                    tr("expected {least} (its {low}) or {beyond}", least=least, low=low, beyond=beyond),
                )
    start = scenario.settings.get("start")
    for index, row in enumerate(scenario.tables["stock"]):
        if start and row.get("cut") and row["cut"] >= start:
            yield "stock", index, "cut", tr("expected a day before the plan starts on {start}", start=start)
    for index, row in enumerate(scenario.tables["hauls"]):
        if row.get("km", 0) is None and row.get("cost_per_m3", 0) is None:
            yield "hauls", index, "km", tr("is blank; expected a distance, or none for no road")


def _missing_types(scenario: Scenario) -> Iterator[Fault]:
    standing = {row.get("stand") for row in scenario.tables["volumes"] if row.get("m3")}
    for index, row in enumerate(scenario.tables["stands"] if scenario.tables["crews"] else ()):
        if row.get("type", "") is None and row.get("stand") in standing:
            yield "stands", index, "type", tr("is blank; expected a type, since the stand has wood to cut")


def _bad_places(scenario: Scenario) -> Iterator[Fault]:
    first_kind = None
    for name in PLACED_TABLES:
        for index, row in enumerate(scenario.tables[name]):
            for pair in (("x_km", "y_km"), ("lat", "lon")):
                blank = [column for column in pair if row.get(column, 0) is None]
                if len(blank) == 1:
                    yield (
                        name,
                        index,
                        blank[0],
                        tr("is blank; a place needs both {first} and {second}", first=pair[0], second=pair[1]),
                    )
                elif not blank and (first_kind := first_kind or pair) != pair:
                    yield (
                        name,
                        index,
                        pair[0],
                        tr(
                            "expected one kind of place throughout; others use {names}",
                            names=", ".join(first_kind or pair),
                        ),
                    )


def _demand_conflicts(instance: Instance) -> Iterator[Finding]:
    scenario = instance.scenario
    rows = scenario.tables["demand"]
    covering: dict[tuple[str, str], np.ndarray] = {}
    for index, row in enumerate(rows):
        shelf_life = instance.markets[instance.product_index[row["product"]]].shelf_life
        owners, days = (
            covering.setdefault((row["client"], row["product"]), np.full(instance.days, -1)),
            instance.demand_days(row),
        )
        for other in sorted(set(owners[days].tolist()) - {-1}):
            differing = [name for name in ("shortage_cost", "price_per_m3") if rows[other][name] != row[name]]
            differing += ["max_age_days"] * (oldest_taken([rows[other]], shelf_life) != oldest_taken([row], shelf_life))
            if differing:
                when = date_of(scenario, days[owners[days] == other][0])
                message = tr(
                    "row {row} also covers {client} and {product} on {when}; rows that overlap must agree on "
                    "shortage_cost and max_age_days, and on any price",
                    row=row_number(scenario, "demand", other),
                    client=row["client"],
                    product=row["product"],
                    when=when,
                )
                yield finding_at(scenario, "demand", index, differing[0], message)
                break
        owners[days] = index


def _missing_hauls(instance: Instance) -> Iterator[Finding]:
    missing, clients = instance.possible_hauls() & np.isnan(instance.haul_cost), ids_of(instance.scenario, "clients")
    for stand in np.flatnonzero(missing.any(axis=1))[: MOST_FINDINGS_SHOWN + 1]:
        names = ", ".join(clients[client] for client in np.flatnonzero(missing[stand]))
        message = tr("no distance to {names}; expected a place for both ends, or a row in hauls", names=names)
        yield finding_at(instance.scenario, "stands", int(stand), "stand", message)
