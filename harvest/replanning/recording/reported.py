"""Take the crews' accepted reports in as facts. They cover only some crews and days, which a log never does."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby

from harvest.errors import Finding
from harvest.languages import sentences, tr, trn
from harvest.model.facts import Cut, Past
from harvest.model.scenario import ids_of
from harvest.replanning.recording.logs import SAME_M3

MOST_LEFT = 0.1  # of a stand's volume, that may be written off in silence when it is finished


def with_reports(past: Past, reports: Sequence[Cut]) -> tuple[Past, list[Cut], list[Finding]]:
    """Put each reported day of a crew in the place of its planned one. Gives the reports that were used, too."""
    (since, first), stands, crews = past.mornings[-2:], ids_of(past.scenario, "stands"), ids_of(past.scenario, "crews")
    used = [cut for cut in reports if since <= cut.date < first and cut.stand in stands and cut.crew in crews]
    if not used:
        return past, [], []
    told = {(cut.date, cut.crew) for cut in used}
    cuts = [cut for cut in past.cuts if cut.date < since] + used
    planned = [cut for cut in past.cuts if cut.date >= since and (cut.date, cut.crew) not in told]
    named = {cut.stand for cut in past.cuts if (cut.date, cut.crew) in told} | {cut.stand for cut in used}
    kept = [cut for cut in planned if cut.stand not in named]
    for stand in sorted(named):
        own, rest = ([cut for cut in facts if cut.stand == stand] for facts in (cuts, planned))
        kept += _still_possible(rest, own, sum(past.whole_volumes()[stand].values()))
    guessed = Counter(crew for _, crew in {(cut.date, cut.crew) for cut in kept})
    message = sentences(
        trn(
            "{count:,} accepted report from the field is used.",
            "{count:,} accepted reports from the field are used.",
            count=len(used),
        ),
        tr(
            "Days with no report are taken as planned: {crews}.",
            crews=", ".join(f"{crew} ({days})" for crew, days in sorted(guessed.items())),
        )
        * bool(guessed),
    )
    return replace(past, cuts=tuple(sorted(cuts + kept, key=lambda cut: cut.date))), used, [Finding(message)]


def _still_possible(planned: Sequence[Cut], known: Sequence[Cut], whole_m3: float) -> list[Cut]:
    """Fit a stand's unreported days to its reports: no cutting after its end or past its volume, and no early end."""
    end = min((cut.date for cut in known if cut.finished == "yes"), default=date.max)
    left, kept = whole_m3 - sum(cut.m3 for cut in known), []
    for day, same_day in groupby(planned, lambda cut: cut.date):
        cuts = list(same_day)
        if day <= end and left > SAME_M3 and (m3 := sum(cut.m3 for cut in cuts)):
            kept += [cut._replace(m3=cut.m3 * min(left / m3, 1)) for cut in cuts]
            left -= m3
    goes_on = left > MOST_LEFT * whole_m3 or any(cut.date > own.date for cut in known for own in kept[-1:])
    return [cut._replace(finished=None) for cut in kept] if goes_on else kept


def overruled(past: Past, reports: Sequence[Cut]) -> Iterator[Finding]:
    """Warn of reports, of this period and the one before, that the facts do not agree with."""
    since, first = past.mornings[max(len(past.mornings) - 3, 0)], past.mornings[-1]
    known = defaultdict[tuple[date, str, str], float](float)
    for cut in past.cuts:
        known[cut[:3]] += cut.m3
    ended = {cut.stand for cut in past.cuts if cut.finished == "yes"}
    others = [
        cut
        for cut in reports
        if since <= cut.date < first
        and (abs(known[cut[:3]] - cut.m3) > SAME_M3 or (cut.finished and cut.stand not in ended))
    ]
    for cut in others[:1]:
        yield Finding(
            trn(
                "{count:,} accepted report is not used, since a log or an earlier replan holds for its day: {crew} "
                "reported {m3:,.1f} m³ in {stand} on {day}, and {used:,.1f} is used. Mend it in the cutting log.",
                "{count:,} accepted reports are not used, since a log or an earlier replan holds for their days. The "
                "first: {crew} reported {m3:,.1f} m³ in {stand} on {day}, and {used:,.1f} is used. Mend them in the "
                "cutting log.",
                count=len(others),
                crew=cut.crew,
                m3=cut.m3,
                stand=cut.stand,
                day=cut.date,
                used=known[cut[:3]],
            )
        )
