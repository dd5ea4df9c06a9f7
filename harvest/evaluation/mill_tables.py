"""What a plan does behind the gates, as tables. Days are numbers and clients are names."""

import numpy as np
import pandas as pd

from harvest.model.instance import Instance
from harvest.model.rules.mills import COVER, EXTRA, NEED, PURCHASE, SPARE, TRANSFER, Mills
from transport_solver.jit import Array

ROUNDING_M3 = 1e-5  # less than this on a link gets no row


def mill_tables(instance: Instance, mills: Mills, carried: Array) -> dict[str, pd.DataFrame]:
    links, clients = mills.links, np.array(instance.clients, object)[mills.clients]
    gate, day = np.nonzero(np.broadcast_to(mills.has_yard[:, None], mills.limit.shape))
    yards = {
        "date": day,
        "client": clients[gate],
        "used_m3": mills.by_gate(carried, NEED, EXTRA)[gate, day],
        "stock_m3": mills.by_gate(carried, COVER, SPARE)[gate, day],
    }
    bought, sent = (np.flatnonzero((links.kind == kind) & (carried > ROUNDING_M3)) for kind in (PURCHASE, TRANSFER))
    offers = instance.scenario.tables["purchases"]

    def moved(own: Array) -> dict[str, Array]:
        return {"date": links.day[own], "m3": carried[own], "cost": carried[own] * links.fee[own]}

    suppliers = [offers[row]["supplier"] for row in links.source[bought]]
    return {
        "yards": pd.DataFrame(yards),
        "purchases": pd.DataFrame(moved(bought) | {"supplier": suppliers, "client": clients[links.gate[bought]]}),
        "transfers": pd.DataFrame(moved(sent) | {"from": clients[links.source[sent]], "to": clients[links.gate[sent]]}),
    }
