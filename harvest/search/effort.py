"""How a budget is shared out. A large problem gets one long anneal, cut into time windows across the cores; a small one
gets islands of several individuals, and most of the time for crossing and honing them."""

from dataclasses import dataclass

import numpy as np

from harvest.search.mutation import SCANS_A_SECOND, TRIALS_A_SECOND, Spell
from harvest.search.workshop import Workshop

FIRST_HEAT, LAST_HEAT = 0.15, 0.035  # of the founders' anneal, in days of cost
SMALL_FIRST_HEAT = 1.0
COLD = 0.008
JOBS_IN_A_WINDOW = 150  # with fewer, the moves that a window forbids cost more than sharing the work gains
TRIALS_TO_SETTLE = 12  # times jobs cubed: beyond this a longer anneal gains less than another individual
MOST_ON_AN_ISLAND = 8
FOUNDING_SHARE = 0.62
FINEST_NETWORK = 5_000  # nodes for one product; a larger network merges days
HONE_MOVES = 400  # priced for each job in one mutation, where the budget allows


@dataclass(frozen=True)
class Effort:
    jobs: int
    windows: int  # tasks that work on one individual at once
    islands: int
    island_size: int
    founding_share: float  # of the budget; the rest is evolution
    first_heat: float
    roam_period: int
    hone_seconds: float  # of one mutation
    hone_heat: float  # the most that one starts from
    hone_period: int

    def founding_heat(self, cooled: float) -> float:
        return self.first_heat * (LAST_HEAT / self.first_heat) ** min(cooled, 1)

    def mutation(self, seconds: float, rng: np.random.Generator) -> Spell:
        """One whole cooling from a random heat."""
        heat = float(np.exp(rng.uniform(np.log(min(0.02, self.hone_heat)), np.log(self.hone_heat))))
        return Spell("hone", seconds, (heat, COLD), period=self.hone_period)


def share_out(shop: Workshop, jobs: int, workers: int, seconds: float) -> Effort:
    days = shop.instance.days
    settle_seconds = TRIALS_TO_SETTLE * max(jobs, 25) ** 3 / TRIALS_A_SECOND
    windows = 1
    if settle_seconds > seconds / 4 and "windows" not in shop.without:
        windows = int(max(1, min(workers, jobs // JOBS_IN_A_WINDOW, days // 30)))
    islands = workers // windows
    island_size = int(np.clip(seconds / 3 / settle_seconds, 1, MOST_ON_AN_ISLAND))
    founding_share = float(np.clip(island_size * settle_seconds / seconds, 0.1, FOUNDING_SHARE))

    nodes = np.diff(shop.buyers.edges) * days
    period = (
        1
        if nodes.max() <= FINEST_NETWORK
        else int(np.clip(2.5 * nodes.max() / FINEST_NETWORK, 1, max(shop.shortest_life // 6, 1)))
    )
    # Both are fitted to the examples: pricing a move scans somewhat more nodes than a product's network has.
    move_seconds = (100 + float(((nodes / period) ** 1.2).sum())) / SCANS_A_SECOND
    loading_seconds = jobs * move_seconds * nodes.max() / period / FINEST_NETWORK
    evolution = seconds * (1 - founding_share)
    hone_seconds = min(HONE_MOVES * jobs * move_seconds, max(evolution / max(8, 3 * island_size), 3 * loading_seconds))
    depth = hone_seconds / move_seconds / (jobs / windows)  # moves priced for each job in one mutation
    if "network" in shop.without or evolution < 3 * loading_seconds:
        founding_share = 1.0
    return Effort(
        jobs=jobs,
        windows=windows,
        islands=islands,
        island_size=island_size,
        founding_share=0.0 if "estimate" in shop.without else founding_share,
        first_heat=float(np.clip(FIRST_HEAT * (200 / jobs) ** 0.7, FIRST_HEAT, SMALL_FIRST_HEAT)),
        roam_period=int(np.clip(shop.shortest_life // 12, 1 + days // 400, 4 + days // 400)),
        hone_seconds=max(hone_seconds, 0.002),
        hone_heat=float(np.clip(0.3 * (depth / HONE_MOVES) ** 0.6, 0.03, 0.3)),
        hone_period=period,
    )
