"""The search's main tuned numbers, by phase, with what each trades. Benchmarks vary them; a planner never needs to.

The odds inside a single move, and the constants that are fitted to timings, stand where they are used.

Prices are shares of the unit cost, about what a delivered m³ costs. Temperatures and slacks are in days of cost, about
what one crew-day's wood costs. So the same numbers serve any currency and any size of crew.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

MOVE_WEIGHTS = {  # how often each move is tried: those that pay most for their time, most
    "shift": 2, "replace": 14, "swap near": 20, "swap at once": 7, "swap in route": 4, "relocate": 9, "hand over": 4,
    "insert": 4, "remove": 2, "chain": 4, "split": 3, "merge": 3, "follow": 8, "swap beside": 8, "displace": 4,
    "fill": 3, "repattern": 6, "trade runs": 8,
}  # fmt: skip
CONSTRUCTION_WEIGHTS = dict.fromkeys(MOVE_WEIGHTS, 1) | {"insert": 12, "shift": 4, "relocate": 4, "replace": 4}
VISIT_WEIGHTS = {
    "move visit": 2, "swap visits": 3, "trade visit": 2, "split visit": 1, "add visit": 1, "drop visit": 1, "gather": 1,
}  # fmt: skip
TIME_SCALES = {1: 0.2, 4: 0.35, 16: 0.3, 64: 0.35, 4096: 1.5}  # days whose prices move together, and the weight


class Stiffness(NamedTuple):
    """Holds how dear the estimate makes it to stray from the stock that the buyers need: truer, against freer moves."""

    band: float  # over the guide price to buy, and under it to sell
    charge: float  # for each m³ borrowed, each day
    firmness: float  # how much of the true penalty a lack or excess in a product's total pays


@dataclass(frozen=True)
class GeneticParams:
    """Tunes selection, crossover and survival."""

    tournament_size: int = 2  # larger: faster convergence, less diversity
    family_distance: float = 0.25  # share of the wood in which families differ: diversity against quality
    family_size: int = 3  # more mates for its head, against the time to cross them; 1 leaves crossover out
    racing_share: float = 0.8  # of evolution, by when one family is left: the right one, against time to perfect it
    group_overlap: int = 1  # days by which a mate's jobs may push others: small groups against groups that fit
    most_groups: int = 2  # that are tried together: gains that need each other, against time
    reheat_rate: float = 0.6  # of children, that go back to the estimate: new tours against finer timing
    reheat_from: tuple[float, float] = (0.3, 0.7)  # share of the founders' cooling; likewise
    fewest_generations: int = 16  # more selection, against deeper mutations


@dataclass(frozen=True)
class EffortParams:
    """Tunes how the budget is shared among the phases and the cores."""

    generation_seconds: float = 0.25  # nominal work of a counted generation, for each 200 jobs
    longest_generation: float = 3.0  # seconds: prompt saving and stopping, against overhead
    construction_share: float = 0.15  # of the budget at most: a better first guess, against a sooner one
    initial_shares: tuple[float, float] = (0.3, 0.75)  # least and most of the budget for annealing on the estimate
    trials_to_settle: float = 12  # times jobs cubed: past this, a longer anneal gains less than another individual
    founders_in_turn: int = 16  # on each core: more of them, against more work on each
    jobs_in_a_window: int = 150  # with fewer, the moves that a window forbids cost more than sharing the work gains
    window_seconds: float = 0.0008  # for each job, between new cuts: overhead against windows that drift apart
    small_job_days: float = 4  # a shorter job counts as a part of one
    finest_network: int = 5_000  # nodes for one product before days are merged: accuracy against speed
    mutation_moves: int = 400  # priced for each job in a mutation: depth against the number of generations


@dataclass(frozen=True)
class ScoringParams:
    """Tunes when founders that are still cooling are given an exact cost, so that there is a plan to stop at."""

    preview_after: float = 8  # seconds of founding, past which a quick plan is made first
    preview_share: float = 0.025  # of the budget, for that: a better plan to stop at, against a better one at the end
    preview_cooling: float = 0.2  # where its cooling starts
    scored_from: float = 0.5  # of the cooling: a fresh best, against exact solves of plans that are still warm
    scoring_pause: float = 12  # exact solves' worth of annealing between two: throughput against a fresh best


@dataclass(frozen=True)
class CoolingParams:
    """Tunes temperatures. A hotter anneal explores more, and takes longer to settle."""

    construction_temperature: float = 0.1
    first_temperatures: tuple[float, float] = (0.088, 1.3)  # of the initial anneal, for 200 jobs and for very few
    temperature_power: float = 1.0  # of how many times fewer jobs there are than that
    last_temperature: float = 0.028  # of the initial anneal
    mutation_temperatures: tuple[float, float] = (0.03, 0.3)  # the most that a short and a long mutation start from
    polish_temperature: float = 0.05  # the most that a schedule from the estimate starts from on the network
    coolest_mutation: float = 0.02  # the least that one starts from
    frozen_temperature: float = 0.008  # where each ends
    start_cooling: float = 0.8  # how far a good given start is taken to have cooled: keeping it, against leaving it


@dataclass(frozen=True)
class MoveParams:
    """Tunes which moves the local search tries."""

    moves: Mapping[str, int] = field(default_factory=MOVE_WEIGHTS.copy)
    construction_moves: Mapping[str, int] = field(default_factory=CONSTRUCTION_WEIGHTS.copy)
    least_unevenness: float = 1.4  # of the stands, for the moves that trade one for a run of others
    neighbours: int = 24  # near stands that moves draw on: reach against hit rate
    keep_tight_share: float = 0.4  # of moves, in which jobs follow one that ends earlier: no gaps, against less upset
    least_shift: float = 14.0  # days by which any move may shift other jobs: reach against pricing time
    pattern_rate: float = 0.15  # of jobs that are moved, which try another pattern too: reach against hit rate
    guide_weight: float = 1.0  # of the bound's prices in the guide, against a flat unit cost
    guide_lift: float = 0.02  # over those prices, which leave out most moves and the stands' lumpiness
    change_cost: float = 0.45  # in a replan, for a job that starts at once: a steady plan against a cheap one


@dataclass(frozen=True)
class FarmParams:
    """Tunes the search for forests whose blocks cost something to enter or to leave unfinished."""

    visit_moves: Mapping[str, int] = field(default_factory=VISIT_WEIGHTS.copy)
    visit_temperature: float = 0.5  # at first, as a share of a block's costs: other farms, against settling
    visit_cooling: float = 2.0  # the power of the cooling that is left, by which that falls
    visit_crossover_rate: float = 0.5  # of children, that inherit visits from two families


@dataclass(frozen=True)
class SteeringParams:
    """Tunes how the local search is steered toward the targets."""

    most_steps: int = 80  # into which the horizon is cut for targets on deliveries: accuracy against speed
    quota_weights: tuple[float, float] = (0.5, 1.0)  # on misses, hot and cold: freer moves against keeping near
    tank_weights: tuple[float, float] = (0.3, 0.7)  # less, since real deliveries choose their wood and a tank cannot
    shake_rate: float = 0.5  # of a small forest's children, judged by the exact cost alone: truth against depth
    shake_temperatures: tuple[float, float] = (0.05, 2.0)  # between which one is drawn


@dataclass(frozen=True)
class EstimateParams:
    """Tunes the fast estimate of deliveries."""

    estimate_slack: float = 0.09  # how much worse a move may look at guide prices and still be priced: reach
    resplit_share: float = 0.045  # of trials on the estimate that change where wood goes, against changing routes
    handing_down: float = 0.4  # of moves, in which a stand takes its forerunner's buyers: even stock or near hauls
    balance_pull: float = 0.18  # for a m³ off the horizon's balance, when hot: the right stands, against freer moves
    leeway: float = 0.2  # of a mean stand, by which that may be off for nothing; likewise
    soft: Stiffness = Stiffness(0.048, 0.00042, 0.015)  # when hot
    hard: Stiffness = Stiffness(0.17, 0.027, 0.8)  # when cold
    choice_spread: float = 0.072  # a buyer who pays this much less is tried e times less often: reach against hit rate
    storage_share: float = 0.25  # of a yard or order, that the estimate may fill early for nothing; likewise
    borrowed_days: float = 14  # of a buyer's demand that its stock may dip by: freer moves against a truer estimate
    doubling_days: float = 4  # borrowing this many days of demand costs twice as much a m³; likewise
    cushion_days: float = 10  # of a buyer's demand, that the soft estimate wants early: no lack later, against holding
    cushion_power: float = 1.3  # of the softness that is left, by which that falls
    cushion_ramp: float = 0.5  # days of it that are built up each day at the start, and used up at the end


@dataclass(frozen=True)
class NetworkParams:
    """Tunes the stock network, and the screen that spares it hopeless moves."""

    network_slack: float = 0.06  # against speed
    unguided_share: float = 0.15  # of mutations, since the guide knows nothing of a schedule's own gaps
    sure_chance: float = 0.7  # of acceptance, from which a move is always priced: speed against rare large gains
    fully_screened: int = 4_300  # nodes; a smaller network is quick to ask, so that chance is lower
    most_passes: int = 25  # over the network, for one move: those that need more are seldom accepted
    few_sources: int = 64  # up to this many, the largest excess is routed first: sooner refusals, against sorting


@dataclass(frozen=True)
class BoundParams:
    """Tunes the first relaxation, which also gives the guide prices."""

    bound_share: float = 0.04  # of the budget: a tighter bound and better guide, against search
    intake_memory: float = 4  # what mills take is averaged over about the last 1 / this of the steps: smooth or late
    first_prices_seconds: float = 3.0  # at most, before a first plan: a better one against a sooner one
    most_bound_steps: int = 3000  # past this it hardly rises
    fewest_bound_steps: int = 80  # prices from fewer steps mislead the search, so these may take up to
    most_overtime: float = 5  # this many times their share
    most_jobs_tried: int = 20_000_000  # in one step, past which a stand tries only about
    crews_tried: int = 6  # this many crews: true steps against many
    first_price: float = 1.2  # where prices start: near the usual answer
    step_sizes: tuple[float, float] = (0.06, 0.0005)  # first and last: getting there, against settling


@dataclass(frozen=True)
class AscentParams:
    """Tunes the steps that move the prices of either relaxation."""

    time_scales: Mapping[int, float] = field(default_factory=TIME_SCALES.copy)  # coarse ones are steady, fine exact
    fine_from: float = 0.2  # share of the steps after which fine time scales have their full weight
    crew_price_weight: float = 0.5  # of steps in the prices of crew-days, against those of demand
    period_weight: float = 0.5  # of a target's own period in its step, against all its periods together
    step_growth: float = 0.6  # steps grow with a high price, as where wood is scarce: speed against noise
    momentum: float = 0.82  # Adam's two rates: smoothness against quick turns
    memory: float = 0.97


@dataclass(frozen=True)
class TighteningParams:
    """Tunes the rounds on the capped relaxation."""

    first_round_share: float = 0.02  # of the budget, for the first round on the capped relaxation
    most_bound_share: float = 0.1  # for all of them: a tighter gap against a better plan
    bound_worth: float = 0.5  # of a gain in the bound, against the same gain in the plan
    plain_share: float = 0.15  # of the time for a bound alone, for the first stage: its start, against its rounds
    first_proof_share: float = 0.05  # and for its first round: a bound to stop at, against long rounds
    pool_size: int = 12  # jobs that a stand keeps between full passes: truer prices against faster steps
    pool_trials: int = 4  # others that it tries in each step; likewise
    capped_step_sizes: tuple[float, float] = (0.015, 0.0005)


@dataclass(frozen=True)
class SearchParams:
    """Holds all the groups. No name is in two of them."""

    genetic: GeneticParams = GeneticParams()
    effort: EffortParams = EffortParams()
    scoring: ScoringParams = ScoringParams()
    cooling: CoolingParams = CoolingParams()
    local: MoveParams = MoveParams()
    farms: FarmParams = FarmParams()
    steering: SteeringParams = SteeringParams()
    estimate: EstimateParams = EstimateParams()
    network: NetworkParams = NetworkParams()
    bound: BoundParams = BoundParams()
    ascent: AscentParams = AscentParams()
    tightening: TighteningParams = TighteningParams()

    def but(self, **values: Any) -> "SearchParams":
        """Give the same parameters with some changed, whichever groups they are in."""
        groups = vars(self).copy()
        for name, value in values.items():
            (group,) = (group for group, own in groups.items() if name in vars(own))
            groups[group] = replace(groups[group], **{name: value})
        return SearchParams(**groups)


# Mills answer a change in price sharply, and each step of their bound is a transport problem. So their prices are
# rougher, and the estimate must lean on them less. Their yards are a cushion already.
WITH_MILLS = SearchParams().but(
    bound_share=0.12,
    time_scales={1: 0.17, 4: 0.25, 16: 0.2, 64: 0.17, 4096: 0.4},
    fine_from=1e-9,
    guide_weight=0.7,
    guide_lift=0,
    estimate_slack=0.16,
    choice_spread=0.11,
    sure_chance=0.45,
    least_shift=10,
    resplit_share=0.1,
    balance_pull=0.4,
    doubling_days=3,
    cushion_days=0,
    soft=Stiffness(0.5, 0.005, 0.6),
    hard=Stiffness(0.5, 0.018, 1.0),
    first_temperatures=(0.135, 1.3),
    temperature_power=0.77,
    last_temperature=0.035,
    polish_temperature=0.06,
    initial_shares=(0.2, 0.4),
    finest_network=3_500,
)


def for_farms(params: SearchParams) -> SearchParams:
    """Retune for blocks with costs. A gap in supply then takes a whole visit to fill, which only a hot anneal finds.

    So the anneal starts hotter, and the estimate feels a gap sooner. A farm's stands answer a price all at once, so the
    bound's prices turn more quickly.
    """
    soft = Stiffness(*map(max, params.estimate.soft, (0.2, 0.002, 0.2)))
    quick = params.but(crew_price_weight=0.07, memory=0.85, momentum=0.7, step_sizes=(0.05, 0.002))
    return quick.but(soft=soft, resplit_share=0.1, first_temperatures=(0.25, params.cooling.first_temperatures[1]))
