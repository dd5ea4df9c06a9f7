import pytest

import harvest
from harvest.model.instance import Instance
from harvest.model.schedules.conversion import as_given, to_jobs
from harvest.whatif.stress import replay
from tests.forests import closure, job, small

JOBS = [job("C", "A", 0), job("C", "B", 4)]


def test_without_rain_or_variation_every_trial_is_the_plan():
    run = harvest.evaluate(small(), JOBS)
    risk = harvest.stress(run.id, trials=3, rain=0, spread=0, workers=1)
    assert risk.trials["total_cost"].tolist() == pytest.approx([run.total_cost] * 3) and risk.weeks.empty


def test_with_rain_every_day_nothing_is_cut():
    risk = harvest.stress(harvest.evaluate(small(), JOBS).id, trials=2, rain=1, workers=1)
    assert risk.trials["total_cost"].tolist() == [18_000] * 2
    assert risk.clients.to_numpy().tolist() == [["M", 100, 350, 350]]
    assert risk.weeks["extra_m3"].tolist() == [300, 50]


def test_a_lost_day_pushes_the_next_job():
    rainy = Instance(small(closures=[closure("stand", "A", 1)]))
    assert to_jobs(rainy, replay(rainy.job_terms, as_given(rainy, JOBS))) == (job("C", "A", 0), job("C", "B", 7))


def test_trials_depend_on_the_seed_and_not_on_the_workers():
    run = harvest.evaluate(small(), JOBS).id
    one, two, other = (
        harvest.stress(run, trials=20, rain=0.2, seed=seed, workers=workers).trials
        for seed, workers in ((1, 1), (1, 2), (2, 1))
    )
    assert one.equals(two) and not one.equals(other) and one["total_cost"].nunique() > 10
