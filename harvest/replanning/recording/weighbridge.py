"""A weighbridge's tickets: repeated, void and reversed ones."""

from collections.abc import Iterable, Sequence

from harvest.errors import Finding, InputError
from harvest.files.logs import Log
from harvest.languages import mark, sentences, tr, trn
from harvest.model.facts import Haul
from harvest.model.scenario import Row
from harvest.replanning.state import tickets

MOST_NAMED = 5


def leave_out_repeats(table: Log) -> list[Finding]:
    """Leave out the tickets that are there twice, and name them."""
    hauls, warnings = list(map(haul_of, table.rows)), []
    repeats = tickets.repeats(hauls)
    for earlier, later in list(repeats.items())[:MOST_NAMED]:
        names = {"ticket": hauls[earlier].ticket, "row": table.numbers[earlier]}
        message = tr("ticket {ticket} is also in row {row}, and is not counted twice", **names)
        if hauls[earlier] != hauls[later]:
            message = sentences(message, tr("That row differs, and this one holds"))
        warnings.append(Finding(message, table.label, table.numbers[later]))
    if len(repeats) > MOST_NAMED:
        more = trn(
            "{count:,} more ticket is there twice, and counts once",
            "{count:,} more tickets are there twice, and count once",
            count=len(repeats) - MOST_NAMED,
        )
        warnings.append(Finding(more, table.label))
    seen: dict[tuple[object, ...], int] = {}
    for place, haul in ((place, haul) for place, haul in enumerate(hauls) if haul.ticket and place not in repeats):
        keys = ((haul.ticket, haul.date, haul.m3, *own) for own in ([haul.client], [haul.stand, haul.product]))
        if (first := min(seen.setdefault(key, place) for key in keys)) != place:
            message = tr(
                mark("ticket {ticket} is also in row {row} with another stand or product; both count")
                if hauls[first].client == haul.client
                else mark("ticket {ticket} is also in row {row} with another client; both count"),
                ticket=haul.ticket,
                row=table.numbers[first],
            )
            warnings.append(Finding(message, table.label, table.numbers[place]))
    table.leave_out({table.numbers[place] for place in repeats}, tr("repeated"))
    return warnings


def leave_out_cancelled(table: Log) -> None:
    """Leave out the loads that a void row calls off.

    A void row may come after the load that it calls off. One that comes before was only written again.
    """
    last = {_ticket_of(row): number for number, row in table.void if row.get("ticket")}
    rows = zip(table.rows, table.numbers, strict=True)
    is_reused = tickets.start_again(list(map(haul_of, table.rows)))
    days = {(*_ticket_of(row), row.get("date")) for _, row in table.void}
    table.leave_out(
        {
            n
            for r, n in rows
            if r["m3"] > 0 and n < last.get(_ticket_of(r), 0) and (not is_reused or (*_ticket_of(r), r["date"]) in days)
        },
        tr("void"),
    )


def voided(table: Log, given: Sequence[Haul], earlier: Sequence[Haul]) -> list[Haul]:
    """Give the void tickets that must be kept.

    A void ticket stays, with no volume, if an earlier log counted it or a reversal would take it back again.
    """
    counted, stays = {(haul.ticket, haul.client) for haul in given if haul.m3 > 0}, []
    known = [haul for haul in earlier if haul.ticket and haul.m3 >= 0]
    is_reused, numbers = tickets.start_again(known), {(haul.ticket, haul.client) for haul in known} | counted
    reversals = [haul for haul in given if haul.m3 < 0 and haul.ticket and (haul.ticket, haul.client) not in numbers]
    for _, row in (pair for pair in table.void if pair[1].get("ticket") and _ticket_of(pair[1]) not in counted):
        stays += [
            h for h in known if (h.ticket, h.client) == _ticket_of(row) and (not is_reused or h.date == row.get("date"))
        ]
        way = row.get("stand"), row.get("client"), -(row.get("m3") or 0)
        own = [h for h in reversals if h.ticket == row["ticket"] or (h.stand, h.client, h.m3) == way][:1]
        stays += own
        reversals = [haul for haul in reversals if haul not in own]
    return [haul._replace(m3=0.0) for haul in stays]


def refuse_bare_reversals(table: Log, unmatched: Iterable[Haul]) -> None:
    """Refuse the rows below zero that took back no load."""
    bare = {haul._replace(order=None) for haul in unmatched}
    message = tr("is below zero, and there is no such load before it to take back")
    rows = zip(map(haul_of, table.rows), table.numbers, strict=True)
    if errors := [
        Finding(message, table.label, n, "m3", f"{h.m3:g}") for h, n in rows if h._replace(order=None) in bare
    ]:
        raise InputError(errors)


def haul_of(row: Row) -> Haul:
    date, stand, product, client, order, m3 = (row[name] for name in Haul._fields[:6])
    return Haul(date, stand, product, client, order, m3, None, row["origin"], row["ticket"])


def _ticket_of(row: Row) -> tuple[str | None, str | None]:
    return row.get("ticket"), row.get("client")
