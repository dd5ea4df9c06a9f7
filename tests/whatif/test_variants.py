from pathlib import Path

import pytest

import harvest
from harvest import Change, InputError
from tests.forests import closure, crew, job, need, small


def variant(text):
    harvest.export_scenario(small(), "base")
    Path("wet").mkdir(exist_ok=True)
    Path("wet/scenario.toml").write_text(f'extends = "../base"\n{text}')
    return harvest.load_scenario("wet")


def test_a_variant_states_only_what_differs():
    Path("wet").mkdir()
    Path("wet/volumes.csv").write_text("stand,product,m3\nA,pine,80\n")
    changed = variant("""
        days = 8
        [[change]]
        table = "demand"
        where = { client = "M" }
        scale = { m3_per_day = 1.15 }
        [[change]]
        table = "products"
        set = { shelf_life_days = 20 }
        [[change]]
        table = "scenario"
        scale = { haul_cost_per_m3_km = 1.1 }
        [[change]]
        table = "closures"
        add = { kind = "road", id = "A", from = 2027-01-06 }
    """)
    assert changed == small(
        {"name": "wet", "days": 8, "haul_cost_per_m3_km": 0.22},
        volumes=[{"stand": "A", "product": "pine", "m3": 80}],
        demand=[need(m3_per_day=57.5)],
        products=[small().tables["products"][0] | {"shelf_life_days": 20}],
        closures=[closure("road", "A", 2)],
    )


def test_a_removed_crew_takes_its_rates_closures_and_locks_along():
    rates = [*small().tables["rates"], {"crew": "D", "type": "flat", "m3_per_day": 9}]
    base = small(
        crews=[crew(), crew(crew="D")],
        rates=rates,
        closures=[closure("crew", "D", 1)],
        locks=[{"stand": "A", "crew": "D"}],
    )
    assert harvest.vary(base, Change("crews", remove={"crew": "D"})) == small()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('table = "demnd"\nset = { to = 1 }', 'did you mean "demand"'),
        (
            'table = "demand"\nwhere = { client = "m" }\nscale = { m3_per_day = 2 }',
            'no row of demand has client "m"; did you mean "M"',
        ),
        ('table = "demand"\nscale = { client = 2 }', "cannot scale client"),
        ('table = "demand"\nscale = { m3_per_day = -1 }', "is negative"),
        ('table = "demand"\nsacle = { m3_per_day = 2 }', 'did you mean "scale"'),
    ],
)
def test_a_bad_change_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        variant(f"[[change]]\n{text}")


def test_a_scenario_cannot_extend_itself():
    Path("loop.toml").write_text('extends = "loop.toml"')
    with pytest.raises(InputError, match="extends itself"):
        harvest.load_scenario("loop.toml")


def test_a_sweep_starts_each_variant_from_the_base_and_gives_the_base_the_same_effort():
    base = harvest.evaluate(small(), [job("C", "A", 0)])
    dearer = harvest.vary(small(), Change("scenario", set={"haul_cost_per_m3": 2}))
    closed = harvest.vary(small(), Change("closures", add=closure("stand", "A", 0, 9)))
    runs = harvest.sweep(base, {"dearer": dearer, "closed": closed}, generations=6, workers=1)
    assert [(run.name, run.parent, run.settings["generations"]) for run in runs] == [
        (name, base.id, 6) for name in ("Base", "dearer", "closed")
    ]
    assert runs[0].history[0].best_cost == pytest.approx(11_835) and runs[0].total_cost < 11_835
    assert runs[1].total_cost - runs[0].total_cost == pytest.approx(350)  # the same plan, at 1 more for each m³
    assert [job.stand for job in runs[2].plan.schedule] == ["B"]
