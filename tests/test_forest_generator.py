import pytest

import harvest
from benchmarks.common import scenario_path
from benchmarks.forests import generate


@pytest.mark.parametrize(
    "name", ["forest-1-1", "forest-40-2-uneven-mixed", "forest-40-3-mills", "forest-25-1-mills-mixed-targets-40d"]
)
def test_a_generated_forest_is_repeatable_and_reads_back_from_its_files(name):
    assert generate(name) == generate(name) == harvest.load_scenario(scenario_path(name))
    assert len(generate(name).tables["stands"]) == int(name.split("-")[1])
    assert bool(generate(name).tables["yards"]) == ("mills" in name)


def test_the_seed_and_the_kinds_matter():
    assert generate("forest-40-1").tables["stands"] != generate("forest-40-2").tables["stands"]
    met = [
        harvest.plan(generate(name), generations=2, workers=1).history[-1].demand_met
        for name in ("forest-40-1", "forest-40-1-mills", "forest-40-1-scarce")
    ]
    assert min(met[:2]) > 0.9 and met[2] < 0.7
    with pytest.raises(harvest.HarvestError, match="not a name"):
        generate("forest-40-1-hilly")
