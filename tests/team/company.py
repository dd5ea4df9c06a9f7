"""Two forests in one database, and a person of each kind."""

import math
import shutil
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import harvest
from harvest.model.runs.team import Actor
from harvest.store.store import Store
from harvest.workspace.workspace import Workspace
from tests.dispatching.fleets import carrier
from tests.forests import crew, day
from tests.replanning import weeks

OURS, THEIRS = 1, 2  # the forests, and their plans in force
SPARE, DELETED = 3, 4  # more runs of ours
K1 = ("crew", "K1")
PEOPLE = {
    "owner": ("admin", None, None),
    "admin": ("admin", OURS, None),
    "planner": ("planner", OURS, None),
    "reader": ("reader", OURS, None),
    "leader": ("field", OURS, K1),
    "haulier": ("field", OURS, ("carrier", "H")),
    "neighbour": ("admin", THEIRS, None),
}


def serra(**tables):
    crews = [crew(crew=name, workdays="Mon-Sun", contractor=firm) for name, firm in (("K1", "Silva"), ("K2", "Rojas"))]
    fleets = [carrier(trucks=2, speed_kmh=50, whole_trips="yes"), carrier("other", speed_kmh=50, tariff_factor=3)]
    return weeks.row_of_stands({"name": "Serra"}, **{"crews": crews, "carriers": fleets} | tables)


@cache
def _made():
    folder = TemporaryDirectory()
    db = Path(folder.name, "made.db")
    for scenario in (serra(), weeks.row_of_stands({"name": "Secret valley"})):
        harvest.adopt(harvest.evaluate(scenario, weeks.JOBS, db=db), db=db)
        Store(db).save_scenario(scenario)
        harvest.add_news("road", "G", day(20), forest=scenario.name, db=db)
    for jobs in (weeks.JOBS[1:], []):
        harvest.evaluate(serra(), jobs, db=db)
    Store(db).delete_run(DELETED)
    Workspace(db).field.report(OURS, K1, day(0), "K1", "A", 80, False)
    for name, (role, forest, part) in PEOPLE.items():
        harvest.set_role(address(name), role, forest=forest, tied_to=part, db=db)
    harvest.backup(Path(folder.name, "whole.db"), db=db)
    return folder


def company(db="harvest.db"):
    """Put the database in the current folder."""
    shutil.copy(Path(_made().name, "whole.db"), db)
    return Workspace(db)


def address(name):
    return f"{name}@example.com"


def view_of(name, until=math.inf, db="harvest.db"):
    return Workspace(db).for_a_visitor(Actor(address(name), True), until)
