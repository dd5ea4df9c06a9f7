"""Rule 27: what a pile may become, and at what cost."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from harvest.model.geography import Array
from harvest.model.scenario import Scenario, ids_of


class Downgrades(NamedTuple):
    """Holds the cheapest chain of downgrades between any two products.

    Stock cannot pass through a product as which it had spoilt before the first day. So there is a table for each number
    of products that a pile has outlived by then; row 0 is for all that the plan cuts.
    """

    step_cost: Array  # [from, to]: as listed; inf where there is none
    lives: Array  # the shelf lives, sorted
    cost: Array  # [outlived, from, to]: 0 to stay as it is
    first_step: Array  # [outlived, from, to]: the product that it becomes first

    @property
    def exist(self) -> bool:
        return bool(np.isfinite(self.step_cost).any())

    def outlived(self, cut: Any) -> Any:
        """Count the products as which wood of that day had spoilt before the first day."""
        return np.searchsorted(self.lives, -cut)

    def fee(self, source: Any, target: Any, cut: Any) -> Any:
        """Price the downgrading of one m³: inf where it cannot be done. It takes arrays that broadcast."""
        return self.cost[self.outlived(cut), source, target]

    def forms_of(self, product: int) -> list[int]:
        """List the product itself, and then all that it can become."""
        return [product, *(int(k) for k in np.flatnonzero(np.isfinite(self.cost[0, product])) if k != product)]

    def steps(self, source: int, target: int, cut: int) -> Iterator[tuple[int, int]]:
        """Give the listed downgrades by which a pile goes from one product to another."""
        while source != target:
            following = int(self.first_step[self.outlived(cut), source, target])
            yield source, following
            source = following


def downgrades_in(scenario: Scenario) -> Downgrades:
    """Find the cheapest chains, by the method of Floyd and Warshall."""
    names, shelf_life = (
        ids_of(scenario, "products"),
        np.array([row["shelf_life_days"] for row in scenario.tables["products"]]),
    )
    step_cost = np.full((len(names), len(names)), np.inf)
    for row in scenario.tables["downgrades"]:
        step_cost[names.index(row["from"]), names.index(row["to"])] = row["cost_per_m3"]
    lives, products = np.sort(shelf_life), np.arange(len(shelf_life))
    is_good = shelf_life > np.append(-1, lives)[:, None]
    cost = np.where(is_good[:, :, None], step_cost, np.inf)
    cost[:, products, products] = 0
    first_step = np.broadcast_to(products, cost.shape)
    for middle in products:
        through = cost[:, :, middle, None] + cost[:, None, middle]
        first_step, cost = (
            np.where(through < cost, first_step[:, :, middle, None], first_step),
            np.minimum(through, cost),
        )
    return Downgrades(step_cost, lives, cost, first_step)
