"""Each product's supply against its demand over the whole horizon, which draws the estimate to cut enough stands.

A schedule that is a stand short lacks a little wood in every month, and one more stand brings a lot of wood in one. In
the buyers' ledgers that first costs more than it saves, so an anneal would never take it. Here it pays at once, and
other moves then spread the wood. The pull fades as the estimate stiffens, since it is no true cost.
"""

from typing import Any, NamedTuple

import numpy as np

from harvest.search.problem import SearchProblem
from transport_solver.jit import Array, smooth_step, step

ACCOUNT = np.dtype([(name, np.float64) for name in ("m3", "trial", "leeway", "lack_cost", "excess_cost")])
WORTH_MEETING = 0.25  # of the unit cost: where a lack costs less than this, it may be right to go short


class Balance(NamedTuple):
    accounts: Array  # by product
    counted: Array  # [product, period]: the share of its supply and demand that counts


def make_balance(problem: SearchProblem, inflow: Array, lack: Array, excess: Array, stiffness: float) -> Balance:
    """Start from an `inflow` by product and period, in which a m³ of `lack` or `excess` truly costs so much."""
    params, accounts = problem.params.estimate, np.zeros(len(inflow), ACCOUNT)
    counted = np.clip(lack / (WORTH_MEETING * problem.unit_cost), 0, 1)
    accounts["m3"] = (counted * inflow).sum(axis=1)
    accounts["leeway"] = params.leeway * problem.instance.volume.sum(axis=0) / max(len(problem.instance.stands), 1)
    accounts["lack_cost"] = pull = params.balance_pull * (1 - stiffness) * problem.unit_cost
    accounts["excess_cost"] = np.minimum(pull, excess.mean(axis=1))
    return Balance(accounts, counted)


@step
def add_to_balance(balance: Balance, product: int, period: int, m3: float) -> None:
    balance.accounts[product].trial += balance.counted[product, period] * m3


@step
def balance_change(balance: Balance) -> float:
    """Give what the wood on trial adds to the cost."""
    change = 0.0
    for product in range(len(balance.accounts)):
        account = balance.accounts[product]
        change += _cost(account, account.m3 + account.trial) - _cost(account, account.m3)
    return change


@step
def close_balance(balance: Balance, keep: bool) -> None:
    for product in range(len(balance.accounts)):
        account = balance.accounts[product]
        account.m3, account.trial = account.m3 + account.trial * keep, 0.0


@smooth_step
def _cost(account: Any, m3: float) -> float:
    return account.lack_cost * max(-m3 - account.leeway, 0.0) + account.excess_cost * max(m3 - account.leeway, 0.0)
