"""Every table and column of a scenario, described once for the reader, the template and the dashboard."""

from dataclasses import dataclass, replace
from typing import Any, Literal

Kind = Literal["id", "text", "number", "whole", "degrees", "km", "date", "weekdays", "choice"]
LARGEST_VALUE = 1e9
WEEK = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
NO_ROAD = "none"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    label: str  # {cur} stands for the currency
    note: str
    required: bool = False
    default: Any = None
    refers: str | None = None  # the table whose id this is
    least: float = 0
    most: float = LARGEST_VALUE
    choices: tuple[str, ...] = ()
    only_to_cut: bool = False  # required, but only where there is something to cut
    topic: str = ""  # shown only to planners who use something of that topic


@dataclass(frozen=True)
class Table:
    name: str
    note: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()  # no two rows may agree on these
    required: bool = True
    topic: str = ""

    def __hash__(self) -> int:
        return hash((self.name, len(self.columns)))  # look-ups of headings are cached by table

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def _id(name: str) -> Column:
    return Column(name, "id", name.capitalize(), f"The {name}'s name or code. Each is listed once.", required=True)


def _ref(name: str, table: str = "", label: str = "") -> Column:
    table = table or f"{name}s"
    return Column(name, "id", label or name.capitalize(), f"As written in {table}.", required=True, refers=table)


def _cost(name: str, label: str, note: str, least: float = 0) -> Column:
    return Column(name, "number", label, f"{note} Blank: 0.", default=0.0, least=least)


_PLACE = (
    Column("x_km", "number", "East (km)", "Map position. Use x_km and y_km, or lat and lon.", least=-LARGEST_VALUE),
    Column("y_km", "number", "North (km)", "Map position. Use x_km and y_km, or lat and lon.", least=-LARGEST_VALUE),
    Column("lat", "degrees", "Latitude (°)", "Decimal degrees; south is negative.", least=-90, most=90),
    Column("lon", "degrees", "Longitude (°)", "Decimal degrees; west is negative.", least=-180, most=180),
)
_FROM = Column("from", "date", "From", "The first day.", required=True)
_TO = Column("to", "date", "To", "The last day, included. Blank: one day only.")
_DAYS_NOTE = "Such as Mon-Fri or Mon Wed Sat. Blank: every day."
_WEEKDAYS = Column("weekdays", "weekdays", "Weekdays", _DAYS_NOTE, default="Mon-Sun")
_MAX_AGE = Column("max_age_days", "whole", "Greatest age (days)", "The oldest wood taken. Blank: the shelf life.")
_PRICE = _cost("price_per_m3", "Price ({cur}/m³)", "Earned on each m³ that the client uses or is sold.")


def _of_topic(topic: str, *columns: Column) -> list[Column]:
    return [replace(column, topic=topic) for column in columns]


def _most_a_day(note: str) -> Column:
    return Column("max_m3_per_day", "number", "At most (m³/day)", note)


SETTINGS = Table("scenario", "The settings: one a row, with the name on the left and the value on the right.", (
    Column("name", "text", "Name", "What to call this scenario.", required=True),
    Column("start", "date", "First day", "The first day of the plan.", required=True),
    Column("days", "whole", "Days", "How many days to plan.", required=True, least=1, most=3660),
    Column("currency", "text", "Currency", "Shown beside every cost, such as BRL.", default=""),
    _cost("haul_cost_per_m3", "Haul cost ({cur}/m³)", "Paid on each m³ delivered."),
    _cost("haul_cost_per_m3_km", "Haul cost ({cur}/m³/km)", "Paid on each m³ for each km."),
    Column("road_factor", "number", "Road factor", "Road km for each straight km. Blank: 1.", default=1.0, most=100),
    Column("truck_m3", "number", "Truckload (m³)", "For whole loads where there are no carriers.", least=0.001),
    Column("decimal", "choice", "Decimal mark", "point or comma: settles numbers such as 1.234.",
           choices=("point", "comma")),
    Column("date_order", "choice", "Date order", "day-first or month-first: settles dates such as 03/04/2027.",
           choices=("day-first", "month-first")),
    Column("encoding", "text", "Encoding", "Of text files that are not UTF-8, such as cp1250. Blank: worked out."),
    Column("hours_per_day", "number", "Working time (hours/day)", "Converts figures that are given by the hour.",
           least=0.1, most=24),
    Column("tonnes_per_m3", "number", "Weight (t/m³)", "Converts figures that are given in tonnes.",
           least=0.05, most=2),
    Column("crs", "text", "Coordinate system",
           "Of eastings and northings, and of a layer that states none, such as EPSG:31982 or UTM 22S."),
))  # fmt: skip
# These guide the reader and are no part of the scenario.
READING_SETTINGS = ("decimal", "date_order", "encoding", "hours_per_day", "tonnes_per_m3", "crs")

TABLES = {table.name: table for table in (
    Table("products", "What is cut and sold, and how long it keeps.", (
        _id("product"),
        Column("shelf_life_days", "whole", "Shelf life (days)", "Days after the cut until it spoils.", required=True),
        Column("min_age_days", "whole", "Least age (days)", "Days from cut to first delivery. Blank: 1.", default=1),
        _cost("holding_cost", "Holding cost ({cur}/m³/day)", "For each m³ and day at the roadside."),
        _cost("waste_cost", "Waste cost ({cur}/m³)", "For each m³ that spoils.", -LARGEST_VALUE),
    ), key=("product",)),
    Table("stands", "The stands that may be cut.", (
        _id("stand"),
        Column("type", "id", "Type", "Terrain or species; it picks the crew's row in rates.", required=True,
               only_to_cut=True),
        *_PLACE,
        Column("area_ha", "number", "Area (ha)", "For reports only."),
        Column("earliest", "date", "Earliest start", "Cutting may not start before this day."),
        Column("latest", "date", "Latest end", "If the stand is cut, cutting ends by this day."),
        _cost("uncut_cost", "Uncut cost ({cur}/m³)", "For each m³ still standing at the end.", -LARGEST_VALUE),
    ), key=("stand",)),
    Table("volumes", "The standing wood of each stand.", (
        _ref("stand"), _ref("product"), Column("m3", "number", "Volume (m³)", "Standing volume.", required=True),
    ), key=("stand", "product")),
    Table("crews", "The crews, and where each starts.", (
        _id("crew"),
        *_PLACE,
        Column("workdays", "weekdays", "Workdays", _DAYS_NOTE, default="Mon-Sun"),
        Column("move_days", "whole", "Move (days)", "Working days without cutting between jobs. Blank: 0.", default=0),
        _cost("move_cost", "Move cost ({cur})", "For each job, the first too."),
        _cost("move_cost_per_km", "Move cost ({cur}/km)", "For each km to the next stand."),
        Column("walk_km", "number", "Walks up to (km)",
               "A move this short takes no move days and no move_cost. Blank: the crew never walks.", topic="walking"),
        _cost("idle_cost_per_day", "Idle cost ({cur}/day)", "For each working day with no cutting."),
        Column("ready", "date", "Ready on", "The crew starts no job before this day."),
        Column("last_stand", "id", "Last stand", "Where it stands now, for distances given in moves.", refers="stands"),
    ), key=("crew",)),
    Table("rates", "How fast each crew cuts each type of stand. No row: it cannot work that type.", (
        _ref("crew"),
        Column("type", "id", "Type", "A type used in stands.", required=True),
        Column("m3_per_day", "number", "Output (m³/day)", "Cut on each cutting day.", required=True, least=0.001),
        _cost("cost_per_day", "Cost ({cur}/day)", "For each cutting day."),
    ), key=("crew", "type")),
    Table("clients", "The mills and other buyers.", (_id("client"), *_PLACE), key=("client",)),
    Table("demand", "What each client needs each day. Rows that overlap add up.", (
        _ref("client"), _ref("product"), _FROM, _TO, _WEEKDAYS,
        Column("m3_per_day", "number", "Demand (m³/day)", "Needed on each of those days.", required=True),
        Column("shortage_cost", "number", "Shortage cost ({cur}/m³)", "For each m³ not delivered.", required=True),
        _MAX_AGE,
        *_of_topic(
            "mills",
            _most_a_day("The client would use up to this much. Blank: no more than its demand."),
            _PRICE,
            Column("cover_days", "number", "Cover (days)", "Days of this demand that its yard should hold. Blank: 0.",
                   default=0.0),
        ),
    )),
    Table("stock", "Piles at the roadside on the first day.", (
        _ref("stand"), _ref("product"),
        Column("cut", "date", "Cut on", "A day before the plan starts.", required=True),
        Column("m3", "number", "Volume (m³)", "What is left of the pile.", required=True),
    ), required=False),
    Table("closures", "Days on which a crew, stand, road, client or carrier is closed.", (
        Column("kind", "choice", "What closes", "crew, stand, road, client or carrier.", required=True,
               choices=("crew", "stand", "road", "client", "carrier")),
        Column("id", "id", "Which", "Its name. A road has the name of its stand.", required=True),
        _FROM, _TO,
    ), required=False),
    Table("locks", "Jobs that the plan must hold.", (
        _ref("stand"), _ref("crew"), Column("start", "date", "Start", "Blank: the search chooses the day."),
    ), key=("stand",), required=False),
    Table("hauls", "Road distances from stands to clients, where the straight line will not do.", (
        _ref("stand"), _ref("client"),
        Column("km", "km", "Distance (km)", "By road; none where there is no road."),
        Column("cost_per_m3", "number", "Haul cost ({cur}/m³)", "Replaces the tariff for this haul."),
    ), key=("stand", "client"), required=False),
    Table("moves", "Road distances between stands. A row serves both ways unless the other has its own.", (
        _ref("from", "stands", "From stand"), _ref("to", "stands", "To stand"),
        Column("km", "number", "Distance (km)", "By road.", required=True),
    ), key=("from", "to"), required=False),
    Table("yards", "Stock at a client. A terminal is a client with a yard and no demand.", (
        _ref("client"), _ref("product"),
        Column("max_m3", "number", "Capacity (m³)", "The most that it holds overnight.", required=True),
        Column("opening_m3", "number", "Opening stock (m³)", "On the first morning. Blank: 0.", default=0.0),
        _cost("holding_cost", "Holding cost ({cur}/m³/day)", "For each m³ and night in the yard."),
        _cost("low_cost", "Low stock cost ({cur}/m³/day)", "For each m³ and night under the cover."),
        Column("closing_cost", "number", "Closing cost ({cur}/m³)",
               "For each m³ under the cover on the last night. Blank: half the lowest shortage cost."),
        Column("receive_days", "weekdays", "Receives on", _DAYS_NOTE, default="Mon-Sun"),
        _most_a_day("What the gate can take in, from all sources. Blank: no limit."),
    ), key=("client", "product"), required=False, topic="mills"),
    Table("orders", "Volumes to deliver on any days of a period, apart from demand and yards.", (
        _id("order"), _ref("client"), _ref("product"), _FROM, _TO, _WEEKDAYS,
        Column("m3", "number", "Volume (m³)", "Wanted in all.", required=True),
        _most_a_day("Blank: no limit."),
        _cost("shortage_cost", "Shortage cost ({cur}/m³)", "For each m³ not delivered; none for a spot sale."),
        _PRICE, _MAX_AGE,
    ), key=("order",), required=False, topic="mills"),
    Table("purchases", "Wood on offer from others, delivered to a client's gate.", (
        Column("supplier", "id", "Supplier", "Any name.", required=True),
        _ref("client"), _ref("product"), _FROM, _TO, _WEEKDAYS,
        Column("m3_per_day", "number", "On offer (m³/day)", "The most on each of those days.", required=True),
        Column("cost_per_m3", "number", "Cost ({cur}/m³)", "Delivered.", required=True),
    ), required=False, topic="mills"),
    Table("transfers", "Ways by which wood in one client's yard may go to another client.", (
        _ref("from", "clients", "From client"), _ref("to", "clients", "To client"),
        Column("km", "number", "Distance (km)", "By road. Blank: from their places."),
        Column("cost_per_m3", "number", "Haul cost ({cur}/m³)", "Replaces the tariff for this transfer."),
    ), key=("from", "to"), required=False, topic="mills"),
    Table("carriers", "The fleets that haul from the stands. Only a dispatch uses them.", (
        _id("carrier"),
        Column("trucks", "whole", "Trucks", "How many it has.", required=True, most=100_000),
        Column("payload_m3", "number", "Payload (m³)", "The most on one truck. A load pays for all of it.",
               required=True, least=0.1),
        Column("hours_per_day", "number", "Working time (hours/day)", "Of each truck.", required=True, most=24),
        Column("workdays", "weekdays", "Workdays", _DAYS_NOTE, default="Mon-Sun"),
        Column("speed_kmh", "number", "Speed (km/hour)", "There and back. Needed unless routes gives trip_hours.",
               least=0.1, most=200),
        Column("handling_hours", "number", "Handling (hours)", "To load and unload, on each trip. Blank: 0.",
               default=0.0, most=1000),
        Column("loaders", "whole", "Loaders", "At how many stands it can load on one day. Blank: no limit."),
        _cost("loader_move_cost", "Loader move cost ({cur})", "For each arrival of a loader at a stand."),
        Column("tariff_factor", "number", "Tariff factor", "It charges the haul cost times this. Blank: 1.",
               default=1.0, most=100),
        Column("min_trucks", "number", "Least trucks", "Hours under so many trucks' day are idle. Blank: 0.",
               default=0.0),
        _cost("idle_cost_per_hour", "Idle cost ({cur}/hour)", "For each idle hour."),
    ), key=("carrier",), required=False, topic="trucks"),
    Table("routes", "The hauls that a carrier serves. A carrier with no row here serves all.", (
        _ref("carrier"), _ref("stand"), _ref("client"),
        Column("trip_hours", "number", "Trip (hours)", "There and back, with handling. Blank: from the speed.",
               least=0.01, most=1000),
    ), key=("carrier", "stand", "client"), required=False, topic="trucks"),
    Table("blends", "Bands for the mean quality of each day's wood from the stands to a client.", (
        _ref("client"), _ref("product"),
        Column("quality", "text", "Quality", "The heading of a column of numbers in stands.", required=True),
        Column("min", "number", "Least", "Blank: no lower limit.", least=-LARGEST_VALUE),
        Column("max", "number", "Most", "Blank: no upper limit.", least=-LARGEST_VALUE),
        Column("miss_cost", "number", "Miss cost ({cur}/m³)", "For each m³ and each unit outside the band.",
               required=True),
    ), required=False, topic="trucks"),
    Table("fleet_changes", "Days on which a carrier has fewer or more trucks than usual.", (
        _ref("carrier"), _FROM, _TO,
        Column("trucks", "whole", "Trucks", "How many it has then. Of rows that overlap, the fewest counts.",
               required=True, most=100_000),
    ), required=False, topic="trucks"),
)}  # fmt: skip

ID_TABLES = ("products", "stands", "crews", "clients")
NAMING_TABLES = (*ID_TABLES, "carriers")  # other tables refer to their rows
SHAPE_TABLES = {  # what is read of a layer that gives only shapes
    name: Table(f"{name[:-1]}_shapes", "", TABLES[name].columns[:1]) for name in ("stands", "clients")
}
CUTTING_TABLES = ("volumes", "crews", "rates")  # a scenario that only hauls its stock needs none of them
TOPIC_TABLES = tuple(name for name, table in TABLES.items() if table.topic)
CLOSED_TABLE = {"crew": "crews", "stand": "stands", "road": "stands", "client": "clients", "carrier": "carriers"}
SCHEDULE = Table("schedule", "Which crew starts which stand on which day.", (
    _ref("crew"), _ref("stand"), Column("start", "date", "Start", "The first cutting day.", required=True),
), required=False)  # fmt: skip
ACTUAL_CUTTING = Table("cutting", "What was really cut: a log by date, or each stand's total so far.", (
    Column("date", "date", "Date", "The day of the cutting. With no such column, m3 is the total so far."),
    _ref("stand"), _ref("crew"),
    Column("m3", "number", "Cut (m³)", "Rows add up.", required=True),
    Column("product", "id", "Product", "Blank: all, in the stand's proportions.", refers="products"),
    Column("finished", "choice", "Finished", "yes; or left, if the crew has gone and the rest is to be cut later.",
           choices=("yes", "no", "left")),
    Column("end", "date", "End", "The last cutting day of a finished stand."),
))  # fmt: skip
HAULED = Table("hauled", "The weighbridge's log.", (
    Column("date", "date", "Date", "The day of the delivery.", required=True),
    _ref("stand"), _ref("product"), _ref("client"),
    Column("m3", "number", "Volume (m³)", "Rows add up.", required=True),
    Column("order", "id", "Order", "The order that it counts for, if any."),
))  # fmt: skip
YARD_COUNT = Table("yard_count", "What is in the mills' yards on the morning of a replan.", (
    _ref("client"), _ref("product"), Column("m3", "number", "Volume (m³)", "Rows add up.", required=True),
))  # fmt: skip
FACT_TABLES = {"cutting": ACTUAL_CUTTING, "hauled": HAULED, "stock": TABLES["stock"], "yards": YARD_COUNT}


def referred_table(column: Column, row: dict[str, Any]) -> str | None:
    """The table whose id a cell holds, if any."""
    return CLOSED_TABLE.get(row.get("kind", "")) if column.name == "id" else column.refers


def weekday_numbers(text: str) -> set[int]:
    """The days of a pattern such as `Mon-Wed Sat`, with Monday as 0. A range may wrap round the week's end."""
    days: set[int] = set()
    for part in text.split():
        first, _, last = part.partition("-")
        begin, end = WEEK.index(first), WEEK.index(last or first)
        days.update((begin + ahead) % 7 for ahead in range((end - begin) % 7 + 1))
    return days


def weekday_pattern(days: set[int]) -> str:
    firsts, lasts = ([day for day in sorted(days) if day + side not in days] for side in (-1, 1))
    return " ".join(WEEK[a] if a == b else f"{WEEK[a]}-{WEEK[b]}" for a, b in zip(firsts, lasts, strict=True))
