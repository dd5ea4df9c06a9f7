"""Share a stand's deliveries out among its piles again, so that the oldest goes first. No cost changes."""

import numpy as np

from harvest.evaluation.settled import Settled
from harvest.model.instance import Piles
from harvest.model.rules.deliveries import Buyers, is_of_age

TRIFLE_M3 = 1e-7


def oldest_piles_first(buyers: Buyers, product: int, piles: Piles, whole: Settled, since: int) -> Settled:
    """Share deliveries out among piles, oldest first.

    Each pile gives as much as before. With the days in order, the oldest pile that will do is never wrong.
    """
    own, stand = whole.day >= since, piles.stand[whole.pile]
    left = np.bincount(whole.pile[own], whole.m3[own], len(piles.m3))
    at_stand = {k: np.unique(whole.pile[own & (stand == k)]) for k in np.unique(stand[own])}
    at_stand = {k: found[np.argsort(piles.day[found], kind="stable")] for k, found in at_stand.items()}
    rows: dict[tuple[int, int, int], float] = {}
    for k in np.flatnonzero(own)[np.argsort(whole.day[own], kind="stable")]:
        buyer, day, wanted, candidates = whole.buyer[k], whole.day[k], whole.m3[k], at_stand[stand[k]]
        fits = is_of_age(buyers, product, stand[k], buyers.edges[product] + buyer, piles.day[candidates], day)
        for pile in candidates[fits & (left[candidates] > TRIFLE_M3)]:
            taken = min(left[pile], wanted)
            rows[pile, buyer, day] = rows.get((pile, buyer, day), 0.0) + taken
            left[pile], wanted = left[pile] - taken, wanted - taken
            if wanted <= TRIFLE_M3:
                break
    columns = (*np.array(list(rows), np.int64).reshape(-1, 3).T, np.array(list(rows.values()), float))
    joined = (np.concatenate((old[~own], new)) for old, new in zip(whole[1:5], columns, strict=True))
    return Settled(whole.until, *joined, whole.carried)  # type: ignore[call-arg]
