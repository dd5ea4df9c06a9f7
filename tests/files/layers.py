"""A synthetic forest as a GIS would save it: squares near Telêmaco Borba, in SIRGAS 2000 / UTM 22S."""

import io
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import shapely

UTM, EAST, NORTH = "EPSG:31982", 540_000, 7_310_000
TABLES = {
    "scenario.toml": 'name = "sul"\nstart = 2027-01-04\ndays = 12\nhaul_cost_per_m3_km = 0.5\n',
    "products.csv": "product,shelf_life_days\npine,9\n",
    "crews.csv": "crew\nC\n",
    "rates.csv": "crew,type,m3_per_day,cost_per_day\nC,flat,500,900\n",
    "clients.csv": "client,lat,lon\nM,-24.2,-50.5\n",
    "demand.csv": "client,product,from,to,m3_per_day,shortage_cost\nM,pine,2027-01-05,2027-01-15,400,90\n",
}


def square(east=0, north=0, side=200):
    return shapely.box(EAST + east, NORTH + north, EAST + east + side, NORTH + north + side)


SQUARES = [square(), square(3000, 1000, 300)]  # 4 and 9 ha
FIELDS = {"cd_talhao": ["Ipê 1", "B"], "tipo": ["flat", "flat"], "vol_ha": [250.0, 100.0]}


def layer(name="stands.shp", shapes=SQUARES, fields=FIELDS, crs=UTM, **options):
    """Its files, by name."""
    columns = [np.array(cells, object if isinstance(cells[0], str) else None) for cells in fields.values()]
    options |= {"driver": "KML"} if name.endswith(".kml") else {}
    with tempfile.TemporaryDirectory() as folder:
        wkb = shapely.to_wkb(np.array(shapes, object))
        pyogrio.raw.write(Path(folder, name), wkb, columns, list(fields), geometry_type="Unknown", crs=crs, **options)
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def without(files, *suffixes):
    return {name: data for name, data in files.items() if not name.endswith(suffixes)}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def folder(files, settings="", name="forest"):
    Path(name).mkdir()
    for file, content in (TABLES | {"scenario.toml": TABLES["scenario.toml"] + settings} | files).items():
        Path(name, file).write_bytes(content.encode() if isinstance(content, str) else content)
    return name
