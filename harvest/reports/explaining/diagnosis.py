"""Why a plan cuts nothing or meets little demand."""

import math

from harvest.languages import tr, trn
from harvest.model.runs.options import Options
from harvest.model.validation import advice, plausibility
from harvest.reports.explaining import why
from harvest.reports.labels import number, percent_met
from harvest.reports.report import Report

LITTLE_MET = 0.8
SECONDS_FOR_A_STAND = 0.03  # about what a sound plan takes on two cores
ENOUGH_GENERATIONS = 20
NEAR_THE_BOUND = 0.1
MOST_CAUSES = 3


def causes(report: Report) -> list[str]:
    """Say why a plan cuts nothing or meets little of the demand. Any other plan gets no words."""
    run, instance = report.run, report.instance
    cuts_nothing = bool(instance.crews) and run.kind != "dispatch" and not len(run.plan.jobs)
    if run.demand_met >= LITTLE_MET and not cuts_nothing:
        return []
    findings = [
        *plausibility.odd_places(instance),
        *plausibility.odd_distances(run.scenario),
        *plausibility.losing_deliveries(instance),
        *advice.unmeetable_demand(instance),
    ]
    found = [finding.message for finding in findings[:MOST_CAUSES]]
    if run.kind == "evaluate":
        found.append(tr("the schedule was priced as it was given, and no search was made for a better one"))
    elif run.kind != "dispatch" and (hurry := _too_little_time(report)):
        found.insert(0, hurry)
    if not findings and run.demand_met < 1:
        short = why.shortages(report).groupby("cause")["short_m3"].sum()
        found += [
            tr(
                'the largest cause of shortage is "{cause}", with {m3} m³',
                cause=tr(short.idxmax()),
                m3=number(short.max()),
            )
        ][: len(short)]
    elif not found:
        found.append(tr("the opening stock meets all of the demand"))
    also = tr("Also")
    opening = (
        tr("Why nothing is cut")
        if cuts_nothing
        else tr("Why only {demand_met} of demand is met", demand_met=percent_met(run.demand_met))
    )
    return [f"{also if k else opening}: {cause}." for k, cause in enumerate(found)]


def _too_little_time(report: Report) -> str | None:
    run, stands = report.run, len(report.instance.stands)
    if run.gap is not None and run.gap <= NEAR_THE_BOUND:
        return None
    enough = 10 * math.ceil(SECONDS_FOR_A_STAND * stands / 10 + 1e-9)
    if run.status != "finished":
        return tr("the search has had only {seconds:.0f} s and did not finish; resume it", seconds=run.seconds)
    options = Options.of(run.settings)
    if (generations := options.generations) is not None:
        short = generations < ENOUGH_GENERATIONS
        return (
            trn(
                "{count} generation is too short a search; give it {enough:,} s or more",
                "{count} generations is too short a search; give it {enough:,} s or more",
                count=generations,
                enough=enough,
            )
            if short
            else None
        )
    if (options.seconds or 0) < max(SECONDS_FOR_A_STAND * stands, 1):
        return tr(
            "{seconds:g} s is too short a search for {stands:,} stands; give it {enough:,} s or more",
            seconds=options.seconds,
            stands=stands,
            enough=enough,
        )
    return None
