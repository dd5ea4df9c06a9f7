"""A GeoPackage keeps times in UTC, in which the midnight of a forest east of Greenwich falls on the day before."""

from datetime import datetime, timedelta

CLOCK_SLACK = timedelta(hours=3)  # how far a country's clocks may run from the sun


def local_time(text: str, longitude: float | None) -> datetime:
    """Turn a time in UTC into local time: by the sun at that longitude, or else by this computer's clock.

    A time with another zone, or none, is as written.

    A round time near midnight is a date that a GIS stored as its own midnight.
    """
    written = datetime.fromisoformat(text)
    if written.utcoffset() != timedelta(0) or written.time() == datetime.min.time():
        return written.replace(tzinfo=None)
    local = written.astimezone() if longitude is None else written + timedelta(hours=longitude / 15)
    local = local.replace(tzinfo=None)
    midnight = datetime.combine((local + timedelta(hours=12)).date(), datetime.min.time())
    is_round = not (written.minute % 15 or written.second)
    return midnight if is_round and abs(local - midnight) <= CLOCK_SLACK else local.replace(microsecond=0)
