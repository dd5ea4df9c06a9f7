"""The hybrid genetic search: prices, founders, then evolution. docs/method.md explains it."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from deap import base, tools

from harvest.execution.executor import Executor
from harvest.model.instance import UNCUT, Assignment
from harvest.model.run import Progress
from harvest.model.scenario import Scenario
from harvest.search.bound import Prices, raise_bound
from harvest.search.breeding import Child, Order, breed
from harvest.search.crossover import splice, split_horizon
from harvest.search.effort import LAST_HEAT, share_out
from harvest.search.genome import Genome
from harvest.search.mutation import Spell
from harvest.search.population import CLOSEST_KIN, Individual, choose_parents, survivors
from harvest.search.workshop import Workshop
from transport_solver import Basis

GENERATION_SECONDS = 0.25  # nominal work of one generation for each 200 jobs, when generations are counted
BOUND_SHARE, MOST_BOUND_STEPS = 0.04, 3000
FIRST_PRICES_SECONDS = 6.0
STRETCH_SECONDS = 0.0008  # for each job: windows are cut anew this often, before they drift apart
SCORING_PAUSE = 5  # times as long as an exact solve takes
LONGEST_GENERATION = 3.0  # seconds, so that the best is saved often and a stop is heeded soon
MIGRATION_EVERY = 10
CROSSOVER_SHARE = 0.7
GOOD_START_COOLED = 0.8


@dataclass(frozen=True)
class Budget:
    """Seconds or generations. With generations no clock is read, so the same seed and workers give the same plan."""

    seconds: float | None = None
    generations: int | None = None


class Search:
    def __init__(
        self,
        scenario: Scenario,
        budget: Budget,
        seed: int,
        executor: Executor,
        on_progress: Callable[[Progress, Assignment], None] = lambda *_: None,
        should_stop: Callable[[], bool] = lambda: False,
        without: frozenset[str] = frozenset(),
    ) -> None:
        self.began = time.perf_counter()
        self.shop, self.budget, self.executor = Workshop(scenario, without), budget, executor
        self.on_progress, self.should_stop = on_progress, should_stop
        self.rng, self.timed = np.random.default_rng(seed), budget.seconds is not None
        self.seconds = budget.seconds or (budget.generations or 0) * GENERATION_SECONDS * max(
            self.shop.expected_jobs / 200, 0.4
        )
        self.best = tools.HallOfFame(1, similar=lambda first, second: first is second)
        self.generation = self.evaluations = 0
        self.bound: float | None = None
        self.scoring_seconds = 0.0
        self.toolbox = base.Toolbox()
        self.toolbox.register("map", lambda orders: executor.map(breed, self.shop, orders))
        self.toolbox.register("select", choose_parents, rng=self.rng)
        self.toolbox.register("survive", survivors)

    def run(self, start: Assignment | None = None, cooled: float = GOOD_START_COOLED) -> Assignment:
        """`cooled` says how far the anneal is taken to have got with a `start` that is better than a first guess."""
        (given,) = self._individuals([(Genome(self.shop.locked if start is None else start), None)])
        self._report()
        early = min(
            1.0, FIRST_PRICES_SECONDS / max(BOUND_SHARE * self.seconds, 1e-9)
        )  # a first plan must not wait long
        prices = self._price(early, None)
        first_guess = self._build(1)[0]
        self._report()
        if early < 1 and not self._over():
            self._price(1 - early, prices)
        jobs = max(int(np.count_nonzero(first_guess.genome.schedule.crew != UNCUT)), 1)
        from_start = start is not None and given.fitness >= first_guess.fitness
        if not self._over():
            self.effort = effort = share_out(self.shop, jobs, self.executor.workers, self.seconds)
            count = effort.islands * effort.island_size
            founders = [given] * count if from_start else self._build(count)
            founders = self._found(founders, cooled if from_start else 0.0)
            if effort.founding_share < 1:
                self._evolve([founders[k :: effort.islands] for k in range(effort.islands)], given)
        self._report()
        return self.best[0].genome.schedule

    def _elapsed(self) -> float:
        """Seconds by the clock, or nominal ones."""
        if self.timed:
            return time.perf_counter() - self.began
        return self.seconds * self.generation / max(self.budget.generations or 0, 1)

    def _left(self) -> float:
        """Time is kept back to score the last children and to work out the final plan."""
        return self.seconds - self._elapsed() - (2.5 * self.scoring_seconds + 0.05 if self.timed else 0)

    def _over(self) -> bool:
        proven = self.bound is not None and self.best[0].score.cost - self.bound <= 1e-9 * abs(self.bound)
        return self._left() <= 1e-9 or proven or self.should_stop()

    def _generation_seconds(self, wanted: float, until: float) -> float:
        if not self.timed:
            return self.seconds / max(self.budget.generations or 0, 1)
        return max(min(wanted, LONGEST_GENERATION, until - self._elapsed(), self._left()), 0.002)

    def _report(self) -> None:
        best, seconds = self.best[0], time.perf_counter() - self.began
        progress = Progress(
            seconds, self.generation, self.evaluations, best.score.cost, best.score.demand_met, self.bound
        )
        self.on_progress(progress, best.genome.schedule)

    def _individuals(self, children: Sequence[Child], bases: Sequence[tuple[Basis, ...]] = ()) -> list[Individual]:
        """Give each genome its exact cost, unless it has one. The workers do it, since each island has a splice."""
        began = time.perf_counter()
        unscored = [
            Order(0, genome, None, self.timed, bases=bases[k] if bases else ())
            for k, (genome, known) in enumerate(children)
            if not known
        ]
        scores = iter([found for _, found in self.toolbox.map(unscored)])
        individuals = [Individual(genome, known or next(scores)) for genome, known in children]
        if any(not order.bases for order in unscored):
            self.scoring_seconds = time.perf_counter() - began
        self.evaluations += len(individuals)
        self.best.update(individuals)
        return individuals

    def _order(self, parent: Genome, spell: Spell) -> Order:
        return Order(int(self.rng.integers(2**63)), parent, spell, self.timed)

    def _price(self, share: float, start: Prices | None) -> Prices:
        """Raise the lower bound, and take its prices as the guide."""
        steps = MOST_BOUND_STEPS if self.timed else min(MOST_BOUND_STEPS, 100 + 10 * (self.budget.generations or 0))
        seconds = max(share * BOUND_SHARE * self.seconds, 1e-3) if self.timed else np.inf
        shop = self.shop
        prices = raise_bound(
            shop.instance,
            shop.terms,
            shop.buyers,
            shop.unit_cost,
            max(int(share * steps), 20),
            seconds,
            start,
            self.should_stop,
        )
        self.bound = prices.bound
        self.shop = shop.with_prices(prices.wood * 0 + shop.unit_cost if "prices" in shop.without else prices.wood)
        return prices

    def _build(self, count: int) -> list[Individual]:
        """Price-guided construction: from the locked jobs alone, take what the estimate says pays."""
        seconds = min(self.shop.expected_jobs * 4e-4, max(self.seconds / 20 / count, 0.002))
        spell = Spell("build", seconds, (0.1, LAST_HEAT), 0.5, max(self.shop.shortest_life // 5, 1))
        orders = [replace(self._order(Genome(self.shop.locked), spell), scored=count > 1) for _ in range(count)]
        return self._individuals(self.toolbox.map(orders))

    def _found(self, founders: list[Individual], cooled: float) -> list[Individual]:
        """Anneal every founder on the estimate, a stretch of the cooling in each generation.

        Where an exact solve takes seconds, the annealing goes on through several stretches before it is scored.
        """
        effort, first, genomes = self.effort, self._elapsed(), [founder.genome for founder in founders]
        length, scored_at = (self._left() if self.timed else self.seconds) * effort.founding_share, first
        stretch = STRETCH_SECONDS * effort.jobs if effort.windows > 1 else length / 8
        while length > 0 and (genomes[0] is not founders[0].genome or not self._over()):
            seconds = self._generation_seconds(stretch, first + length)
            done = [min((self._elapsed() + ahead - first) / length, 1) for ahead in (0, seconds)]
            before, after = (cooled + (1 - cooled) * share for share in done)
            heat = effort.founding_heat(before), effort.founding_heat(after)
            spell = Spell("roam", seconds / effort.island_size, heat, after, effort.roam_period)
            results = self._map([replace(self._order(genome, spell), scored=effort.windows == 1) for genome in genomes])
            genomes, last = [result[-1][0] for result in results], done[1] > 1 - 1e-6
            waited = self._elapsed() - scored_at >= max(SCORING_PAUSE * self.scoring_seconds, min(length / 20, 1.5))
            if effort.windows == 1 or not self.timed or last or waited or self._over():
                founders, scored_at = self._individuals([result[-1] for result in results]), self._elapsed()
                self._end_generation()
            if last:
                break
        return founders

    def _evolve(self, islands: list[list[Individual]], given: Individual) -> None:
        effort, first, without = self.effort, self._elapsed(), self.shop.without
        waiting = [list(island) for island in islands]  # founders are honed before anyone is crossed
        islands[0].append(given)
        while not self._over():
            seconds = self._generation_seconds(max(effort.hone_seconds, 0.1), self.seconds)
            children = max(1, int(seconds / effort.hone_seconds))
            orders = [
                self._mating(*pair, seconds / children)
                for pair in zip(islands, waiting, strict=True)
                for _ in range(children)
            ]
            broods = self._map(orders)
            born = self._individuals(
                [child for brood in broods for child in brood],
                [order.bases for order, brood in zip(orders, broods, strict=True) for _ in brood],
            )
            share = len(born) // len(islands)
            self._end_generation()
            youth = 1 - min((self._elapsed() - first) / (self.seconds - first), 1)
            for k, island in enumerate(islands):
                island += born[k * share : (k + 1) * share]
                migrating = self.generation % MIGRATION_EVERY == 0 or effort.island_size == 1 or youth < 0.2
                if migrating and "migration" not in without:
                    island += tools.selBest(islands[k - 1], 1)
            least_distance = 0.0 if "diversity" in without else max(CLOSEST_KIN * youth, 1e-9)
            size = max(1, min(effort.island_size, int(np.ceil(2 * youth * effort.island_size))))
            islands = [self.toolbox.survive(island, size, least_distance) for island in islands]

    def _mating(self, island: list[Individual], waiting: list[Individual], seconds: float) -> Order:
        parent, mate = (waiting.pop(), None) if waiting else self.toolbox.select(island)
        order = self._order(parent.genome, self.effort.mutation(seconds, self.rng))
        roomy = self.effort.island_size > 1 and "crossover" not in self.shop.without
        if mate and roomy and self.rng.random() < CROSSOVER_SHARE:
            return replace(order, mate=mate.genome)
        return replace(order, bases=parent.score.bases)

    def _map(self, orders: list[Order]) -> list[list[Child]]:
        """Each order's children. With several windows that is one for each window, and last their splice."""
        parts, days = self.effort.windows, self.shop.instance.days
        if parts == 1:
            return [[child] for child in self.toolbox.map(orders)]
        windows = [split_horizon(order.parent.schedule, days, parts, self.rng) for order in orders]
        pieces = self.toolbox.map(
            [
                replace(order, seed=order.seed + k, window=window, mate=None)
                for order, own in zip(orders, windows, strict=True)
                for k, window in enumerate(own)
            ]
        )
        broods = [pieces[k * parts : (k + 1) * parts] for k in range(len(orders))]
        for brood, own in zip(broods, windows, strict=True):
            brood.append((splice(self.shop, [genome for genome, _ in brood], [window.stands for window in own]), None))
        return broods

    def _end_generation(self) -> None:
        self.generation += 1
        self._report()
