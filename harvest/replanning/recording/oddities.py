"""Question facts that cannot be quite right in themselves. They count all the same."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from harvest.errors import Finding
from harvest.files.logs import Log
from harvest.languages import tr
from harvest.model.facts import Past
from harvest.model.scenario import Row
from harvest.replanning.recording.cross_checks import NOTICEABLE_M3
from harvest.replanning.recording.reported import MOST_LEFT
from harvest.replanning.state.inventory import Inventory

MOST_OVERRUN = 1.3  # of a stand's volume
MOST_DAYS_WORK = 10  # in one row; a week's row is no surprise
Place = tuple[str, int]  # a file and a row


def in_rows(past: Past, label: str, rows: Iterable[tuple[Row, int]]) -> Iterator[Finding]:
    """Warn of rows of cutting that the crew could hardly have done, or that have no product."""
    tables, whole = past.scenario.tables, past.whole_volumes()
    kinds = {row["stand"]: row["type"] for row in tables["stands"]}
    rates = {(row["crew"], row["type"]): row["m3_per_day"] for row in tables["rates"]}
    said = set()
    for row, number in rows:
        stand, crew, m3 = row["stand"], row["crew"], row["m3"]
        rate, message = rates.get((crew, kinds[stand])), None
        if m3 and not row["product"] and not any(whole[stand].values()):
            message = tr(
                "{stand} has no volumes to tell its products by, so this wood is left out; give its product",
                stand=stand,
            )
        elif rate is None:
            message = tr(
                "{crew} has no rate for {stand}. Its wood counts, but the crew cannot be planned to go on",
                crew=crew,
                stand=stand,
            )
        elif row["date"] and m3 > MOST_DAYS_WORK * rate:
            message = tr(
                "{m3:,.0f} m³ in one row is {days:,.0f} days' work for {crew}; it counts all the same",
                m3=m3,
                days=m3 / rate,
                crew=crew,
            )
        if message and message not in said:
            said.add(message)
            yield Finding(message, label, number)


def in_stands(past: Past, inventory: Inventory, cut_at: Mapping[str, Place]) -> Iterator[Finding]:
    """Warn of stands that gave far more than their volume, or were finished with much of it uncut."""
    for stand, place in cut_at.items():
        whole, cut, standing, _ = inventory.stands[stand]
        if whole and cut > MOST_OVERRUN * whole:
            yield Finding(
                tr(
                    "{cut:,.0f} m³ from {stand} is {times:,.1f} times its volume of {whole:,.0f} m³. It is taken "
                    "as finished, and all of that wood as cut",
                    cut=cut,
                    stand=stand,
                    times=cut / whole,
                    whole=whole,
                ),
                *place,
            )
        elif not standing and whole - cut > MOST_LEFT * whole and stand not in past.retired:
            yield Finding(
                tr(
                    "{stand} is finished with {uncut:,.0f} of its {whole:,.0f} m³ uncut, which is written off. To "
                    'plan the rest again, give no end and write "left" under finished',
                    stand=stand,
                    uncut=whole - cut,
                    whole=whole,
                ),
                *place,
            )


def not_mentioned(planned: Past, past: Past, inventory: Inventory, table: Log) -> Iterator[Finding]:
    """Warn of what was taken as cut, and now is not."""
    since = past.mornings[-2]
    mentioned, kept = {row["stand"] for row in table.rows}, set(past.cuts)
    logged_since = {cut.stand for cut in past.cuts if cut.date >= since}
    is_log, gone = any(row["date"] for row in table.rows), defaultdict(list)
    for cut in planned.cuts:
        named = cut.stand in (logged_since if is_log and cut.date >= since else mentioned)
        if cut.m3 and not cut.logged and cut not in kept and not named:
            gone[cut.stand].append(cut)
    for stand, cuts in gone.items():
        if standing := inventory.stands[stand].standing_m3:
            last, m3 = cuts[-1], sum(cut.m3 for cut in cuts)
            yield Finding(
                (
                    tr(
                        "{stand} was planned as finished on {date}, with {m3:,.0f} m³, and no row says so. It is "
                        "taken to have {standing:,.0f} m³ standing",
                        standing=standing,
                        stand=stand,
                        m3=m3,
                        date=last.date,
                    )
                    if last.finished
                    else tr(
                        "{stand} was planned as cut from {date}, with {m3:,.0f} m³, and no row says so. It is "
                        "taken to have {standing:,.0f} m³ standing",
                        standing=standing,
                        stand=stand,
                        m3=m3,
                        date=cuts[0].date,
                    )
                ),
                table.label,
            )


def in_stock(inventory: Inventory, hauled_at: Mapping[tuple[str, str], Place]) -> Iterator[Finding]:
    """Warn of more wood hauled than was there."""
    for (stand, product), m3 in inventory.roadside.owed.items():
        if m3 > NOTICEABLE_M3 and (place := hauled_at.get((stand, product))):
            message = tr(
                "{m3:,.1f} m³ more {product} was hauled from {stand} than was there; its stock is taken as 0",
                m3=m3,
                product=product,
                stand=stand,
            )
            yield Finding(message, *place)
