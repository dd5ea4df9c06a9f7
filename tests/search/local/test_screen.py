import numpy as np

from harvest.search.genome import Genome
from harvest.search.local.cooling import Annealing
from harvest.search.local.priced import PricedSchedule
from harvest.search.local.stock.network import SEARCHES
from harvest.search.local.stock.screen import FIRST_WEIGHTS, LACK
from harvest.search.params import SearchParams
from tests.search.problems import improve, priced
from tests.wood import open_ended


def test_the_screen_learns_that_running_out_of_wood_is_refused():
    problem = priced(open_ended("quarter"))
    problem.params = SearchParams().but(unguided_share=0)
    founder = improve(problem, Genome(problem.locked), Annealing("construction", 0.1, (0.1, 0.03)))
    child = PricedSchedule(problem, founder, Annealing("network", 0.3, (0.03, 0.03)), None, np.random.default_rng(0))
    child.anneal(None)
    assert child.net.counts[SEARCHES] > 0 and child.best_cost < 0
    assert child.screen.weights[LACK] < FIRST_WEIGHTS[LACK]
    assert (
        np.linalg.eigvalsh(child.screen.covariance).min() > 0
        and np.trace(child.screen.covariance) < len(FIRST_WEIGHTS) / 3
    )
