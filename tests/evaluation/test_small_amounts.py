import pytest

import harvest
from tests.forests import job, need, small


def test_a_stand_of_under_a_m3_is_delivered_and_priced_whole():
    volumes = [{"stand": stand, "product": "pine", "m3": m3} for stand, m3 in (("A", 0.0014), ("B", 4e-8))]
    stands = [row | {"uncut_cost": 1e9} for row in small().tables["stands"]]
    demand = [need(1, 1, m3_per_day=0.001), need(2, 2)]
    plan = harvest.evaluate(small(volumes=volumes, stands=stands, demand=demand), [job("C", "A", 0)]).plan
    assert (plan.deliveries["m3"].sum(), plan.costs["uncut"]) == pytest.approx((0.0014, 40))
