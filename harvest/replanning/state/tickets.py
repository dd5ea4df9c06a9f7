"""A weighbridge's tickets: those that come twice, and those that a later row takes back."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence

from harvest.model.facts import Haul

SAME_M3 = 0.005
MOST_REUSED = 0.25  # of the rows; past that, the numbers start again each day or each week


def start_again(hauls: Sequence[Haul]) -> bool:
    """Tell whether the same numbers come round on other days."""
    days = {(haul.ticket, haul.client, haul.date) for haul in hauls if haul.ticket and haul.m3 > 0}
    return len(days) - len({day[:2] for day in days}) > max(MOST_REUSED * len(days), 1)


def identity(hauls: Sequence[Haul]) -> Callable[[Haul], Hashable]:
    """Give what tells a row of one ticket from all others. A ticket may have a row for each product or stand."""
    by_day = start_again(hauls)
    return lambda haul: (haul.ticket, haul.client, haul.date if by_day else None, haul.stand, haul.product)


def repeats(hauls: Sequence[Haul]) -> dict[int, int]:
    """List the place of each row that a later one repeats, with that of the later.

    A reversal in between makes it new.
    """
    ticket_of, found = identity(hauls), {}
    last: dict[Hashable, int] = {}
    for place, haul in enumerate(hauls):
        if haul.ticket and haul.m3:
            earlier = last.get(ticket_of(haul))
            if earlier is not None and (hauls[earlier].m3 > 0) == (haul.m3 > 0):
                found[earlier] = place
            last[ticket_of(haul)] = place
    return found


def overruled(known: Sequence[Haul], given: Sequence[Haul]) -> list[bool]:
    """Tell, of each known row, whether its ticket is given again for that client, perhaps with another stand, day or
    volume.
    """
    ticket_of = identity([*{haul._replace(m3=1.0) for haul in (*known, *given) if haul.m3 > 0}])

    def whole_ticket(haul: Haul) -> Hashable:
        return ticket_of(haul._replace(stand="", product="")), haul.m3 < 0

    again = Counter(whole_ticket(haul) for haul in given if haul.ticket)
    reversed_now = {whole_ticket(haul._replace(m3=0.0)) for haul in given if haul.ticket and haul.m3 < 0}
    restated = {haul for haul in given if haul.ticket}
    return [
        whole_ticket(haul) in again and (haul in restated or whole_ticket(haul) not in reversed_now) for haul in known
    ]


def net_of_reversals(hauls: Sequence[Haul]) -> tuple[list[Haul], list[Haul]]:
    """Give the hauls less what rows below zero take back, and those of such rows that find too little to take back.

    A reversal takes from its own ticket; or else from the latest load of its size, and failing that from the latest.
    """
    net, unmatched, by_way = [haul for haul in hauls if haul.m3 >= 0], [], defaultdict(list)
    for place, haul in enumerate(net):
        if haul.logged:
            by_way[haul.stand, haul.product, haul.client].append(place)
    for reversal in (haul for haul in hauls if haul.m3 < 0):
        left, way = -reversal.m3, by_way[reversal.stand, reversal.product, reversal.client]
        own = [place for place in way if reversal.ticket and net[place].ticket == reversal.ticket]
        earlier = [place for place in reversed(own or way) if net[place].date <= reversal.date] or own
        for place in sorted(earlier, key=lambda place: abs(net[place].m3 + reversal.m3) > SAME_M3):
            taken = min(net[place].m3, left)
            net[place], left = net[place]._replace(m3=net[place].m3 - taken), left - taken
        if left > SAME_M3 and not any(not net[place].m3 for place in own):
            unmatched.append(reversal)
    return net, unmatched
