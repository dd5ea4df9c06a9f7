"""Where the local search may send a pile, beyond its own product's buyers.

It may go to the buyers of any product that it can become, for a fee. And a least stock to hand on is one more buyer,
who wants that much on the last day, takes whatever will still be good, and is short at the target's miss cost.
"""

from typing import Any, NamedTuple

import numpy as np

from harvest.model.instance import Instance
from harvest.model.rules.deliveries import Buyers, for_each_buyer
from harvest.model.rules.inlining import inlined
from harvest.model.rules.jobs import NEVER
from harvest.model.rules.roadside import leftover_cost
from harvest.model.rules.targets import ROADSIDE
from transport_solver.jit import Array

NONE = -1


class Outlets(NamedTuple):
    """Holds the local search's buyers: the real ones, and after a product's own, those that hand its stock on."""

    has_fees: bool  # or else each product has its real buyers, and no others
    span: Array  # [product, 2]: the range of buyers that holds all of its outlets, the same for all that share any
    becomes: Array  # [product, buyer]: the product that it goes as, or NONE
    fee: Array  # [product, buyer]: folded, for wood cut on day 0
    oldest: Array  # [product, buyer]: the earliest cut day that will do
    hands_on: Array  # by buyer: the period of its target, or NONE for a real one
    keeper: Array  # [stand, product]: the buyer that hands on what nobody takes, or NONE

    def widened(self, by_real_buyer: Array, fill: Any) -> Array:
        """Give an array a row for each buyer that hands stock on."""
        rows = np.empty((len(self.hands_on), *by_real_buyer.shape[1:]), by_real_buyer.dtype)
        rows[self.hands_on == NONE], rows[self.hands_on != NONE] = by_real_buyer, fill
        return rows


@inlined
def outlet_cost(outlets: Outlets, buyers: Buyers, product: int, stand: int, buyer: int, cut: int) -> float:
    """Give the folded cost of sending a m³ to a buyer, whatever the day; inf if it can never go there."""
    form = outlets.becomes[product, buyer]
    if form == NONE or cut < outlets.oldest[product, buyer]:
        return np.inf
    unfolded = (buyers.holding[product] - buyers.holding[form]) * max(cut, 0)
    return buyers.haul[stand, buyer] + outlets.fee[product, buyer] + unfolded


def list_outlets(instance: Instance, buyers: Buyers) -> tuple[Outlets, Buyers]:
    """Give the outlets, and the buyers as they number them. `buyers` may be by way."""
    targets, costs, products = instance.targets, instance.downgrades.cost[0], np.arange(len(instance.products))
    periods = _stock_to_hand_on(instance)
    takes = np.vstack(
        (for_each_buyer(buyers, np.eye(len(products), dtype=np.bool_)), targets.products[targets.target[periods]])
    )
    owner = takes.argmax(axis=1)
    order = np.argsort(owner, kind="stable")
    hands_on = np.append(np.full(len(buyers.demand), NONE), periods)[order]
    by_form = np.where(takes[order], costs[:, None], np.inf)  # [product, buyer, form]
    fee, form, is_stock = by_form.min(axis=2, initial=np.inf), by_form.argmin(axis=2), hands_on != NONE
    edges = np.searchsorted(owner[order], np.arange(len(products) + 1))
    counts = np.ones((len(instance.stands), len(order)), np.bool_)
    counts[:, is_stock] = targets.stands[targets.target[hands_on[is_stock]]].T
    kept_for = np.pad(
        np.where(is_stock & counts[:, None], fee, np.inf), ((0, 0), (0, 0), (1, 0)), constant_values=np.inf
    )
    outlets = Outlets(
        has_fees=bool(len(periods) or instance.downgrades.exist),
        span=_spans(edges, np.isfinite(fee)),
        becomes=np.where(np.isfinite(fee), form, NONE),
        fee=fee + is_stock * buyers.holding[form] * instance.days,
        oldest=np.where(is_stock, instance.days - buyers.shelf_life[form], -buyers.shelf_life[:, None]),
        hands_on=hands_on,
        keeper=kept_for.argmin(axis=2) + NONE,
    )
    if not outlets.has_fees:
        return outlets, buyers
    on_last_day, own = np.arange(instance.days) == instance.days - 1, hands_on[is_stock]
    haul = outlets.widened(buyers.haul.T, 0.0).T.copy()
    haul[: len(counts)][~counts] = np.inf
    return outlets, buyers._replace(
        edges=edges,
        demand=outlets.widened(buyers.demand, targets.limits[own, :1] * on_last_day),
        max_age=outlets.widened(buyers.max_age, NEVER),
        haul=haul,
        top_price=outlets.widened(buyers.top_price, targets.miss_cost[own, :1]),
        shortage=outlets.widened(buyers.shortage, targets.miss_cost[own, :1]),
        leftover=_least_leftover(instance, products[:, None], np.arange(instance.days)),
        stock_leftover=_least_leftover(instance, buyers.stock[:, 0], buyers.stock[:, 2]),
    )


def _stock_to_hand_on(instance: Instance) -> Array:
    """List the periods that ask for stock on the last night. A m³ has one buyer, so no two may count the same wood."""
    targets, chosen = instance.targets, list[int]()
    is_last = (targets.kind[targets.target] == ROADSIDE) & (targets.last == instance.days - 1)
    taken = np.zeros(instance.volume.shape, np.bool_)
    wanted = np.flatnonzero(is_last & (targets.miss_cost[:, 0] > 0) & (targets.limits[:, 0] > 0))
    for period in sorted(wanted.tolist(), key=lambda own: targets.products[targets.target[own]].sum()):
        counted = np.outer(targets.stands[targets.target[period]], targets.products[targets.target[period]])
        if not (counted & taken).any():
            chosen, taken = [*chosen, period], taken | counted
    return np.array(chosen, np.int64)


def _spans(edges: Array, reaches: Array) -> Array:
    """Give each product the least range of buyers that no pile reaches out of."""
    owner, begins = np.repeat(np.arange(len(edges) - 1), np.diff(edges)), np.ones(len(edges), np.bool_)
    for product, own in enumerate(reaches):
        begins[owner[own].min(initial=product) + 1 : owner[own].max(initial=product) + 1] = False
    group = np.cumsum(begins)[:-1]
    return np.column_stack((edges[begins][group - 1], edges[begins][group]))


def _least_leftover(instance: Instance, product: Array, cut: Array) -> Array:
    """Give the folded cost of leaving a m³, as whichever product makes that least."""
    buyers, forms = instance.buyers, range(len(instance.products))
    costs = [instance.downgrades.fee(product, form, cut) + leftover_cost(buyers, form, cut) for form in forms]
    return np.min(costs, axis=0) + buyers.holding[product] * np.maximum(cut, 0)
