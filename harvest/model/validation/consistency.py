"""Run the checks on a scenario of which some rows are already known to be faulty, so that all errors come together."""

from harvest.errors import Finding
from harvest.languages import tr
from harvest.model.instance import Instance
from harvest.model.scenario import Origin, Row, Scenario, ids_of
from harvest.model.schema import ID_TABLES, NAMING_TABLES, READING_SETTINGS, SETTINGS, TABLES, referred_table
from harvest.model.validation import checks


def cross_check(scenario: Scenario, unread: set[str], sound_so_far: bool) -> list[Finding]:
    settings_sound = all(name in scenario.settings for name in SETTINGS.names if name not in READING_SETTINGS)
    if settings_sound and (too_large := list(checks.size_errors(scenario))):
        return too_large
    only_hauls = not scenario.tables["rates"]
    empty = [name for name in ID_TABLES if not scenario.tables[name] and not (name == "crews" and only_hauls)]
    errors = [
        Finding(tr("has no rows; expected at least one {name}", name=tr(name[:-1])), scenario._origins[name].file)
        for name in empty
        if name in scenario._origins
    ]
    faults = list(checks.row_errors(scenario, unread | set(empty)))
    if settings_sound and not unread and not errors:
        rest = _sound_rows(scenario, {(table, index) for table, index, _ in faults})
        errors.extend(checks.plan_errors(Instance(rest), sound_so_far and not faults))
    return errors + [finding for *_, finding in faults]


def _sound_rows(scenario: Scenario, faulty: set[tuple[str, int]]) -> Scenario:
    """Give the scenario without its faulty rows and whatever depends on them, so that the rest can still be checked."""
    tables: dict[str, tuple[Row, ...]] = {}
    origins: dict[str, Origin] = {}
    known = {"blocks": set(ids_of(scenario, "blocks"))}
    broken = {table for table, _ in faulty} | {
        name for name, rows in scenario.tables.items() if any(c not in row for row in rows for c in TABLES[name].names)
    }
    if not broken:
        return scenario
    for name in (*NAMING_TABLES, *(name for name in TABLES if name not in NAMING_TABLES)):
        table = TABLES[name]
        kept = [
            index
            for index, row in enumerate(scenario.tables[name])
            if (name, index) not in faulty
            and all(column in row for column in table.names)
            and all(row[c.name] in known[t] for c in table.columns if (t := referred_table(c, row)) and row[c.name])
        ]
        if name == "locks" and broken & {"rates", "volumes"}:  # whether a lock can hold depends on those rows
            sound = {id(row) for row in (*tables["rates"], *tables["volumes"])}
            doubted = {row.get("crew") for row in scenario.tables["rates"] if id(row) not in sound}
            doubted |= {row.get("stand") for row in scenario.tables["volumes"] if id(row) not in sound}
            kept = [
                k for k in kept if not doubted & {scenario.tables[name][k]["crew"], scenario.tables[name][k]["stand"]}
            ]
        tables[name] = tuple(scenario.tables[name][index] for index in kept)
        known |= {name: {row[name[:-1]] for row in tables[name]}} if name in NAMING_TABLES else {}
        if origin := scenario._origins.get(name):
            origins[name] = Origin(origin.file, [origin.rows[index] for index in kept])
    return Scenario(scenario.settings, tables, origins)
