"""Seasons, homes and blocks as planners write them."""

from dataclasses import replace
from pathlib import Path

import pytest

import harvest
from harvest import Change, InputError
from tests.forests import closure, crew, day, farmed, random_forest, small

TYPES = "stand,type,x_km,y_km\nA,flat,3,4\nB,steep,6,8\n"


def read(base=None, **files):
    """The base's folder, with these files in place of its own."""
    folder = Path(f"forest-{len(list(Path().iterdir()))}")
    harvest.export_scenario(base or small(), folder)
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return harvest.load_scenario(folder)


def cells(scenario, table, *columns):
    return [tuple(row[name] for name in columns) for row in scenario.tables[table]]


@pytest.mark.parametrize("language", ["en", "pt", "es"])
@pytest.mark.parametrize("target", ["forest", "forest.xlsx"])
@pytest.mark.parametrize("seed", range(3))
def test_an_export_reads_back_equal(seed, target, language):
    scenario = random_forest(seed, stands=5, farms=True)
    with harvest.in_language(language):
        harvest.export_scenario(scenario, target)
    assert harvest.load_scenario(target) == scenario


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("De;Até;Fator\n14/01/2027;20/01/2027;0,8\n", [(day(10), day(16), 0.8, None)]),
        ("Desde,Hasta,Factor (%),Tipo\n2027-01-04,2027-01-05,85,flat\n", [(day(0), day(1), 0.85, "flat")]),
        ("from,to,factor\n2027-01-04,,85%\n", [(day(0), None, 0.85, None)]),
        ("Month,factor\nFeb 2027,0.9\n", [(day(28), day(55), 0.9, None)]),
        ("from,to,flat,steep\n2027-01-04,2027-01-05,,0.7\n", [(day(0), day(1), 0.7, "steep")]),
        (
            "Tipo;fev/2027;mar/2027\nsteep;70%;0,9\n",
            [(day(28), day(55), 0.7, "steep"), (day(56), day(86), 0.9, "steep")],
        ),
    ],
)
def test_seasons_long_and_wide(text, rows):
    assert cells(read(stands=TYPES, seasons=text), "seasons", "from", "to", "factor", "type") == rows


@pytest.mark.parametrize(
    ("stands", "rows"),
    [
        ("Block,type,x_km,y_km\nA,flat,3,4\nB,flat,6,8\n", [("A", None), ("B", None)]),
        ("Block,Code,type,x_km,y_km\nA,7,flat,3,4\nB,8,flat,6,8\n", [("A", None), ("B", None)]),
        ("Block,Farm,type,x_km,y_km\nA,F,flat,3,4\nB,G,flat,6,8\n", [("A", "F"), ("B", "G")]),
        ("Block,Code,type,x_km,y_km\nF,A,flat,3,4\nF,B,flat,6,8\n", [("A", "F"), ("B", "F")]),
        ("Block ID,Compartment,type,x_km,y_km\nF,A,flat,3,4\nG,B,flat,6,8\n", [("A", "F"), ("B", "G")]),
        ("Talhão,Fazenda,Lock,type,x_km,y_km\nA,F,x,flat,3,4\nB,,x,flat,6,8\n", [("A", "F"), ("B", None)]),
    ],
)
def test_block_is_a_stand_unless_it_stands_beside_the_ids(stands, rows):
    scenario = read(stands=stands, volumes="Block,m3\nA,250\nB,100\n")
    assert (
        cells(scenario, "stands", "stand", "block") == rows and scenario.tables["volumes"] == small().tables["volumes"]
    )


def test_contractor_is_a_crew_unless_it_stands_beside_the_ids():
    alone, beside = read(crews="Contractor,x_km,y_km\nC,0,0\n"), read(crews="Crew,Contractor\nC,Silva\n")
    assert cells(alone, "crews", "crew", "contractor") + cells(beside, "crews", "crew", "contractor") == [
        ("C", None),
        ("C", "Silva"),
    ]


def test_a_sheet_of_blocks_with_no_costs_is_still_the_stands():
    harvest.export_scenario(small(), "forest")
    Path("forest/stands.csv").unlink()
    Path("forest/Blocks.csv").write_text("Block,type,x_km,y_km\nA,flat,3,4\nB,flat,6,8\n")
    assert harvest.load_scenario("forest") == small()


@pytest.mark.parametrize(
    ("base", "hauls", "rows"),
    [
        (small, "Block,client,km\nA,M,9\n", [("A", None, 9)]),
        (farmed, "Block,client,km\nA,M,9\n", [("A", None, 9)]),
        (farmed, "Block,client,km\nF,M,9\n", [(None, "F", 9)]),
        (farmed, "stand,block,client,km\n,F,M,9\nB,,M,4\n", [(None, "F", 9), ("B", None, 4)]),
        (farmed, "Fazenda,M\nF,9\n", [(None, "F", 9)]),
        (farmed, "client,F,X\nM,9,4\n", [(None, "F", 9), ("X", None, 4)]),
        (small, "stand,Fazenda,client,km\nA,Boa Vista,M,9\n", [("A", None, 9)]),
    ],
)
def test_hauls_by_block(base, hauls, rows):
    assert cells(read(base(), hauls=hauls), "hauls", "stand", "block", "km") == rows


def test_a_crews_cost_goes_by_the_m3_if_its_unit_says_so():
    scenario = read(rates="crew,type,m3_per_day,Custo (R$/m³),Custo (R$/dia)\nC,flat,100,12,300\n")
    assert cells(scenario, "rates", "cost_per_m3", "cost_per_day") == [(12, 300)]


def test_a_move_may_be_given_in_hours():
    scenario = read(small({"part_days": "sim"}), crews="crew,Move (hours),hours_per_day\nC,3,10\n")
    assert scenario.settings["part_days"] is True and cells(scenario, "crews", "move_days") == [(0.3,)]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"seasons": "from,factor\n2027-01-04,0\n"}, "seasons.csv, row 2, column factor.*expected 0.001 or more"),
        ({"seasons": "from,factor\n2027-01-04,+10%\n"}, "is a percentage"),
        ({"seasons": "from,factor,crew\n2027-01-04,0.8,D\n"}, "expected a crew that is listed"),
        ({"homes": "crew,x_km,y_km,max_km\nC,,,9\n"}, "homes.csv, row 2.*a home needs x_km and y_km"),
        ({"homes": "crew,x_km,y_km\nC,0,0\n", "stands": "stand,type\nA,flat\nB,flat\nX,flat\n"}, "and A has none"),
        ({"blocks": "block,begun\nF,perhaps\n"}, "blocks.csv, row 2, column begun.*expected yes or no"),
        ({"hauls": "stand,block,client,km\n,,M,9\n"}, "hauls.csv, row 2, column stand.*is blank"),
        ({"hauls": "stand,block,client,km\n,F,M,9\n,F,M,8\n"}, "duplicate of row 2"),
        ({"closures": "kind,id,from\nblock,G,2027-01-04\n"}, "expected a block that is listed in stands"),
    ],
)
def test_errors_name_their_place(files, message):
    with pytest.raises(InputError, match=message):
        read(farmed(), **files)


def test_what_has_no_effect_or_too_much_is_warned_of():
    scenario = read(farmed(), blocks="block,entry_cost\nFF,5\n", seasons="from,factor,type\n2027-01-04,85,flatt\n")
    said = " | ".join(map(str, harvest.check(scenario)))
    assert all(
        part in said for part in ("no stand is in this block", "no stand has this type", "a percentage is written as")
    )


def test_a_season_of_a_crew_goes_with_it_and_does_not_become_everybodys():
    seasons = [{"from": day(0), "factor": 0.5, "crew": "D"}]
    both = farmed(crews=[crew(), crew(crew="D")], seasons=seasons, closures=[closure("block", "F", 1)])
    assert harvest.vary(both, Change("crews", remove={"crew": "D"})).tables["seasons"] == ()
    assert harvest.vary(both, Change("stands", remove={"block": "F"})).tables["closures"] == ()


def test_a_scenario_that_a_program_made_without_the_newer_columns_is_completed():
    own = small(hauls=[{"stand": "A", "client": "M", "km": 9}])
    tables = {name: rows for name, rows in own.tables.items() if name not in ("seasons", "homes", "blocks")}
    tables["hauls"] = ({"stand": "A", "client": "M", "km": 9.0, "cost_per_m3": None},)
    assert harvest.load_scenario(replace(own, tables=tables)) == own


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"seasons": "Fazenda,from,to,factor\nF,2027-01-04,2027-01-09,0.8\n"}, "each row counts in all of them"),
        ({"seasons": "from,to,Fator (%)\n2027-01-04,2027-01-09,0.85\n"}, "a percentage is written as"),
        ({"seasons": "from,factor\n2027-01-01,0.8\n2027-02-01,0.7\n"}, "each season lasts one day"),
        ({"stands": "stand,block,type,x_km,y_km\nA,Boa Vista,flat,3,4\nB,BOA VISTA,flat,6,8\n"}, "not the same block"),
        ({"stands": "stand,block,type,x_km,y_km\nA,Boa Vista,flat,3,4\nB,,flat,6,8\n"}, "this stand is in no block"),
    ],
)
def test_what_is_seldom_meant_is_warned_of(files, message):
    assert message in " | ".join(map(str, harvest.check(read(**files))))
