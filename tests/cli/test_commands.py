import json
import re
import sys
from pathlib import Path

import pytest

import harvest
from harvest.cli import main
from tests.forests import small


@pytest.fixture
def run(monkeypatch, capsys):
    def command(line, code=0):
        monkeypatch.setattr(sys, "argv", ["harvest", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        output = "".join(capsys.readouterr())
        assert ended.value.code == code, output
        return re.sub(" +", " ", output)

    harvest.export_scenario(small(), "small")
    Path("one.csv").write_text("crew,stand,start\nC,A,2027-01-04\n")
    Path("none.csv").write_text("crew,stand,start\n")
    return command


def test_init_check_plan_export_evaluate(run):
    run("init mine.xlsx --example month")
    assert "12 stands, 2 crews, 3 clients" in run("check mine.xlsx")
    output = run("plan mine.xlsx --generations 2 --workers 1 --out out --db my.db")
    (listed,) = json.loads(run("runs --json --db my.db"))
    assert (listed["run"], listed["status"]) == (
        1,
        "finished",
    ) and f"Total cost {listed['total_cost']:,.0f} BRL" in output
    assert "above the best possible" in output and "harvest export 1 --out plan.xlsx --db my.db" in output
    run("export 1 --scenario --out again --db my.db")
    assert f"{listed['total_cost']:,.0f} BRL" in run("evaluate again out/schedule.csv")


def test_check_gives_its_account_and_reads_like_an_earlier_run(run):
    Path("small/volumes.csv").write_text("stand,product,Q,Owner\nA,pine,0.25,us\nB,pine,0.1,us\n")
    settings = Path("small/scenario.toml")
    plain = settings.read_text("utf-8")
    settings.write_text(plain + 'columns.volumes.Q = "m3 (1000 m³)"\n', "utf-8")
    output = run("check small")
    assert "× 1000" in output and "Owner" in output and "350" in output
    run("evaluate small one.csv")
    settings.write_text(plain, "utf-8")
    assert "volumes.csv" in run("check small", code=2)
    assert "Total cost 11,835 BRL" in run("evaluate small one.csv --read-like 1")


def test_with_no_scenario_an_example_is_planned(run):
    assert 'synthetic example "quarter"' in run("plan --generations 1 --workers 1")


def test_an_empty_schedule_reports_unmet_demand(run):
    assert "This schedule cuts nothing.\nUnmet demand: 450 m³ on 9 days" in run("evaluate small none.csv")


def test_compare_stress_replan_and_sweep(run):
    run("evaluate small one.csv --name [red]x"), run("evaluate small none.csv")
    output = run("compare 1 2")
    assert "Total cost (BRL) 11,835 18,000 +6,165" in output and "A No longer cut" in output and "[red]x" in output
    assert "Worst 11,835 55.6" in run("stress 1 --rain 0 --spread 0 --trials 2 --workers 1")
    assert "The state on the morning of 2027-01-06" in run("review 1 --from 2027-01-06")
    assert "2027-01-06 to 2027-01-13" in run("replan 1 --from 2027-01-06 --generations 1 --workers 1")
    assert "now the plan in force" in run("adopt 1") and "in force" in run("runs")
    output = run(
        "sweep 1 --set products.shelf_life_days=2,9 --scale demand.m3_per_day[client=M]=0.5 --generations 1 --workers 1"
    )
    assert "Shelf life (days) = 9, Demand (m³/day) of M × 0.5" in output and len(harvest.runs()) == 6
    assert "whole numbers" not in output
    output = run("sweep 1 --scale demand.m3_per_day=1,1 --generations 1 --workers 1")
    assert '"1,1" is read as 2 whole numbers' in output


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check nowhere", "no such file or folder"),
        ("evaluate small bad.csv", "bad.csv, row 2: C cannot start A on 2027-01-09"),
        ("plan small --seconds 5 --generations 5", "not both"),
        ("plan small --seconds nan", "seconds is nan"),
        ("plan small --workers 0", "workers is 0"),
        ("plan small --out one.csv", "Cannot write to one.csv"),
        ("plan small --db small", "it is a folder"),
        ("export 9 --out x", "There is no run 9"),
        ("init one.csv", "Cannot write"),
        ("replan 1 --from 03/04/2027", "ambiguous"),
        ("sweep small", "at least one variant"),
        ("sweep small --set shelf_life_days=3", 'did you mean "products.shelf_life_days"'),
    ],
)
def test_bad_input_exits_with_2_and_stores_nothing(run, line, message):
    Path("bad.csv").write_text("crew,stand,start\nC,A,2027-01-09\n")
    assert message in run(line, 2) and harvest.runs() == []


def test_forests_and_their_news(run):
    run("evaluate small one.csv"), run("evaluate small one.csv --forest Trial"), run("adopt 2")
    assert "1 Serra 1 \n 2 Trial 1 2" in run("forests --rename small Serra")
    assert "Say which forest" in run("news", 2) and "Give one of" in run("news --closed road A", 2)
    assert "1. Road A closed 2027-01-06 to 2027-01-06" in run("news --forest Trial --closed road A --from 2027-01-06")
    run("news --change 1 --to 2027-01-09"), run("move 2 --forest Serra")
    assert run("news") == "1. Road A closed 2027-01-06 to 2027-01-09\n"
    assert "Lifted" in run("news --lift 1") and "no news" in run("news")


def test_a_question_about_a_log_is_answered_once(run):
    run("evaluate small one.csv")
    Path("log.csv").write_text("Date,Stand,Mill,Net\n2027-01-05,A,M,40\n")
    line = "review 1 --from 2027-01-06 --hauled log.csv"
    assert "add --say" in run(line, 2)
    assert "50.0 m³ in 1 row" in run(f"{line} --say columns.hauled.Net=m3(t) --say tonnes_per_m3=0.8")
    assert '"Net" -> m3 [t]' in run(line)


def test_the_months_and_the_targets(run):
    Path("small/targets.csv").write_text("target,measure,min,miss_cost\ndeal,cut,300,10\n")
    run("evaluate small one.csv")
    assert "Whole plan 250" in re.sub("[│|] ", "", run("monthly 1 --per week"))
    assert "1 target is missed: deal. That costs 500 BRL." in run("targets 1")
    assert "expected one of month, week" in run("monthly 1 --per year", code=2)


def test_tighten_gives_a_schedule_of_ones_own_a_bound(run):
    run("evaluate small one.csv")
    output = run("tighten 1 --seconds 0.3 --workers 1")
    assert f"no plan can cost less than {harvest.runs()[0].lower_bound:,.0f} BRL" in output
    assert "seconds is 0" in run("tighten 1 --seconds 0", 2) and "There is no run 9" in run("tighten 9", 2)
