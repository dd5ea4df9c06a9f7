"""Read a schedule against its scenario."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from harvest.errors import Finding
from harvest.files.beside import Beside, File, as_written, sheet_in
from harvest.languages import tr
from harvest.model.scenario import Job, Origin, Row, Scenario, patterns_of
from harvest.model.schedules.conversion import in_turn
from harvest.model.schema import SCHEDULE


class ReadSchedule(NamedTuple):
    jobs: list[Job]
    origin: Origin | None
    warnings: list[Finding]


def read_schedule(file: File, scenario: Scenario) -> ReadSchedule:
    if isinstance(file, Path) and file.is_dir():
        file = file / "schedule.csv"
    is_used = {
        "sequence": scenario.settings["part_days"],
        "pattern": bool(patterns := patterns_of(scenario.tables["volumes"])),
    }
    columns = [c for c in SCHEDULE.columns if is_used.get(c.name, True)]
    reading = Beside(replace(SCHEDULE, columns=tuple(columns)), scenario)
    table = reading.read(sheet_in(file, reading), scenario.end)
    reading.check_names(table)
    reading.finish(table)
    warnings = reading.findings.warnings
    if not table.rows:
        warnings.append(Finding(tr("holds no jobs under its header, so nothing is cut"), table.label))
    elif any(len(own) > 1 for own in patterns.values()) and not any(row["pattern"] for row in table.rows):
        warnings.append(Finding(tr("has no column pattern, so each stand is cut by its first"), table.label))
    is_numbered = scenario.settings["part_days"]
    places = [
        k + 1 if not is_numbered or row["sequence"] is None else row["sequence"] for k, row in enumerate(table.rows)
    ]
    if is_numbered and len({row["sequence"] is None for row in table.rows}) > 1:
        warnings.append(
            Finding(tr("has no sequence in some rows; each of those has its place in the list instead"), table.label)
        )
    turns = {place: turn for turn, place in enumerate(sorted(places))}
    jobs = (
        Job(r["crew"], r["stand"], r["start"], turns[place], _pattern(r, patterns))
        for r, place in zip(table.rows, places, strict=True)
    )
    return ReadSchedule(list(in_turn(jobs)), table.origin, warnings)


def _pattern(row: Row, patterns: dict[str, list[str]]) -> str:
    return as_written(row["pattern"], patterns.get(row["stand"], ())) if row.get("pattern") else ""
