"""The search for a dispatch: a greedy answer at once, then threads that rebuild and reopen parts of the best.

HiGHS runs without Python's lock, so the threads use a core each. The calling thread prices their best and reports.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

import numpy as np

from harvest.dispatching import rounding
from harvest.dispatching.answer import Answer, priced
from harvest.dispatching.neighbourhoods import NEIGHBOURHOODS, some_days
from harvest.dispatching.program import Program
from harvest.dispatching.rebuilding import Rebuilder
from harvest.dispatching.trips.trucks import Limits
from harvest.evaluation.highs import Linear
from harvest.model.geography import Array
from harvest.model.runs.run import Progress

REPORT_SECONDS = 0.5
PRICING_SHARE = 0.08  # of one core, at most, for exact costs along the way
STEP_SECONDS = (0.6, 3.0)  # the least and most for one reopened part, or one day of a rebuild
FIRST_BUILD_SHARE = 0.2  # of the time, at most
BOUND_SHARE = 0.12  # of one thread's time, for HiGHS on the whole program
STEP_GAP = 0.003  # of the cost above the bound: a part is not solved more finely
PROVEN = 0.005  # money
FIRST_SIZE = 0.12
REBUILT_SHARES = (0.1, 0.7)  # of the window
EXPLORATION = 0.5  # the share of time that all moves get alike; the rest goes by what they have lately gained
MEMORY = 0.8
OnAnswer = Callable[[Progress, Answer], None]


class BestDispatch:
    """Holds the best solution of the program, which the threads share."""

    def __init__(self, program: Program, x: Array, bound: float) -> None:
        self.program, self.x, self.bound, self.steps = program, x, bound, 0
        self._lock = threading.Lock()

    @property
    def cost(self) -> float:
        return self.program.matrix.objective(self.x)

    @property
    def is_proven(self) -> bool:
        return self.cost - self.bound <= 2 * PROVEN

    @property
    def step_gap(self) -> float:
        return max(STEP_GAP * (self.cost - self.bound), PROVEN)

    def offer(self, found: Array | None, base: Array | None = None) -> None:
        """Keep a solution if it is the best so far.

        If the best has moved on from the `base` that this was made from, both changes are tried together too.
        """
        if found is None:
            return
        best, candidates = self.x, [found]
        if base is not None and base is not best:
            candidates.append(np.where(np.rint(found) != np.rint(base), found, best))
        for x in map(self.program.with_flows, candidates):
            with self._lock:
                if x is not None and self.program.matrix.objective(x) < self.cost - 1e-6:
                    self.x = x

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, bound) if self.program.lanes.is_complete else self.bound


def search(
    program: Program,
    began: float,
    seconds: float,
    seed: int,
    threads: int,
    should_stop: Callable[[], bool],
    report: OnAnswer,
) -> Answer:
    """Search for the cheapest dispatch. `began` is on the monotonic clock."""
    incumbent, ended = _first_answer(program), threading.Event()
    last, best, price_from = incumbent.x, priced(program, incumbent.x), 0.0

    def progress() -> Progress:
        steps, bound = incumbent.steps, min(incumbent.bound, best.cost)
        return Progress(time.monotonic() - began, steps, steps + 1, best.cost, best.demand_met, bound)

    def is_over() -> bool:
        return ended.is_set() or time.monotonic() > began + seconds

    report(progress(), best)
    with ThreadPoolExecutor(threads) as pool:
        seeds = np.random.default_rng(seed).spawn(threads)
        running = {pool.submit(_work, incumbent, rng, k == 0, seconds, is_over) for k, rng in enumerate(seeds)}
        try:
            while running:
                done, running = wait(running, REPORT_SECONDS, FIRST_EXCEPTION)
                for thread in done:
                    thread.result()
                if should_stop() or incumbent.is_proven:
                    ended.set()
                if incumbent.x is not last and (time.monotonic() > price_from or not running):
                    last, since = incumbent.x, time.monotonic()
                    best = min(best, priced(program, last), key=lambda answer: answer.cost)
                    price_from = since + (time.monotonic() - since) / PRICING_SHARE
                report(progress(), best)
        finally:
            ended.set()
    return best


def _first_answer(program: Program) -> BestDispatch:
    problem = program.problem
    x = program.with_flows(rounding.rounded(program, rounding.by_lane(program, problem.without_trucks)))
    assert x is not None, "the plan's own deliveries fill these loads"
    incumbent = BestDispatch(program, x, problem.first_bound())
    if len(problem.earlier.loads):
        incumbent.offer(rounding.carried_over(program, problem.earlier))
    if not len(program.loads) and program.is_exact:
        incumbent.raise_bound(incumbent.cost)
    return incumbent


def _work(
    incumbent: BestDispatch, rng: np.random.Generator, bounds: bool, seconds: float, is_over: Callable[[], bool]
) -> None:
    program = incumbent.program

    def should_stop() -> bool:
        return is_over() or incumbent.is_proven

    if bounds and (x := Linear(program.relaxation).solve(should_stop)) is not None:
        incumbent.raise_bound(program.relaxation.objective(x))
        incumbent.offer(rounding.rounded(program, program.lane_m3(x)))
    if not len(program.loads):
        return
    rebuilder, every_day = Rebuilder(program, rng, should_stop), np.ones(len(program.problem.window), np.bool_)
    a_day, gap = (
        min(FIRST_BUILD_SHARE * seconds / len(every_day), STEP_SECONDS[0]),
        0.05 * np.median(program.options.cost),
    )
    incumbent.offer(rebuilder.rebuilt(incumbent.x, every_day, a_day, gap))
    if bounds and program.lanes.is_complete and not should_stop():
        whole = program.trucks.solve_for_bound(
            program.relaxation, incumbent.x, Limits(BOUND_SHARE * seconds, PROVEN, should_stop)
        )
        incumbent.raise_bound(whole.bound)
        incumbent.offer(whole.x)
    _improve(incumbent, rebuilder, rng, should_stop)


def _improve(
    incumbent: BestDispatch, rebuilder: Rebuilder, rng: np.random.Generator, should_stop: Callable[[], bool]
) -> None:
    """Improve the best dispatch until the time is up.

    Steps get more time while none gains. A neighbourhood grows while HiGHS finishes it early, and else shrinks.
    """
    program, moves, seconds = incumbent.program, len(NEIGHBOURHOODS) + 1, STEP_SECONDS[0]
    sizes, gains, times = np.full(moves, FIRST_SIZE), np.zeros(moves), np.full(moves, seconds)
    while not should_stop():
        shares = EXPLORATION / moves + (1 - EXPLORATION) * gains / times / max((gains / times).sum(), 1e-9)
        move = rng.choice(moves, p=shares / times / (shares / times).sum())
        base, began, gap = incumbent.x, time.monotonic(), incumbent.step_gap
        if move == len(NEIGHBOURHOODS):
            found = rebuilder.rebuilt(base, some_days(program, rng, rng.uniform(*REBUILT_SHARES)), seconds / 2, gap)
        else:
            free = NEIGHBOURHOODS[move](program, base, rng, sizes[move])
            found, is_optimal = _reoptimised(program, base, free, Limits(seconds, gap, should_stop))
            growth = 0.8 if not is_optimal else 1.2 if time.monotonic() - began < seconds / 2 else 1
            sizes[move] = np.clip(growth * sizes[move], 0.5 / len(program.problem.window), 1)
        gain = 0.0 if found is None else max(program.matrix.objective(base) - program.matrix.objective(found), 0)
        if gain > 1e-3:
            incumbent.offer(found, base)
        seconds = float(np.clip(seconds * (0.8 if gain > gap else 1.06), *STEP_SECONDS))
        gains[move] += (1 - MEMORY) * (gain - gains[move])
        times[move] += (1 - MEMORY) * (time.monotonic() - began - times[move])
        incumbent.steps += 1


def _reoptimised(program: Program, x: Array, free: Array, limits: Limits) -> tuple[Array | None, bool]:
    part, free = program.part(x, free)
    if part is None or not part.is_whole.any():
        return None, True
    outcome, found = program.trucks.solve(part, free, x, True, limits), x.copy()
    found[free] = x[free] if outcome.x is None else outcome.x
    return found, outcome.is_optimal
