from datetime import date
from pathlib import Path

import pyogrio
import pytest
import shapely

import harvest
from harvest.model.geography import shapes_of
from tests.files.layers import folder, layer
from tests.forests import job, small


def read(path, name):
    about, _, shapes, fields = pyogrio.raw.read(path, layer=name)
    columns = {name: field.tolist() for name, field in zip(about["fields"], fields, strict=True)}
    return columns, shapely.from_wkb(shapes), about["crs"]


def test_stands_with_their_jobs_and_hauls_that_add_up():
    run = harvest.evaluate(folder(layer()), [harvest.Job("C", "B", date(2027, 1, 5))])
    harvest.export(run, "forest/plan.gpkg")
    stands, shapes, crs = read("forest/plan.gpkg", "stands")
    assert (stands["crew"], stands["end"], crs) == ([None, "C"], [None, date(2027, 1, 6)], "EPSG:4326")
    assert shapes[1].equals(shapes_of(run.scenario)["B"])
    hauls, lines, _ = read("forest/plan.gpkg", "hauls")
    assert hauls["m3"] == pytest.approx([run.plan.deliveries["m3"].sum()], abs=1e-3) and lines[0].coords[1] == (
        -50.5,
        -24.2,
    )
    assert harvest.load_scenario("forest") == run.scenario  # the plan beside it is no part of it


def test_a_plane_is_in_metres_and_an_edited_file_is_never_replaced():
    run = harvest.evaluate(small(), [job("C", "A", 0)])
    for _ in range(2):
        harvest.export(run, "plan.gpkg")
    _, (route,), crs = read("plan.gpkg", "routes")
    assert (list(route.coords), crs) == ([(0, 0), (3000, 4000)], None)
    Path("plan.gpkg").write_bytes(Path("plan.gpkg").read_bytes().replace(b"flat", b"hill"))
    with pytest.raises(harvest.HarvestError, match="was changed since"):
        harvest.export(run, "plan.gpkg")
