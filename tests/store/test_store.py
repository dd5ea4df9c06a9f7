import json
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

import harvest
from harvest import HarvestError
from harvest.model.plan import PLAN_COLUMNS
from harvest.store import rows, tables
from harvest.store.database import MIGRATIONS, Database
from harvest.store.encoding import _FIRST_COLUMNS, pack_scenario, unpack_scenario
from harvest.store.store import Store
from harvest.workspace.drafts.edits import Edits
from harvest.workspace.drafts.uploads import Upload
from harvest.workspace.loading import price
from harvest.workspace.workspace import Workspace
from tests.dispatching.fleets import blend, carrier, hauling
from tests.forests import crew, day, job, need, small
from tests.mills import with_everything
from tests.replanning import weeks
from tests.wood import sorted_wood, target


def sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def test_a_run_opens_whole_after_its_files_are_gone():
    harvest.export_scenario("quarter", "mine")
    made = harvest.plan("mine", generations=1, workers=1, seed=9, name="'; DROP TABLE runs; --")
    shutil.rmtree("mine")
    opened, priced = harvest.load_run(made.id), price(made.scenario, made.plan.schedule)
    assert (opened.scenario, opened.settings["seed"], opened.version, opened.status) == (
        harvest.load_scenario("quarter"),
        9,
        harvest.__version__,
        "finished",
    )
    assert (
        opened.name == "'; DROP TABLE runs; --"
        and opened.history[-1].generation == 1
        and opened.plan.costs == priced.costs
    )
    assert all(getattr(opened.plan, name).equals(getattr(priced, name)) for name in PLAN_COLUMNS)


def test_the_migrations_build_the_tables_that_the_code_uses():
    assert ScriptDirectory(str(MIGRATIONS)).get_heads() == [tables.HEAD]
    with Database(Path("new.db")).reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def restore_dump(version):
    dump = Path(__file__).with_name(f"format_{version}.sql").read_text("utf-8")
    sql("old.db", f"PRAGMA application_id = {tables.APPLICATION_ID};{dump}")
    return Store("old.db")


def test_a_database_of_the_first_format_opens_whole():
    restore_dump("0001")
    run = harvest.load_run(1, db="old.db")
    assert (run.scenario, run.total_cost, run.plan.schedule, len(run.plan.deliveries)) == (
        small(),
        11_835,
        (job("C", "A", 0),),
        5,
    )
    assert harvest.load_run(2, db="old.db").history[-1].best_cost == pytest.approx(
        harvest.runs(db="old.db")[1].total_cost
    )
    assert Store("old.db").saved_scenario(1) == small() and len(Store("old.db").last_stress_test(1)["trials"]) == 2


def test_a_note_of_the_first_release_stays_a_note_when_its_heading_gets_a_meaning():
    content = json.loads(zlib.decompress(pack_scenario(small())))
    del content["columns"]
    for name, columns in _FIRST_COLUMNS.items():
        content["tables"][name] = [{key: row[key] for key in columns.split()} for row in content["tables"][name]]
    content["tables"]["crews"][0]["walk_km"] = "9"
    content["tables"]["demand"][0]["price_per_m3"] = "70"
    old = unpack_scenario(zlib.compress(json.dumps(content).encode()))
    noted = small(crews=[crew() | {"walk_km (note)": "9"}], demand=[need() | {"price_per_m3 (note)": "70"}])
    assert old == noted == unpack_scenario(pack_scenario(old))
    assert price(old, [job("C", "A", 0), job("C", "B", 4)]).costs["move"] == 120
    harvest.export_scenario(old, "again.xlsx")
    assert harvest.load_scenario("again.xlsx") == old
    assert unpack_scenario(pack_scenario(small(crews=[crew(walk_km=9)]))).tables["crews"][0]["walk_km"] == 9


def test_a_database_of_the_second_format_keeps_deleted_runs_choices_and_unsaved_work():
    old = restore_dump("0002")
    assert ([run.total_cost for run in old.runs()], old.deleted("run")) == ([11_835], {2: "nothing cut"})
    old.restore("run", 2)
    assert harvest.load_run(2, db="old.db").total_cost == 18_000
    saved = old.saved_scenario(1)
    assert [row["m3"] for row in saved.tables["volumes"]] == [250, 100] and Upload(
        Workspace("old.db")
    ).read().scenario == saved
    assert harvest.account(saved).tables and saved._choices == {"columns.volumes.Q": "m3 (1000 m³)"}
    assert Edits(Workspace("old.db"), "run 1", small()).result().tables["volumes"][0]["m3"] == 111.5


def test_a_database_of_the_third_format_keeps_yards_orders_and_revenue():
    restore_dump("0003")
    run, priced = harvest.load_run(1, db="old.db"), price(with_everything(), [job("C", "A", 0)])
    assert run.scenario == with_everything() and run.plan.costs == pytest.approx(priced.costs)
    assert run.revenue == pytest.approx(-priced.costs["revenue"]) and set(run.plan.deliveries["order"]) == {"", "O1"}
    assert len(run.plan.yards) == 20 and run.plan.transfers["m3"].sum() == 30
    assert run.plan.purchases["cost"].sum() == pytest.approx(priced.costs["purchase"])


def test_a_dispatch_of_the_fourth_format_opens_whole():
    restore_dump("0004")
    run = harvest.load_run(2, db="old.db")
    assert run.scenario == hauling(carriers=[carrier(hours_per_day=2, loaders=1)], blends=[blend(miss_cost=0.01)])
    assert (run.plan.loads["m3"].tolist(), run.plan.loaders["arrives"].tolist()) == ([30, 30], [True, False])
    assert (run.plan.truck_hours["full"].tolist(), run.plan.truck_shortages["m3"].tolist()) == ([True] * 2, [20, 20])
    assert (run.plan.costs["blend"], run.settings["dispatch"]) == (30, {"from": "2027-01-04", "days": 2})
    assert run.plan.truck_hours["unfit_loads"].isna().all() and not run.plan.loaders["left_m3"].any()
    harvest.export(run, "again")


def test_replans_of_the_first_release_open_and_can_be_replanned_with_a_log_from_the_start():
    restore_dump("0001_replans")
    old = harvest.load_run(3, db="old.db")
    assert (old.kind, weeks.standing(old, "A", "B", "C", "D"), len(harvest.changes(old))) == (
        "replan",
        [0, 0, 750, 700],
        0,
    )
    as_planned = weeks.replanned(3, 16, db="old.db", scenario=weeks.row_of_stands())
    assert weeks.standing(as_planned, "A", "B", "C", "D") == [0, 0, 550, 500]
    totals = weeks.replanned(3, 16, db="old.db", **weeks.totals(("C", "K1", 400), ("D", "K2", 500)))
    assert weeks.standing(totals, "A", "B", "C", "D") == [0, 0, 600, 500]
    rows = [*weeks.daily(range(10)), *((d, s, k, 90) for d in range(11, 16) for s, k in (("C", "K1"), ("D", "K2")))]
    assert weeks.standing(weeks.replanned(3, 16, db="old.db", **weeks.log(*rows)), "A", "C") == [0, 550]


def test_a_replan_of_the_fifth_format_keeps_its_facts():
    old = restore_dump("0005")
    assert [bool(run.adopted) for run in old.runs()] == [False, True] and old.handover(2).keep_days == 14
    run = weeks.replanned(2, 7, db="old.db", **weeks.log(*weeks.daily(range(4, 7))))
    assert (weeks.standing(run, "A"), run.settings["keep_days"]) == ([340], 11)


def test_a_forest_of_the_sixth_format_keeps_its_news_answers_and_tickets():
    old = restore_dump("0006")
    assert old.forests.all() == [harvest.Forest(1, "Serra", (1, 2), 2)]
    assert old.forests.news(1) == list(old.scenario_of(2)._news) == [harvest.News(1, "road", "A", day(5), day(6))]
    Path("log.csv").write_text("Ticket,Date,Stand,Mill,Net\n7,2027-01-05,A,M,10\n", "utf-8")
    state = harvest.review(2, day(4), hauled="log.csv", db="old.db")
    assert dict(state.balance.to_numpy())["Hauled"] == 50


def test_a_run_of_the_seventh_format_keeps_its_patterns_downgrades_and_targets():
    restore_dump("0007")
    run = harvest.load_run(1, db="old.db")
    assert run.scenario == sorted_wood(targets=[target("cut", min=300)]) and run.plan.schedule[0].pattern == "long"
    assert (run.plan.downgrades["m3"].sum(), run.plan.targets["cost"].tolist()) == (pytest.approx(150), [500])


def test_a_dispatch_of_the_eighth_format_keeps_its_trips():
    restore_dump("0008")
    run = harvest.load_run(2, db="old.db")
    assert run.scenario == hauling(carriers=[carrier(trucks=2, hours_per_day=3, whole_trips="yes", leave_cost=1)])
    assert run.plan.trips[["truck", "m3"]].to_numpy().tolist() == [[1, 30], [2, 20]]


def test_a_team_of_the_ninth_format_keeps_its_roles_history_and_reports():
    restore_dump("0009")
    assert harvest.roles(db="old.db") == [harvest.Role("ana@example.com", "field", 1, "small", ("crew", "C"))]
    assert harvest.history(db="old.db")["action"].tolist() == ["evaluate", "adopted", "role", "reported", "accepted"]
    assert harvest.review(1, day(1), db="old.db").stands["cut_m3"].tolist() == [80]


def test_a_plan_is_stored_wholly_or_not_at_all(monkeypatch):
    def fail(*_, **__):
        raise OSError(5, "Input/output error")

    monkeypatch.setattr(rows, "_set_figures", fail)  # the last step, after every table has been written
    with pytest.raises(HarvestError, match="Input/output error"):
        harvest.evaluate(small(), [job("C", "A", 0)])
    with closing(sqlite3.connect("harvest.db")) as connection:
        assert connection.execute(
            "SELECT (SELECT count(*) FROM runs) + (SELECT count(*) FROM deliveries)"
        ).fetchone() == (0,)


def test_deleting_a_run_keeps_its_children_and_never_frees_its_number():
    first = harvest.evaluate(small(), [job("C", "A", 0)])
    child = harvest.plan(start_from=first.id, generations=1, workers=1)
    Store().delete_run(first.id)
    assert (child.parent, harvest.load_run(child.id).parent) == (first.id, None)
    Store().delete_run(child.id)
    assert harvest.evaluate(small(), []).id == 3


@pytest.mark.parametrize("kind", ["text", "other database", "newer"])
def test_a_file_that_we_cannot_use_is_refused_and_left_alone(kind):
    if kind == "text":
        Path("x.db").write_text("my notes " * 100)
    elif kind == "other database":
        sql("x.db", "CREATE TABLE runs (a); INSERT INTO runs VALUES (1)")
    else:
        harvest.evaluate(small(), [], db="x.db")
        sql("x.db", "UPDATE alembic_version SET version_num = '9999'")
    before = Path("x.db").read_bytes()
    for action in (lambda: harvest.runs(db="x.db"), lambda: harvest.plan(small(), db="x.db")):
        with pytest.raises(
            HarvestError, match="newer version" if kind == "newer" else "not a harvest-planner database"
        ):
            action()
    assert Path("x.db").read_bytes() == before and [path.name for path in Path().iterdir()] == ["x.db"]


def test_looking_creates_nothing():
    assert harvest.runs() == [] and not list(Path().iterdir())
    with pytest.raises(HarvestError, match="There is no run 3"):
        harvest.load_run(3)
