"""The loaders' part of a dispatch's program: where they stand, in how many blocks, and the wood that they leave."""

import numpy as np

from harvest.dispatching.flows import Flows
from harvest.dispatching.lanes import Lanes, Places
from harvest.evaluation.highs import Builder
from harvest.model.geography import Array
from harvest.model.rules.fleet import is_left_behind
from harvest.model.rules.roadside import leftover_until


class Loaders:
    """Adds rules 18, 32 and 33 to a program.

    `limit_rows` are by carrier and day. `need_rows` are by option that needs a loader, and `cut_rows` hold only for
    the fleet as it is.
    """

    def __init__(self, build: Builder, lanes: Lanes, loads: Array, wood: Flows) -> None:
        self._build, self._loads, self._wood = build, loads, wood
        self.problem, self.options = lanes.problem, lanes.options
        self.places = self._add_places()
        self.cut_rows = self._add_blocks()
        self._add_leaving()

    def _add_places(self) -> Places:
        build, options, fleet, window = self._build, self.options, self.problem.fleet, self.problem.window
        own, stands, days = fleet.places_loaders()[options.carrier], len(self.problem.instance.stands), len(window)
        pairs, place = np.unique((options.carrier * stands + options.stand)[own], return_inverse=True)
        carrier, stand = np.divmod(pairs, stands)
        there = build.columns(np.zeros(len(pairs) * days), 1.0, whole=True).reshape(-1, days)
        arrives = build.columns(np.repeat(fleet.move_cost[carrier], days), 1.0).reshape(-1, days)
        moves = build.rows(np.zeros(there.size)).reshape(-1, days)
        for rows, columns, sign in ((moves, there, 1), (moves[:, 1:], there[:, :-1], -1), (moves, arrives, -1)):
            build.put(rows.ravel(), columns.ravel(), sign)
        self.limit_rows = build.rows(np.repeat(fleet.loaders, days)).reshape(-1, days)
        build.put(self.limit_rows[carrier].ravel(), there.ravel(), 1)

        needed = there[place, options.day[own] - window.start]
        self.need_rows = rows = build.rows(np.zeros(len(needed)))
        build.put(rows, self._loads[own], 1)
        build.put(rows, needed, -options.most[own])
        of_option = np.full(len(own), -1)
        of_option[own] = place
        return Places(carrier, stand, there, arrives, of_option)

    def _add_blocks(self) -> Array:
        """Add rule 32. A carrier's being in a block need not be whole, since its loaders' places are."""
        build, options, places, fleet = self._build, self.options, self.places, self.problem.fleet
        window, days, sites = self.problem.window, len(self.problem.window), int(fleet.site.max(initial=0)) + 1
        own = np.flatnonzero(fleet.max_blocks[places.carrier] < fleet.loaders[places.carrier])
        pairs, pair = np.unique(places.carrier[own] * sites + fleet.site[places.stand[own]], return_inverse=True)
        carrier, there = pairs // sites, places.stands_there[own]
        inside = build.columns(np.zeros(len(pairs) * days), 1.0).reshape(-1, days)
        limited, place = np.unique(carrier, return_inverse=True)
        limits = build.rows(np.repeat(fleet.max_blocks[limited], days)).reshape(-1, days)
        build.put(limits[place].ravel(), inside.ravel(), 1)
        rows = build.rows(np.zeros(there.size))
        build.put(rows, there.ravel(), 1)
        build.put(rows, inside[pair].ravel(), -1)

        # A block gets a share of the fleet's hours and loaders only as far as the carrier is in it.
        hours, loaders = (build.rows(np.zeros(inside.size)).reshape(-1, days) for _ in range(2))
        pair_of = np.full(len(places.carrier) + 1, -1)
        pair_of[own] = pair
        option = np.flatnonzero(pair_of[places.of_option] >= 0)
        at = pair_of[places.of_option[option]], options.day[option] - window.start
        build.put(hours[at], self._loads[option], options.hours[option])
        build.put(hours.ravel(), inside.ravel(), -fleet.hours[carrier][:, window].ravel())
        build.put(loaders[pair].ravel(), there.ravel(), 1)
        most = np.minimum(fleet.loaders[carrier], np.bincount(pair, minlength=len(pairs)))
        build.put(loaders.ravel(), inside.ravel(), -np.repeat(most, days))
        return np.append(hours, loaders)

    def _add_leaving(self) -> None:
        """Add rule 33.

        What a pile keeps past the program may yet be downgraded, and would then be ready on other days. The bound
        counts it only where it is ready as every product that it can be. The search takes it to stay as it is until
        it would spoil.
        """
        problem, fleet, piles = self.problem, self.problem.fleet, self.problem.piles
        if not len(places := np.flatnonzero(fleet.leave_cost[self.places.carrier] > 0)) or len(problem.window) < 2:
            return
        buyers, mornings = problem.instance.buyers, np.array(problem.window[1:])
        products = np.arange(len(problem.networks))[:, None]
        ready = is_left_behind(buyers, products[..., None], piles.stand[:, None], piles.day[:, None], mornings)
        can_be = np.isfinite(problem.instance.downgrades.fee(piles.product, products, piles.day))[..., None]
        surely, perhaps = (ready | ~can_be).all(axis=0), (ready & can_be).any(axis=0)
        has_spoilt = leftover_until(buyers, piles.product, piles.day)[:, None] < mornings
        likely = np.where(has_spoilt, perhaps, ready[piles.product, np.arange(len(piles.m3))])
        cost = np.repeat(fleet.leave_cost[self.places.carrier[places]], len(mornings))
        left = self._add_left(places, ready, surely, perhaps, cost)
        if (likely != surely).any():
            self._wood.cautions += [(left, -cost), (self._add_left(places, ready, likely, perhaps, 0 * cost), cost)]

    def _add_left(self, places: Array, ready: Array, kept: Array, perhaps: Array, cost: Array) -> Array:
        """Add a column for the m³ that each place's loader leaves on each morning but the first.

        `ready` is by product, pile and morning. `kept` says the same of wood that the program does not haul, and
        `perhaps` of any wood of the pile.
        """
        build, piles, mornings = self._build, self.problem.piles, np.array(self.problem.window[1:])
        stands, stand_of = np.unique(self.places.stand[places], return_inverse=True)
        lying, most = np.zeros((2, len(self.problem.instance.stands), len(mornings)))
        for total, counts in ((lying, kept), (most, perhaps)):
            np.add.at(total, piles.stand, piles.m3[:, None] * counts)

        # Each morning's stock is stated from the last, which keeps the rows short.
        change = np.diff(lying[stands], prepend=0).ravel()
        stock = build.columns(np.zeros(len(change))).reshape(len(stands), -1)
        balances = build.rows(change, change).reshape(stock.shape)
        build.put(balances.ravel(), stock.ravel(), 1)
        build.put(balances[:, 1:].ravel(), stock[:, :-1].ravel(), -1)
        for product, flow in enumerate(self._wood.by_product):
            own = np.flatnonzero(np.isin(piles.stand[flow.arcs.pile], stands))
            pile = flow.arcs.pile[own]
            counted = 1.0 * (ready[product, pile] & (flow.arcs.day[own, None] >= mornings)) - kept[pile]
            arc, morning = np.nonzero(steps := np.diff(counted, prepend=0))
            rows = balances[np.searchsorted(stands, piles.stand[pile[arc]]), morning]
            build.put(rows, flow.columns[own[arc]], -steps[arc, morning])

        there, most = self.places.stands_there[places], most[stands][stand_of].ravel()
        left, rows = build.columns(cost), build.rows(most)
        for columns, value in ((stock[stand_of], 1), (there[:, :-1], most), (there[:, 1:], -most), (left, -1)):
            build.put(rows, columns.ravel(), value)
        return left
