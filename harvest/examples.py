"""The synthetic scenarios that ship with the product."""

from importlib.util import find_spec
from pathlib import Path

from harvest.languages import mark

EXAMPLES = {
    "month": mark("12 stands, 2 crews and 3 mills over 5 weeks"),
    "quarter": mark("70 stands, 5 crews, 7 clients and 3 products over 13 weeks, with closures and locks"),
    "quarter-mills": mark("the same forest for mills with yards, bands, prices, orders, purchases and a terminal"),
    "haulage": mark("a pulp mill's stock at 30 stands, with 3 carriers and a band for wood density"),
    "year": mark("200 stands, 8 crews and 10 mills over 360 days"),
    "plantation": mark("a pulp mill's year: 600 eucalyptus stands in 40 farms, with targets for haul and density"),
    "nordic": mark("a winter quarter of 220 small stands, with cutting patterns, downgrading and contracts"),
}
DEFAULT_EXAMPLE, EXAMPLE_SECONDS = "quarter", 15.0


def example_path(name: str) -> Path:
    installed = find_spec("harvest_data")
    return (
        Path(installed.origin).parent if installed and installed.origin else Path(__file__).parents[1] / "data"
    ) / name
