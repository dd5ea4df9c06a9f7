"""A plan as one GeoJSON layer: stands, clients, homes, crew routes, hauls and transfers, told apart by `kind`."""

import json
from typing import Any

from harvest.reports import flows, schedule
from harvest.reports.report import Report


def plan_geojson(report: Report) -> bytes:
    stands, clients, homes = (
        {name: [x, y] for name, x, y in schedule.places(report.run.scenario, table).itertuples()}
        for table in ("stands", "clients", "homes")
    )
    jobs = {
        job.stand: {
            "crew": job.crew,
            "start": f"{job.start:%Y-%m-%d}",
            "end": f"{job.end:%Y-%m-%d}",
            "m3": round(job.m3, 3),
        }
        for job in report.run.plan.jobs.itertuples()
    }
    for row in (row for row in report.run.scenario.tables["stands"] if row["block"]):
        jobs.setdefault(row["stand"], {})["block"] = row["block"]
    features = [_feature("Point", at, kind="stand", stand=name, **jobs.get(name, {})) for name, at in stands.items()]
    features += [_feature("Point", at, kind="home", crew=name) for name, at in homes.items()]
    bought = {
        name: {"bought_m3": round(own["m3"].sum(), 3)} for name, own in report.run.plan.purchases.groupby("client")
    }
    features += [
        _feature("Point", at, kind="client", client=name, **bought.get(name, {})) for name, at in clients.items()
    ]
    for crew, stops in schedule.routes(report).groupby("crew"):
        if len(stops) > 1:
            features.append(_feature("LineString", stops[["x", "y"]].to_numpy().tolist(), kind="route", crew=crew))
    for stand, client, m3 in flows.hauls(report, flows.EVERYTHING).itertuples(index=False):
        if stand in stands and client in clients:
            line = [stands[stand], clients[client]]
            features.append(_feature("LineString", line, kind="haul", stand=stand, client=client, m3=round(m3, 3)))
    for source, client, m3 in flows.transfers(report, flows.EVERYTHING).itertuples(index=False):
        if source in clients and client in clients:
            line, ends = [clients[source], clients[client]], {"from": source, "to": client}
            features.append(_feature("LineString", line, kind="transfer", **ends, m3=round(m3, 3)))
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()


def _feature(shape: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}
