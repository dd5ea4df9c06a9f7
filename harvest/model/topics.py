"""Which of the optional tables and columns a planner is shown: those of the topics that the scenario uses."""

from collections.abc import Collection

from harvest.model.scenario import Scenario
from harvest.model.schema import TABLES

TOPICS = frozenset(table.topic or column.topic for table in TABLES.values() for column in table.columns) - {""}


def topics_in(scenario: Scenario) -> set[str]:
    used = {"part days"} if scenario.settings.get("part_days") else set()
    for name, table in TABLES.items():
        rows = scenario.tables.get(name, ())
        used |= {table.topic} if rows else set()
        for column in (column for column in table.columns if column.topic):
            used |= (
                {column.topic} if any(row.get(column.name, column.default) != column.default for row in rows) else set()
            )
    return used - {""}


def tables_for(topics: Collection[str]) -> list[str]:
    return [name for name, table in TABLES.items() if not table.topic or table.topic in topics]


def columns_left_out(table: str, topics: Collection[str]) -> set[str]:
    columns = TABLES[table].columns if table in TABLES else ()
    return {column.name for column in columns if column.topic and column.topic not in topics}
