"""A plan as a GeoPackage, for a GIS. Places on a plane are written in metres, with no coordinate system."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely import LineString, Point

from harvest.errors import HarvestError
from harvest.exports.safe_writing import UNSIGNED
from harvest.languages import tr
from harvest.model.geography import block_shapes, shapes_of, uses_degrees
from harvest.model.scenario import Scenario
from harvest.reports import flows, schedule
from harvest.reports.report import Report

Layer = tuple[str, pd.DataFrame, list[Any]]  # its kind of shape, its fields and its shapes


def require_places(scenario: Scenario) -> None:
    if not len(schedule.places(scenario, "stands")):
        raise HarvestError(tr("This scenario gives no places for its stands, so there is no map."))


def plan_geopackage(report: Report) -> bytes:
    require_places(report.run.scenario)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.gpkg")
        for name, layer in _layers(report).items():
            _write(path, name, layer, uses_degrees(report.run.scenario), report.title)
        return path.read_bytes()


def _layers(report: Report) -> dict[str, Layer]:
    scenario, shapes = report.run.scenario, shapes_of(report.run.scenario)
    stands, clients = (
        {name: (x, y) for name, x, y in schedule.places(scenario, table).itertuples()}
        for table in ("stands", "clients")
    )
    rows = _stand_fields(report)
    drawn, dotted = rows[rows["stand"].isin(shapes)], rows[rows["stand"].isin(stands.keys() - shapes.keys())]
    layers: dict[str, Layer] = {}
    if shapes:
        layers["stands"] = "MultiPolygon", drawn, [shapes[name] for name in drawn["stand"]]
    if len(dotted):
        layers["stand_points" if shapes else "stands"] = "Point", dotted, [Point(stands[s]) for s in dotted["stand"]]
    if outlines := block_shapes(scenario):
        blocks = schedule.blocks(report)
        blocks = blocks[blocks["block"].isin(outlines)]
        layers["blocks"] = "MultiPolygon", blocks, [outlines[name] for name in blocks["block"]]
    if len(homes := schedule.places(scenario, "homes")):
        layers["homes"] = "Point", pd.DataFrame({"crew": homes.index}), [Point(place) for place in homes.to_numpy()]
    served = flows.service_for_programs(report).groupby("client")[["demand_m3", "delivered_m3", "short_m3"]].sum()
    served = served.reindex(list(clients), fill_value=0.0).reset_index(names="client")
    layers["clients"] = "Point", served, [Point(place) for place in clients.values()]
    stops = {crew: own for crew, own in schedule.routes(report).groupby("crew") if len(own) > 1}
    routes = pd.DataFrame({"crew": list(stops), "jobs": [int(own["stop"].max()) for own in stops.values()]})
    layers["routes"] = "LineString", routes, [LineString(own[["x", "y"]].to_numpy()) for own in stops.values()]
    sums = {"m3": ("m3", "sum"), "km": ("km", "first"), "haul_cost": ("haul_cost", "sum")}
    days = {"first_day": ("date", "min"), "last_day": ("date", "max")}
    hauls = report.deliveries.groupby(["stand", "client", "product"], as_index=False).agg(**sums, **days)
    hauls = hauls[hauls["stand"].isin(stands) & hauls["client"].isin(clients)]
    ends = zip(hauls["stand"], hauls["client"], strict=True)
    layers["hauls"] = "LineString", hauls, [LineString([stands[stand], clients[client]]) for stand, client in ends]
    sent = flows.transfers(report, flows.EVERYTHING)
    if len(sent := sent[sent["from"].isin(clients) & sent["to"].isin(clients)]):
        ends = zip(sent["from"], sent["to"], strict=True)
        layers["transfers"] = "LineString", sent, [LineString([clients[a], clients[b]]) for a, b in ends]
    return layers


def _stand_fields(report: Report) -> pd.DataFrame:
    table = pd.DataFrame(list(report.run.scenario.tables["stands"]))
    table = table[["stand", *["block"] * bool(report.instance.blocks), "type", "area_ha"]]
    jobs = schedule.jobs(report)[["stand", "crew", "start", "end", "m3", "finished", "locked"]]
    table = table.assign(area_ha=table["area_ha"].astype(float), standing_m3=report.instance.total)
    table = table.merge(jobs.rename(columns={"m3": "cut_m3"}), on="stand", how="left")
    ticks = {name: table[name].eq(True) for name in ("finished", "locked")}
    return table.assign(cut_m3=table["cut_m3"].fillna(0.0), **ticks)


def _write(path: Path, name: str, layer: Layer, in_degrees: bool, title: str) -> None:
    import pyogrio

    kind, table, listed = layer
    shapes = np.array([*listed, None], object)[:-1]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a layer with no coordinate system
        pyogrio.raw.write(
            path,
            shapely.to_wkb(shapes if in_degrees else shapely.transform(shapes, lambda km: km * 1000)),
            [_field(column) for _, column in table.items()],
            list(table.columns),
            layer=name,
            driver="GPKG",
            geometry_type=kind,
            crs="EPSG:4326" if in_degrees else None,
            promote_to_multi=kind == "MultiPolygon",
            dataset_metadata=None if path.exists() else {"export": UNSIGNED.decode()},
            dataset_options={"VERSION": "1.3"},  # an older QGIS warns of 1.4
            layer_options={"DESCRIPTION": title},
        )


def _field(column: pd.Series) -> Any:
    if column.dtype.kind == "M":
        return column.to_numpy().astype("datetime64[D]")
    if column.dtype.kind in "fib":
        return (column.round(3) if column.dtype.kind == "f" else column).to_numpy()
    return column.astype(object).where(column.notna(), None).to_numpy(object)
