import random
import shutil
import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

import harvest
from harvest.files import limits
from harvest.files.formats.layers.systems import System
from harvest.files.scenarios import read_uploads
from harvest.model.geography import shapes_of
from harvest.model.instance import Instance
from harvest.workspace.drafts.uploads import Upload
from harvest.workspace.workspace import Workspace
from tests.files.layers import EAST, FIELDS, NORTH, SQUARES, TABLES, UTM, folder, layer, square, without, zipped

IN_DEGREES = pyproj.Transformer.from_crs(UTM, 4326, always_xy=True)
AS_TABLE = {"stands.csv": "stand,type,m3\nIpê 1,flat,1000\nB,flat,900\n"}
IN_UTM = {"clients.csv": f"client,Easting,Northing\nM,{EAST + 100},{NORTH + 10_100}\n"}


def read(files, settings=""):
    shutil.rmtree("forest", ignore_errors=True)
    return harvest.load_scenario(folder(files, settings))


def refusal(files, settings=""):
    with pytest.raises(harvest.InputError) as caught:
        read(files, settings)
    return str(caught.value)


def doubts(scenario):
    return "\n".join(map(str, scenario._remarks))


def column(scenario, name, table="stands"):
    return [row[name] for row in scenario.tables[table]]


def assert_is_the_forest(scenario):
    assert column(scenario, "stand") == ["Ipê 1", "B"] == list(shapes_of(scenario))
    first = scenario.tables["stands"][0]
    assert (first["lon"], first["lat"]) == pytest.approx(IN_DEGREES.transform(EAST + 100, NORTH + 100), abs=2e-6)
    assert column(scenario, "area_ha") == pytest.approx([4, 9], rel=1e-3)  # UTM's own scale is 0.9996
    assert column(scenario, "m3", "volumes") == pytest.approx([1000, 900], rel=1e-3)


@pytest.mark.parametrize(
    "files",
    [
        lambda: layer(),
        lambda: {name.upper(): data for name, data in without(layer("talhoes.shp"), ".shx").items()},
        lambda: {"talhoes.zip": zipped({f"export/{name}": data for name, data in layer("fazenda.shp").items()})},
        lambda: layer("base.gpkg", layer="Talhões"),
        lambda: layer("rodales.geojson"),
        lambda: layer("stands.kml"),
        lambda: {"stands.kmz": zipped(layer("doc.kml"))},
        lambda: without(layer(encoding="cp1252"), ".cpg"),
        lambda: layer(encoding="cp850"),
    ],
)
def test_every_kind_of_layer_gives_the_same_forest(files):
    scenario = read(files())
    assert_is_the_forest(scenario)
    assert not doubts(scenario)


def test_area_is_on_the_ellipsoid_whatever_the_projection():
    to_mercator = pyproj.Transformer.from_crs(UTM, 3857, always_xy=True)
    stretched = [shapely.transform(shape, to_mercator.transform, interleaved=False) for shape in SQUARES]
    true = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(
        shapely.transform(SQUARES[1], IN_DEGREES.transform, interleaved=False)
    )[0]
    assert column(read(layer(shapes=stretched, crs="EPSG:3857")), "area_ha")[1] == pytest.approx(true / 1e4, rel=1e-5)


def test_a_layer_gives_shapes_alone_to_a_table_and_says_what_did_not_join():
    fields = {"Id": [0, 0, 0], "rotulo": ["B", "Ipê 1", "Z"]}
    scenario = read(AS_TABLE | layer(shapes=[*SQUARES[::-1], square(900)], fields=fields))
    assert_is_the_forest(scenario)
    assert 'joined to stands on "rotulo"' in doubts(scenario) and "1 shape is not in stands" in doubts(scenario)
    assert "rotulo" not in doubts(
        read(AS_TABLE | layer(fields={"rotulo": ["Ipê 1", "B"]}), 'columns.stand_shapes.rotulo = "stand"')
    )


@pytest.mark.parametrize("files", [lambda: layer(), lambda: without(layer(), ".dbf"), lambda: {"stands.shp": b"junk"}])
def test_a_layer_that_does_not_fit_a_tables_own_places_changes_nothing(files):
    tables = {
        "stands.csv": "stand,type,m3,x_km,y_km\nIpê 1,flat,1000,1,2\nB,flat,900,3,4\n",
        "clients.csv": "client,x_km,y_km\nM,0,0\n",
    }
    plain, scenario = read(tables), read(tables | files())
    assert scenario == plain and not shapes_of(scenario) and "stands.shp: is not used" in doubts(scenario)


def test_missing_files_of_a_shapefile():
    assert "has no .dbf file" in refusal(without(layer(), ".dbf"))
    assert 'crs = "EPSG:31982"' in refusal(without(layer(), ".prj"))
    assert_is_the_forest(read(without(layer(), ".prj"), 'crs = "UTM 22S"'))
    flat = read(without(layer(), ".prj") | IN_UTM)
    assert (column(flat, "x_km"), column(flat, "area_ha")) == ([540.1, 543.15], [4, 9]) and "no .prj" in doubts(flat)


def test_eastings_and_northings_in_a_stated_system():
    scenario = read(layer() | IN_UTM, f'crs = "{UTM}"')
    assert not doubts(scenario)
    assert harvest.account(scenario).totals["Longest haul"].startswith("10.0 km, from Ipê 1")
    unstated = read(layer() | IN_UTM)
    assert column(unstated, "x_km") == [540.1, 543.15] and f'set crs = "{UTM}" to confirm' in doubts(unstated)
    swapped = {"clients.csv": f"client,Easting,Northing\nM,{NORTH},{EAST}\n"}
    assert "clients.csv, row 2, column x_km: is no place in SIRGAS" in refusal(layer() | swapped, f'crs = "{UTM}"')
    assert "is no coordinate system that is known" in refusal(layer(), 'crs = "utm"')


def test_a_bare_x_and_y_are_in_the_systems_own_unit():
    tables = {
        "stands.csv": "stand,type,m3,x,y\nA,flat,9,7600000,700000\n",
        "clients.csv": "client,lat,lon\nM,45,-122\n",
    }
    (stand,) = read(tables, 'crs = "EPSG:2913"').tables["stands"]  # Oregon North, in feet
    expected = pyproj.Transformer.from_crs(2913, 4326, always_xy=True).transform(7_600_000, 700_000)
    assert (stand["lon"], stand["lat"]) == pytest.approx(expected, abs=1e-7)


def test_clients_from_a_layer_in_another_system():
    mills = layer("fabricas.gpkg", [shapely.Point(-50.5, -24.2)], {"nome": ["M"]}, "EPSG:4979")
    name = folder(layer() | mills)
    (Path(name) / "clients.csv").unlink()
    (mill,) = harvest.load_scenario(name).tables["clients"]
    assert (mill["client"], mill["lat"], mill["lon"]) == ("M", -24.2, -50.5)


def parts(**fields):
    shapes = [square(), square(3000), square(200, 0, 100)]  # A has 4 and 1 ha
    return layer(shapes=shapes, fields={"stand": ["A", "B", "A"], "type": ["flat"] * 3} | fields)


@pytest.mark.parametrize(
    "fields",
    [
        {"m3": [400.0, 300.0, 200.0]},
        {"vol_ha": [100.0, 75.0, 200.0]},
        {"vol_ha": [120.0, 75.0, 120.0], "area_ha": [5.0, 4.0, 5.0]},
        {"vol_ha": [120.0, 75.0, 120.0], "area": [40_000.0, 40_000.0, 10_000.0]},
    ],
)
def test_the_parts_of_a_stand_are_added_up_once(fields):
    scenario = read(parts(**fields))
    assert column(scenario, "area_ha") == pytest.approx([5, 4], rel=1e-3)
    assert column(scenario, "m3", "volumes") == pytest.approx([600, 300], rel=1e-3)
    assert shapes_of(scenario)["A"].area == pytest.approx(1.25 * shapes_of(scenario)["B"].area, rel=1e-3)
    assert "1 stand is in several features" in doubts(scenario)


def test_parts_that_could_be_read_two_ways_are_refused():
    assert "may be the whole or a part's" in refusal(parts(m3=[600.0, 300.0, 600.0]))
    assert "duplicate of row 1" in refusal(parts(m3=[1.0, 2.0, 3.0], uncut_cost=[1.0, 1.0, 2.0]))


@pytest.mark.parametrize(("other", "fault"), [(square(), "overlap"), (square(60_000), "far apart")])
def test_features_of_one_name_that_are_no_parts_are_never_added_up(other, fault):
    shapes, names = [*SQUARES, other], ["Ipê 1", "B", "Ipê 1"]
    assert fault in refusal(layer(shapes=shapes, fields={"stand": names, "type": ["flat"] * 3, "vol_ha": [1, 2, 3]}))
    hauls = {"hauls.csv": "stand,client,km\nIpê 1,M,5\n"}
    joined = read(AS_TABLE | hauls | layer(shapes=shapes, fields={"stand": names}))
    assert fault in doubts(joined) and column(joined, "area_ha")[0] is None


def test_a_join_prefers_a_code_to_a_counter_says_so_and_restores_zeros():
    table = {"stands.csv": "stand,type,m3\n01,flat,5\n02,flat,5\n"}
    scenario = read(table | layer(fields={"id": [1, 2], "codigo": [2, 1]}))
    assert column(scenario, "area_ha") == pytest.approx([9, 4], rel=1e-3) and 'on "codigo"' in doubts(scenario)


@pytest.mark.parametrize("name", ["VOL_M3HA", "VOLHA", "m3ha", "vol_ha_m3", "vol_pine_h", "pine_m3_ha"])
def test_volumes_by_the_hectare_on_the_stated_area_of_which_an_odd_one_is_questioned(name):
    scenario = read(layer(fields={"stand": ["A", "B"], "type": ["flat"] * 2, "SUP_HA": [3.5, 27.0], name: [10, 10]}))
    assert column(scenario, "m3", "volumes") == [35, 270]
    assert "row 2: 1 area, such as this 27.0 ha" in doubts(scenario)


def test_slivers_and_tangled_outlines():
    bow_tie = shapely.Polygon(np.array([(0, 0), (200, 200), (200, 0), (0, 200)]) + (EAST, NORTH))
    scenario = read(layer(shapes=[bow_tie, square(500, 0, 3)]))
    assert column(scenario, "area_ha") == pytest.approx([2, 0.0009], rel=1e-3)
    assert "row 2: 1 stand is a sliver" in doubts(scenario)
    assert "row 1: is a line" in refusal(
        layer("stands.gpkg", [shapely.LineString([(EAST, NORTH), (EAST, NORTH + 9)]), square()])
    )


def test_names_cut_to_ten_letters():
    days = np.array(["2027-01-09", "NaT"], "datetime64[D]")
    fields = {"talhao": ["A", "B"], "tipo_terre": ["flat"] * 2, "data_limit": days, "volume_m3_": [7.0, 8.0]}
    scenario = read(layer(fields=fields | {"Shape_Area": [1e-6, 1e-6], "X": [1.0, 2.0], "Y": [3.0, 4.0]}))
    assert (column(scenario, "latest"), column(scenario, "type")) == ([date(2027, 1, 9), None], ["flat"] * 2)
    assert column(scenario, "area_ha") == pytest.approx([4, 9], rel=1e-3) and column(scenario, "x_km") == [None] * 2
    assert "may have lost a unit such as /ha" in doubts(scenario)


def test_arcgis_keeps_a_kmls_fields_in_its_description():
    table = "<table><tr><td>tipo</td><td>flat</td></tr>\n<tr bgcolor='#eee'><td>m3</td><td>70</td></tr></table>"
    mark = f"<Placemark><name>A</name><description><![CDATA[{table}]]></description>"
    mark += "<Point><coordinates>-50.6, -24.3,0</coordinates></Point></Placemark>"
    scenario = read({"stands.kml": f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{mark}</Folder></kml>'})
    assert (column(scenario, "lat"), column(scenario, "m3", "volumes")) == ([-24.3], [70])


def test_limits_and_files_that_are_not_what_they_say(monkeypatch):
    pointer = b"<OGRVRTDataSource><OGRVRTLayer name='a'><SrcDataSource>clients.csv</SrcDataSource></OGRVRTLayer>"
    assert "is not a GeoPackage" in refusal({"stands.gpkg": pointer})
    assert "is not a shapefile" in refusal(layer() | {"stands.shp": pointer * 2})
    assert "has no placemarks" in refusal({"stands.kml": pointer + b"</OGRVRTDataSource>"})
    monkeypatch.setattr(limits, "MOST_VERTICES", 9)
    assert "has 10 vertices, past the limit of 9" in refusal(layer())
    monkeypatch.setattr(limits, "MOST_FEATURES", 1)
    for name in ("stands.shp", "stands.gpkg", "stands.kml"):
        assert "has 2 features, past the limit of 1" in refusal(layer(name))


@pytest.mark.parametrize("name", ["stands.shp", "stands.gpkg", "stands.kml", "stands.geojson"])
def test_a_damaged_layer_is_read_or_refused(name):
    rng, files, refused = random.Random(1), layer(name), 0
    for _ in range(25):
        victim = rng.choice(sorted(files))
        data = bytearray(files[victim][: rng.choice([None, None, len(files[victim]) * 2 // 3])])
        for _ in range(3):
            data[rng.randrange(len(data))] = rng.randrange(256)
        try:
            read(files | {victim: bytes(data)})
        except harvest.InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("clients", [{}, IN_UTM])
def test_shapes_stay_with_a_run_its_variants_its_replans_and_its_export(clients):
    scenario = read(layer() | clients)
    run = harvest.plan(
        harvest.vary(scenario, harvest.Change("demand", scale={"m3_per_day": 0.5})), generations=1, workers=1
    )
    later = harvest.replan(
        harvest.replan(run.id, date(2027, 1, 6), generations=1, workers=1).id,
        date(2027, 1, 8),
        generations=1,
        workers=1,
    )
    assert shapes_of(harvest.load_run(later.id).scenario) == shapes_of(scenario) != {}
    harvest.export_scenario(scenario, "again")
    again = harvest.load_scenario("again")
    assert again == scenario and not doubts(again)
    assert all(shapes_of(again)[name].equals_exact(shape, 1e-9) for name, shape in shapes_of(scenario).items())


def test_a_shapefile_may_be_uploaded_part_by_part_beside_its_table():
    upload = Upload(Workspace())
    upload.add({name: text.encode() for name, text in (TABLES | AS_TABLE).items()})
    for name, data in layer(fields={"cd_talhao": FIELDS["cd_talhao"]}).items():
        assert upload.add({name: data}) == []
    assert_is_the_forest(upload.read().scenario)
    assert len(upload.add(layer("stands.gpkg"))) == 5


def test_a_layer_under_any_name_is_used_when_its_ids_are_the_stands():
    roads = layer("estradas.shp", fields={"nome": ["BR 1", "BR 2"]})
    assert_is_the_forest(read(AS_TABLE | roads | layer("Serra_2027.shp", fields={"COD": ["Ipê 1", "B"]})))


def test_of_two_areas_the_one_that_states_its_unit_is_taken():
    assert column(read(layer(fields=FIELDS | {"Area": [4e4, 9e4], "Hectares": [4.0, 9.0]})), "area_ha") == [4, 9]


def test_the_saved_edits_of_a_geopackage_that_is_open_in_a_gis():
    place = folder(layer("stands.gpkg", layer_options={"SPATIAL_INDEX": "NO"}))
    with closing(sqlite3.connect("forest/stands.gpkg", isolation_level=None)) as gis:
        gis.executescript("PRAGMA journal_mode = WAL; UPDATE stands SET vol_ha = 500 WHERE cd_talhao = 'B'")
        files = {path.name: path.read_bytes() for path in Path(place).iterdir()}
        for scenario in (harvest.load_scenario(place), read_uploads(files)):
            assert (column(scenario, "m3", "volumes")[1], doubts(scenario)) == (pytest.approx(4500, 1e-3), "")
    assert "latest edits may be missing" in doubts(read_uploads(without(files, "-wal", "-shm")))


@pytest.mark.parametrize(
    ("crs", "stored"),
    [("EPSG:3006", "2027-01-05T23:00:00Z"), (UTM, "2027-01-06T03:00:00Z"), (UTM, "2027-01-07T00:41:10Z")],
)
def test_a_geopackages_times_are_those_of_the_forest(crs, stored):
    times = {"earliest": list(np.array(["2027-01-01T00:00"] * 2, "datetime64[ms]"))}
    place = folder(layer("stands.gpkg", fields=FIELDS | times, crs=crs, layer_options={"SPATIAL_INDEX": "NO"}))
    with closing(sqlite3.connect("forest/stands.gpkg", isolation_level=None)) as gis:
        gis.execute("UPDATE stands SET earliest = ?", [stored])
    assert column(harvest.load_scenario(place), "earliest") == [date(2027, 1, 6)] * 2


@pytest.mark.parametrize("code", [22185, 2193, 3006, 3067])
def test_an_esri_prj_file_is_the_system_that_it_was_written_from(code):
    assert System(pyproj.CRS.from_epsg(code).to_wkt("WKT1_ESRI")).is_like(System(f"EPSG:{code}"))


def test_places_in_web_mercator_are_measured_on_the_ground():
    mercator = pyproj.Transformer.from_crs(UTM, 3857, always_xy=True).transform
    shapes = [shapely.transform(shape, mercator, interleaved=False) for shape in SQUARES]
    east, north = mercator(EAST + 100, NORTH + 10_100)
    scenario = read(
        layer(shapes=shapes, crs="EPSG:3857") | {"clients.csv": f"client,Easting,Northing\nM,{east},{north}"}
    )
    assert Instance(scenario).haul_km[0, 0] == pytest.approx(10, 0.01)


def test_kml_in_its_declared_encoding_with_a_lone_ring_and_packed_on_a_mac():
    ring = "<LinearRing><coordinates>-50.5,-24.1 -50.499,-24.1 -50.499,-24.101 -50.5,-24.1</coordinates></LinearRing>"
    kml = f'<?xml version="1.0" encoding="ISO-8859-2"?><kml><Placemark><name>Łąka</name>{ring}</Placemark></kml>'
    kmz = zipped({"doc.kml": kml.encode("iso8859-2"), "__MACOSX/._doc.kml": b"\0\5\x16\7"})
    assert list(shapes_of(read({"stands.csv": "stand,type,m3\nŁąka,flat,9", "stands.kmz": kmz}))) == ["Łąka"]
