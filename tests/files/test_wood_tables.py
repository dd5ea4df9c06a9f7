"""Patterns, downgrades and targets as planners write them."""

from pathlib import Path

import pytest

import harvest
from harvest import InputError
from tests.files.test_farm_tables import cells, read
from tests.forests import small
from tests.wood import random_wood, sorted_wood, target


@pytest.mark.parametrize("language", ["en", "pt", "es"])
@pytest.mark.parametrize("out", ["forest", "forest.xlsx"])
@pytest.mark.parametrize("seed", range(2))
def test_an_export_reads_back_equal(seed, out, language):
    scenario = random_wood(seed + 2, stands=5)
    with harvest.in_language(language):
        harvest.export_scenario(scenario, out)
    assert harvest.load_scenario(out).tables["targets"] == scenario.tables["targets"]
    assert all(harvest.load_scenario(out).tables[name] == scenario.tables[name] for name in ("volumes", "downgrades"))


@pytest.mark.parametrize(
    ("name", "text", "row"),
    [
        (
            "metas",
            "Meta;Medida;Por;Mínimo;Máximo;Multa\nraio;distância média;mês;;7,5;0,6\n",
            ("mean km", "month", None, 7.5),
        ),
        ("metas", "Meta;Medida;Por;Mínimo;Máximo;Multa\ncupo;cosecha;semana;100;;2\n", ("cut", "week", 100, None)),
        ("targets", "target,measure,min,miss_cost\nend,Roadside stock,90,20\n", ("roadside", None, 90, None)),
    ],
)
def test_targets_in_a_planners_words(name, text, row):
    assert cells(read(**{name: text}), "targets", "measure", "per", "min", "max") == [row]


def test_patterns_may_have_a_column_for_each_product():
    wide = "stand,pattern,log,pulp\nA,long,200,50\nA,short,50,250\nB,,60,40\n"
    assert read(sorted_wood(), volumes=wide) == sorted_wood()


def test_a_stand_with_and_without_a_pattern_is_refused():
    with pytest.raises(InputError, match="expected a pattern, since other rows of A name one"):
        read(volumes="stand,pattern,product,m3\nA,long,pine,200\nA,,pine,50\n")


def test_a_sheet_of_other_goals_is_not_taken_for_targets():
    assert read(metas="Mês;Meta de produção;Responsável\njan;5000;equipe 1\n") == small()


@pytest.mark.parametrize(
    ("heading", "cell"), [("min", "4000 t"), ("min", "2 weeks"), ("min", "4k"), ("min (t)", "4000")]
)
def test_a_limit_in_another_unit_is_refused(heading, cell):
    with pytest.raises(InputError, match="limits are in m³, km or days"):
        read(targets=f"target,measure,{heading},miss_cost\ndeal,cut,{cell},5\n")


def test_a_limit_may_name_its_own_unit():
    text = "target,measure,min (m³),max,miss_cost\ndeal,cut,300,400 m³,5\n"
    assert cells(read(targets=text), "targets", "min", "max") == [(300, 400)]


def test_a_schedule_names_a_pattern_in_any_case_or_is_warned():
    Path("one.csv").write_text("crew,stand,start,bucking\nC,A,2027-01-04,SHORT\n")
    Path("none.csv").write_text("crew,stand,start\nC,A,2027-01-04\n")
    assert harvest.evaluate(sorted_wood(), "one.csv").plan.schedule[0].pattern == "short"
    assert "each stand is cut by its first" in str(harvest.evaluate(sorted_wood(), "none.csv").settings["warnings"])


def test_a_what_if_says_which_target_goes_with_a_client():
    scenario = sorted_wood(targets=[target("delivered", client="P", min=5)])
    varied = harvest.vary(scenario, harvest.Change("clients", remove={"client": "P"}))
    assert 'The target "T" is dropped' in str([own.message for own in harvest.check(varied)])
