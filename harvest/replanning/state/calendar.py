"""A crew's working days by date, before and past any horizon."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from harvest.model.scenario import Scenario, closures_of
from harvest.model.schema import weekday_numbers

DAY = timedelta(days=1)


class Calendar:
    """Gives crews' working days by date. A crew that the scenario does not have works every day."""

    def __init__(self, scenario: Scenario) -> None:
        self._weekdays = {row["crew"]: weekday_numbers(row["workdays"]) for row in scenario.tables["crews"]}
        self._closed = defaultdict(list)
        for row in closures_of(scenario):
            self._closed[row["kind"], row["id"]].append((row["from"], row["to"] or row["from"]))

    def is_open(self, kind: str, name: str, day: date) -> bool:
        return not any(first <= day <= last for first, last in self._closed.get((kind, name), ()))

    def working_days(self, crew: str, first: date, last: date) -> Iterator[date]:
        days = (first + k * DAY for k in range((last - first).days + 1))
        weekdays = self._weekdays.get(crew, range(7))
        return (day for day in days if day.weekday() in weekdays and self.is_open("crew", crew, day))
