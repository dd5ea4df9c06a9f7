"""The search is held to its recorded quality, on counted work, so that the machine's speed has no say."""

from statistics import fmean

import pytest

from benchmarks.forests import NAME, generate
from harvest.search.budget import Budget
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from tests.search.problems import InProcess
from tests.wood import open_ended

# The mean cost of seeds 0 to 11. Record these again when the search gets better.
USUAL = {"year": 27_440_200, "quarter": 3_858_500, "quarter-mills": 3_402_500, "forest-120-1-uneven": 9_381_300}
SEEDS, GENERATIONS = range(6), 16
# Any change to the search draws other numbers. That moves the mean by about 0.06%, so this is four such steps from
# both no loss and a loss of 0.5%.
MOST_LOSS = 0.0025


@pytest.mark.extra
def test_the_search_has_not_got_worse():
    losses = {}
    for name, usual in USUAL.items():
        scenario = generate(name) if NAME.fullmatch(name) else open_ended(name)
        found = (search(SearchProblem.tuned(scenario), Budget(generations=GENERATIONS), k, InProcess(1)) for k in SEEDS)
        losses[name] = fmean(own.best.score.cost for own in found) / usual - 1
    assert fmean(losses.values()) < MOST_LOSS, losses
