"""The past of a replan that the first release stored. It kept no facts, and wrote the state into its scenario."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from harvest.model.facts import Cut, Ending, Past, stock_count_in, yard_counts_in
from harvest.model.runs.run import Run
from harvest.model.scenario import Row, Scenario, date_of
from harvest.replanning.state.calendar import DAY
from harvest.replanning.updating import tables_of, with_tables


def past_of(replan: Run, earlier: Sequence[Run]) -> Past:
    """Rebuild the facts of a replan that stored none.

    `earlier` are the runs that it came from, back to the first plan. What its scenario lacks of theirs was cut.
    """
    own, root = replan.scenario, earlier[-1].scenario
    tables, start = tables_of(own), Past.at_start(root)
    originals = {row["stand"]: row for row in root.tables["stands"]}
    gone = originals.keys() - {row["stand"] for row in tables["stands"]}
    for row in (row for row in tables["stands"] if row["stand"] in originals):
        row.update({name: originals[row["stand"]][name] for name in ("earliest", "latest")})
    tables["stands"] += [row for stand, row in originals.items() if stand in gone]
    clients, products = ({row[name] for row in tables[f"{name}s"]} for name in ("client", "product"))
    tables["hauls"] += [row for row in root.tables["hauls"] if row["stand"] in gone and row["client"] in clients]
    tables["volumes"] = [row for row in tables["volumes"] if row["stand"] not in originals]
    tables["volumes"] += [row for row in root.tables["volumes"] if row["product"] in products]
    planners = {(row["stand"], row["crew"]) for row in root.tables["locks"]}
    tables["locks"] = [row for row in tables["locks"] if (row["stand"], row["crew"]) in planners]
    tables["stock"] = [row for row in root.tables["stock"] if row["product"] in products]
    keep_days = replan.settings.get("keep_days")
    return replace(
        start,
        scenario=with_tables(own, tables, start=root.start, name=root.name),
        derived=own,
        mornings=tuple(sorted({own.start, *(run.scenario.start for run in earlier)})),
        cuts=tuple(sorted(_cuts(own, tables["volumes"], earlier), key=lambda cut: cut.date)),
        stock_counts=(stock_count_in(with_tables(root, tables)), stock_count_in(own)),
        yard_counts=yard_counts_in(own),
        kept_until=date_of(own, keep_days) if keep_days else None,
    )


def _cuts(own: Scenario, whole: list[Row], earlier: Sequence[Run]) -> list[Cut]:
    """Rebuild the cutting, dated by the plans' own ends.

    Only a job under way names its crew: the others' places are in the scenario.
    """
    left = {(row["stand"], row["product"]): row["m3"] for row in own.tables["volumes"]}
    standing, yesterday = {stand for stand, _ in left}, own.start - DAY
    under_way = {row["last_stand"]: row["crew"] for row in own.tables["crews"] if row["last_stand"] in standing}
    ends: dict[str, date] = {}
    for run in reversed(earlier):
        ends |= dict(zip(run.plan.jobs["stand"], run.plan.jobs["end"].dt.date, strict=True))
    cuts = []
    for row in whole:
        stand, m3 = row["stand"], row["m3"] - left.get((row["stand"], row["product"]), 0.0)
        if m3 > 1e-6:
            day = yesterday if stand in standing else min(ends.get(stand, yesterday), yesterday)
            ending: Ending = None if stand in standing else "yes"
            cuts.append(Cut(day, stand, under_way.get(stand, ""), row["product"], m3, ending))
    return cuts
