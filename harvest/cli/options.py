"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

SCENARIO_HELP = "A CSV folder, a .zip, a workbook, a .toml variant, or an example: month, quarter, haulage or another."
ScenarioPath = Annotated[str, Argument(metavar="SCENARIO", help=SCENARIO_HELP, show_default=False)]
RunNumber = Annotated[int, Argument(metavar="RUN", help="A run's number, from `harvest runs`.", show_default=False)]
Db = Annotated[
    Path | None, Option(metavar="FILE", help="The database of runs. Default: HARVEST_DB, or harvest.db here.")
]
Like = Annotated[
    str | None,
    Option("--read-like", metavar="RUN|SCENARIO", help="Take sheets and columns for what they were said to be there."),
]
Out = Annotated[Path | None, Option(metavar="FOLDER|FILE.xlsx|FILE.gpkg", help="Also export the plan there.")]
Name = Annotated[str | None, Option(help="What to call the run.")]
Seconds = Annotated[float | None, Option(help="How long to search. Default: 60.")]
Generations = Annotated[
    int | None, Option(help="Search for this many generations instead; the plan is then repeatable.")
]
Seed = Annotated[int, Option(help="The seed of the random choices.")]
Workers = Annotated[int | None, Option(help="How many processes to use. Default: one for each core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler.")]
AllTables = Annotated[
    bool, Option("--all-tables", help="With the tables and columns for mills and trucks, even if they are empty.")
]
Language = Annotated[
    str | None, Option(metavar="en|pt|es", envvar="HARVEST_LANGUAGE", help="Of messages, workbooks and printed sheets.")
]
ForestName = Annotated[str | None, Option("--forest", metavar="NAME", help="A forest, from `harvest forests`.")]
FileIn = Annotated[
    str | None, Option("--forest", metavar="NAME", help="The forest to file the run in. Default: the scenario's name.")
]
