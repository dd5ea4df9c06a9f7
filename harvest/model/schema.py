"""Every table and column of a scenario, described once for the reader, the template and the dashboard."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from harvest.languages import mark

Kind = Literal["id", "text", "number", "whole", "degrees", "km", "date", "weekdays", "choice", "flag"]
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
    unless: str = ""  # required, but for rows that give this other column in its place
    topic: str = ""  # shown only to planners who use something of that topic

    @property
    def may_be_blank(self) -> bool:
        """Whether a cell may be blank when it is read. A later check asks for it where it is needed."""
        return not self.required or self.only_to_cut or bool(self.unless)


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

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").capitalize()

    def with_qualities(self, headings: Iterable[str]) -> "Table":
        """Give the table with those of the planner's own columns that a blend or a target is about."""
        own = sorted(set(headings) - {"", *self.names})
        return replace(self, columns=(*self.columns, *map(quality_column, own)))


def quality_column(heading: str) -> Column:
    """Describe a planner's own column of stands that a blend or a target is about."""
    return Column(heading, "number", heading, "", least=-LARGEST_VALUE)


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


_STAND_OR_BLOCK = (
    replace(_ref("stand"), unless="block"),
    Column("block", "id", "Block", "In place of stand, for each of its stands. A stand's own row wins.",
           refers="blocks", topic="blocks"),
)  # fmt: skip


def _factor(name: str, label: str, note: str, **given: Any) -> Column:
    return Column(name, "number", label, note, least=0.001, most=1000, **given)


def _pattern(note: str) -> Column:
    return Column("pattern", "id", "Pattern", note, topic="patterns")


def _only(name: str, refers: str | None = None) -> Column:
    return Column(name, "id", name.capitalize(), f"Only this {name}'s wood counts. Blank: all.", refers=refers)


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
    Column("part_days", "flag", "Part days",
           "yes: a crew goes on the moment a stand is cut, and is paid by the share of the day. Blank: no.",
           default=False),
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
        Column("forwarding_days", "whole", "Forwarding (days)",
               "Days from the cut until its wood is at the roadside and may go. Blank: 0.", default=0,
               topic="forwarding"),
        Column("block", "id", "Block", "The farm or tract that it is in.", topic="blocks"),
        _factor("output_factor", "Output factor", "Every crew's output here is multiplied by this. Blank: 1.",
                default=1.0, topic="output factors"),
    ), key=("stand",)),
    Table("volumes", "The standing wood of each stand.", (
        _ref("stand"), _ref("product"), Column("m3", "number", "Volume (m³)", "Standing volume.", required=True),
        _pattern("One way of cutting the stand. Where it has several, the plan chooses. Blank: its only way."),
    ), key=("stand", "product")),
    Table("crews", "The crews, and where each starts.", (
        _id("crew"),
        *_PLACE,
        Column("workdays", "weekdays", "Workdays", _DAYS_NOTE, default="Mon-Sun"),
        Column("move_days", "number", "Move (days)",
               "Working days without cutting between jobs; rounded up without part days. Blank: 0.", default=0.0),
        _cost("move_cost", "Move cost ({cur})", "For each job, the first too."),
        _cost("move_cost_per_km", "Move cost ({cur}/km)", "For each km to the next stand."),
        Column("walk_km", "number", "Walks up to (km)",
               "A move this short takes no move days and no move_cost. Blank: the crew never walks.", topic="walking"),
        _cost("idle_cost_per_day", "Idle cost ({cur}/day)", "For each working day with no cutting."),
        Column("ready", "date", "Ready on", "The crew starts no job before this day."),
        Column("last_stand", "id", "Last stand", "Where it stands now, for distances given in moves.", refers="stands"),
        Column("ready_share", "number", "Gone of that day",
               "With part days: the share of its ready day that is already gone, from 0 to 1. Blank: 0.", default=0.0,
               most=1, topic="part days"),
        Column("contractor", "id", "Contractor", "A name that several crews may share.", topic="contractors"),
    ), key=("crew",)),
    Table("rates", "How fast each crew cuts each type of stand. No row: it cannot work that type.", (
        _ref("crew"),
        Column("type", "id", "Type", "A type used in stands.", required=True),
        Column("m3_per_day", "number", "Output (m³/day)", "Cut on each cutting day.", required=True, least=0.001),
        _cost("cost_per_day", "Cost ({cur}/day)", "For each cutting day."),
        *_of_topic("piece rates", _cost("cost_per_m3", "Cost ({cur}/m³)", "For each m³ cut.")),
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
    Table("closures", "Days on which a crew, stand, road, block, client or carrier is closed.", (
        Column("kind", "choice", "What closes",
               "crew, stand, road, client or carrier; or block or block_road, for all the stands of a block.",
               required=True, choices=("crew", "stand", "road", "client", "carrier", "block", "block_road")),
        Column("id", "id", "Which", "Its name. A road has the name of its stand.", required=True),
        _FROM, _TO,
    ), required=False),
    Table("locks", "Jobs that the plan must hold.", (
        _ref("stand"), _ref("crew"), Column("start", "date", "Start", "Blank: the search chooses the day."),
        _pattern("As written in volumes. Blank: the search chooses."),
    ), key=("stand",), required=False),
    Table("hauls", "Road distances from stands to clients, where the straight line will not do.", (
        *_STAND_OR_BLOCK, _ref("client"),
        Column("km", "km", "Distance (km)", "By road; none where there is no road."),
        Column("cost_per_m3", "number", "Haul cost ({cur}/m³)", "Replaces the tariff for this haul."),
    ), key=("stand", "client"), required=False),
    Table("moves", "Road distances between stands. A row serves both ways unless the other has its own.", (
        _ref("from", "stands", "From stand"), _ref("to", "stands", "To stand"),
        Column("km", "number", "Distance (km)", "By road.", required=True),
    ), key=("from", "to"), required=False),
    Table("seasons", "Days on which crews cut less, or more. The factors of rows that overlap multiply.", (
        _FROM, _TO,
        _factor("factor", "Factor", "The output is multiplied by this, such as 0.8. For no cutting, use closures.",
                required=True),
        Column("type", "id", "Type", "A type used in stands. Blank: every type."),
        Column("crew", "id", "Crew", "As written in crews. Blank: every crew.", refers="crews"),
    ), required=False, topic="seasons"),
    Table("homes", "Where each crew comes from every day.", (
        _ref("crew"), *_PLACE,
        _cost("cost_per_km", "Commute cost ({cur}/km)", "For each cutting day and each km to the stand, one way."),
        Column("max_km", "number", "Furthest stand (km)", "It works no further from home. Blank: no limit."),
    ), key=("crew",), required=False, topic="homes"),
    Table("blocks", "What it costs to enter a farm or tract, and to leave it unfinished. A block needs no row.", (
        Column("block", "id", "Block", "As written in stands. Each is listed once.", required=True),
        _cost("entry_cost", "Entry cost ({cur})", "Each time that a crew comes from outside the block."),
        Column("remnant_cost", "number", "Remnant cost ({cur})",
               "Once, if it is begun and left with wood standing at the end. Blank: the entry cost."),
        Column("begun", "flag", "Begun", "yes, if cutting began before this plan. Blank: no.", default=False),
    ), key=("block",), required=False, topic="blocks"),
    Table("downgrades", "Products whose piles may be sold as another, such as sawlogs as pulpwood.", (
        _ref("from", "products", "From product"), _ref("to", "products", "To product"),
        _cost("cost_per_m3", "Cost ({cur}/m³)", "For each m³ downgraded."),
    ), key=("from", "to"), required=False, topic="downgrades"),
    Table("targets", "Bands that the plan should keep, and what it costs to miss them.", (
        Column("target", "id", "Target", "Any name.", required=True),
        Column("measure", "text", "Measure",
               "cut, delivered, m3_km, roadside, mean km, mean age, or mean and a column of stands: mean density.",
               required=True),
        Column("per", "choice", "Per", "day, week or month. Blank: one period.", choices=("day", "week", "month")),
        Column("from", "date", "From", "The first day that counts. Blank: that of the plan."),
        Column("to", "date", "To", "The last day that counts. Blank: that of the plan."),
        Column("min", "number", "Least", "Blank: no lower limit.", least=-LARGEST_VALUE),
        Column("max", "number", "Most", "Blank: no upper limit.", least=-LARGEST_VALUE),
        Column("miss_cost", "number", "Miss cost ({cur})",
               "For each unit outside the band; for a mean, for each m³ and each unit.", required=True),
        _only("product", "products"), _only("client", "clients"), _only("crew", "crews"), _only("contractor"),
        _only("block", "blocks"),
    ), required=False, topic="targets"),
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
        Column("whole_trips", "flag", "Whole trips", "yes: each load goes on one truck, within its day. Blank: no, the "
               "fleet's hours are pooled, as where it works round the clock.", default=False),
        Column("max_blocks", "whole", "Most blocks",
               "In how many blocks its loaders stand on one day. Blank: no limit.", least=1, topic="blocks"),
        _cost("leave_cost", "Leaving cost ({cur}/m³)", "For ready wood that a loader leaves behind at a stand."),
    ), key=("carrier",), required=False, topic="trucks"),
    Table("routes", "The hauls that a carrier serves. A carrier with no row here serves all.", (
        _ref("carrier"), *_STAND_OR_BLOCK, _ref("client"),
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
        Column("trucks", "whole", "Trucks", "How many it has then. Of rows that overlap, the later holds.",
               required=True, most=100_000),
    ), required=False, topic="trucks"),
)}  # fmt: skip

ID_TABLES = ("products", "stands", "crews", "clients")
NAMING_TABLES = (*ID_TABLES, "carriers")  # other tables refer to their rows
SHAPE_TABLES = {  # what is read of a layer that gives only shapes
    name: Table(f"{name[:-1]}_shapes", "", TABLES[name].columns[:1]) for name in ("stands", "clients")
}
CUTTING_TABLES = ("volumes", "crews", "rates")  # a scenario that only hauls its stock needs none of them
FACTORS = ("factor", "output_factor", "ready_share")  # these may be given as percentages
TOPIC_TABLES = tuple(name for name, table in TABLES.items() if table.topic)
CLOSED_TABLE = {"crew": "crews", "stand": "stands", "road": "stands", "client": "clients", "carrier": "carriers"}
FOR_EACH_STAND = {"block": "stand", "block_road": "road"}  # what a closure of a block is to its stands
CLOSED_TABLE |= dict.fromkeys(FOR_EACH_STAND, "blocks")
GROUP_OF = {"stand": "block", "crew": "contractor"}  # headings that may also stand for the id itself
SCHEDULE = Table("schedule", "Which crew starts which stand on which day.", (
    _ref("crew"), _ref("stand"), Column("start", "date", "Start", "The first cutting day.", required=True),
    Column("sequence", "number", "Sequence", "With part days: the order of a crew's jobs that start on one day."),
    _pattern("As written in volumes. Blank: the stand's first."),
), required=False)  # fmt: skip
ACTUAL_CUTTING = Table("cutting", "What was really cut: a log by date, or each stand's total so far.", (
    Column("date", "date", "Date", "The day of the cutting. With no such column, m3 is the total so far."),
    _ref("stand"), _ref("crew"),
    Column("m3", "number", "Cut (m³)", "Rows add up.", required=True),
    Column("product", "id", "Product", "Blank: all, in the stand's proportions.", refers="products"),
    Column("finished", "choice", "Finished", "yes; or left, if the crew has gone and the rest is to be cut later.",
           choices=("yes", "no", "left")),
    Column("end", "date", "End", "The last cutting day of a finished stand."),
    _pattern("As written in volumes. Blank: the one that was planned."),
))  # fmt: skip
HAULED = Table("hauled", "The weighbridge's log.", (
    Column("date", "date", "Date", "The day of the delivery.", required=True),
    Column("stand", "id", "Stand", "Where it came from: a stand, a supplier or a client's yard.", refers="stands"),
    _ref("product"), _ref("client"),
    Column("m3", "number", "Volume (m³)", "Rows add up. One below zero takes back an earlier one.", required=True,
           least=-LARGEST_VALUE),
    Column("order", "id", "Order", "The order that it counts for, if any."),
    Column("ticket", "id", "Ticket", "A ticket that is given twice counts once."),
    Column("supplier", "id", "Supplier", "Of a load that names no stand."),
))  # fmt: skip
YARD_COUNT = Table("yard_count", "What is in the mills' yards on the morning of a replan.", (
    _ref("client"), _ref("product"), Column("m3", "number", "Volume (m³)", "Rows add up.", required=True),
    Column("date", "date", "Date", "The morning of the count. Blank: that of the replan. The last count holds."),
))  # fmt: skip
FACT_TABLES = {"cutting": ACTUAL_CUTTING, "hauled": HAULED, "stock": TABLES["stock"], "yards": YARD_COUNT}
FACT_TITLES = {
    "cutting": mark("Cutting"),
    "hauled": mark("Weighbridge"),
    "stock": mark("Roadside count"),
    "yards": mark("Yard count"),
}


def referred_table(column: Column, row: dict[str, Any]) -> str | None:
    """Give the table whose id a cell holds, if any. Beside a stand, a block only describes it."""
    if column.name == "block" and row.get("stand"):
        return None
    return CLOSED_TABLE.get(row.get("kind", "")) if column.name == "id" else column.refers


def key_of(table: Table, row: dict[str, Any]) -> tuple[Any, ...]:
    """Give what no two rows of a table may share. A block that is given in place of a stand is told apart from one."""
    for_a_block = table.name in ("hauls", "routes") and not row.get("stand") and row.get("block")
    key = tuple(("block", row["block"]) if for_a_block and name == "stand" else row.get(name) for name in table.key)
    return (*key, row["pattern"]) if table.name == "volumes" and row.get("pattern") else key


def weekday_numbers(text: str) -> set[int]:
    """Give the days of a pattern such as `Mon-Wed Sat`, with Monday as 0. A range may wrap round the week's end."""
    days: set[int] = set()
    for part in text.split():
        first, _, last = part.partition("-")
        begin, end = WEEK.index(first), WEEK.index(last or first)
        days.update((begin + ahead) % 7 for ahead in range((end - begin) % 7 + 1))
    return days


def weekday_pattern(days: set[int]) -> str:
    firsts, lasts = ([day for day in sorted(days) if day + side not in days] for side in (-1, 1))
    return " ".join(WEEK[a] if a == b else f"{WEEK[a]}-{WEEK[b]}" for a, b in zip(firsts, lasts, strict=True))
