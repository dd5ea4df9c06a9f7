"""Tell a forest its news, and bring a run's scenario up to date with it."""

from collections.abc import Callable, Sequence
from datetime import date

from harvest.errors import Finding, HarvestError, did_you_mean
from harvest.languages import tr
from harvest.model import news as model
from harvest.model.runs.forest import Forest
from harvest.model.runs.run import Run
from harvest.model.runs.settings import Spent
from harvest.model.scenario import News, Scenario, ids_of
from harvest.model.schema import TABLES
from harvest.store.store import Store

MOST_RUNS_ASKED = 20


def save(store: Store, forest: Forest, item: News) -> int:
    check(item, lambda: names_in(store, forest, item.kind))
    same = (
        own.id for own in store.forests.news(forest.id)[-1:] if not item.id and model.as_row(own) == model.as_row(item)
    )
    return next(same, None) or store.forests.save_news(forest.id, item)


def names_in(store: Store, forest: Forest, kind: str) -> list[str]:
    """List what news of that kind can be about: all that the plan in force and the latest runs have."""
    runs = dict.fromkeys(filter(None, (forest.in_force, *forest.runs[: -MOST_RUNS_ASKED - 1 : -1])))
    return list(dict.fromkeys(name for run in runs for name in ids_of(store.scenario_of(run), model.NAMED_IN[kind])))


def check(item: News, names: Callable[[], Sequence[str]]) -> None:
    most = int(TABLES["fleet_changes"].column("trucks").most)
    if item.kind not in model.NAMED_IN:
        raise HarvestError(
            tr('"{kind}" is no kind of news; expected one of {kinds}.', kind=item.kind, kinds=", ".join(model.NAMED_IN))
        )
    if item.name not in (known := names()):
        what, hint = tr(model.NAMED_IN[item.kind][:-1]), did_you_mean(item.name, known)
        raise HarvestError(tr('The forest has no {what} "{name}"{hint}', what=what, name=item.name, hint=hint))
    model.require_in_order(item.first, item.last)
    if item.kind == model.FLEET and not (isinstance(item.trucks, int) and 0 <= item.trucks <= most):
        raise HarvestError(tr("News of a fleet needs its trucks: a whole number from 0 to {most:,}.", most=most))
    if item.kind != model.FLEET and item.trucks is not None:
        raise HarvestError(tr("Only news of a fleet has a number of trucks."))


def in_dispatch(
    scenario: Scenario, known: Sequence[News], news: Sequence[News], first: date
) -> tuple[Scenario, list[Finding]]:
    """Give the scenario to dispatch from the `first` day.

    `known` is the news that the earlier days were planned with.
    """
    ahead = [item for item in news if item.last >= scenario.start and item.first <= scenario.end]
    ahead += [item for item in news if item in known and item not in ahead]
    planned_with, warnings = {(item.id, item.trucks) for item in known}, []
    for item in model.not_in(scenario, ahead):
        if item.kind in model.STOPS_CUTTING:
            message = tr(
                "{news}: a dispatch keeps the cutting as it is. Replan to allow for this.", news=model.in_words(item)
            )
            warnings.append(Finding(message))
        elif item.first < first and (item.id, item.trucks) not in planned_with:
            message = tr(
                "{news}: the deliveries before {first} stay as they were. Dispatch from its first day to plan them "
                "again.",
                news=model.in_words(item),
                first=first,
            )
            warnings.append(Finding(message))
    return model.with_news(scenario, model.for_dispatch(known, ahead, first)), warnings


def left_out(store: Store, forest: str, scenario: Scenario) -> list[Finding]:
    """Warn of news that a scenario does not have. A plan is of its scenario alone, so it says what news it lacks."""
    known = store.forests.find(forest)
    return [
        Finding(
            tr(
                "The forest's news is not in this plan: {news}. A replan or a dispatch will use it.",
                news=model.in_words(item),
            )
        )
        for item in model.not_in(scenario, store.forests.news(known.id) if known else ())
    ]


def superseded(store: Store, run: Run, first: date) -> list[Finding]:
    """Give a warning if the plan in force is a later replan, which knows facts that this run does not."""
    forest = store.forest_of(run.id)
    spent = Spent.of(store.info(forest.in_force).settings) if forest and forest.in_force else None
    if not forest or not spent or not run.scenario.start < spent.before <= first:
        return []
    message = tr(
        "Run {number} is in force from {first}, and what it was told is not used: this starts from the earlier run "
        "{run}.",
        number=forest.in_force,
        first=spent.before,
        run=run.id,
    )
    return [Finding(message)]
