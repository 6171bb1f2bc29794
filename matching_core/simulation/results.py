"""What follows from a `Scenario`, in stages that are computed on demand and cached apart.

A stage's key holds only the settings that it reads. So eta never refits a model, and a new sample
never solves an oracle plan again.
"""

import math
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Literal, TypeVar

import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.stages import DEFAULT_BYTES, ScratchCache, StageCache, cached_property
from matching_core._utils.threads import one_blas_thread
from matching_core._utils.vocabulary import Words
from matching_core.errors import InputError
from matching_core.learners import CostModel, fit_cost
from matching_core.markets import Market
from matching_core.simulation.ranking import Ranking
from matching_core.simulation.scenario import BaselineWords, Scenario
from matching_core.simulation.settings import ETAS, MAX_LOSSES, PRIORITIES, Stage
from matching_core.transport import Plan, solve, sweep
from matching_core.transport.blocks import picture
from matching_core.welfare.equity import Winners, priority_weights
from matching_core.welfare.floor import TwoMarkets
from matching_core.welfare.gains import ReferenceCosts, assignment_spread, baseline_costs
from matching_core.welfare.held_out import EtaChoice, HeldOut, hold_out
from matching_core.welfare.regret import Bounds, Regret, Score

T = TypeVar("T")
Source = Literal["learned", "oracle"]
"""Whether a plan is solved on the estimated cost or on the true one."""

Measure = Callable[["Results"], T]
"""What to measure on a history. Its value is cached under it, so it is a module's function or a frozen
dataclass, and never a lambda. The value should be small."""

USUAL_CAP = 0.005
"""The cap on anyone's predicted loss, as a chance, for a reader who has chosen none."""

EXACT_CAP_SIZE = 500
"""On a larger roster, a capped plan is no sharper than the sweep's last finite eta. It would be too slow."""

FLOOR_SIZES = (100, 500, 5_000, 50_000, 500_000, 5_000_000)

_FITTING = "Learning from past matches"
_MEASURING = "Learning from another history"


@dataclass(frozen=True, eq=False)
class ScoredPlan:
    """A plan's score on the true cost, and a coarse `picture` of its matrix.

    `relative_gain` is None where no plan can gain.
    """

    score: Score
    gain: float
    relative_gain: float | None
    picture: Floats
    against: BaselineWords
    ranking: Ranking

    @property
    def eta(self) -> float:
        return self.score.eta

    @property
    def gain_pp(self) -> float:
        return 100 * self.gain


@dataclass(frozen=True)
class Reruns:
    """The cache for the values of each `Measure`, and the function that computes one that it lacks."""

    cache: StageCache
    take: Callable[[Measure[Any], "Results"], Any] = lambda measure, history: measure(history)


class Results:
    """The results of one scenario. `announce` is entered, with a label, around each stage computed."""

    def __init__(
        self,
        scenario: Scenario,
        cache: StageCache | None = None,
        announce: Callable[[str], AbstractContextManager[Any]] = nullcontext,
        *,
        reruns: Reruns | None = None,
    ) -> None:
        self.scenario = scenario
        self._cache = cache or StageCache()
        self._lasting_cache: StageCache | None = self._cache
        """Keeps the true costs and the fitted models, even while `measured` works on a scratch cache."""
        self._announce = announce
        self._reruns = reruns or Reruns(self._cache)
        # The keys of the stages. They hold settings, so that no market is built until one is needed.
        self._truth_key = self._settings_read_by(Stage.MARKET, Stage.ROSTER)
        self._baseline_key = self._settings_read_by(Stage.MARKET, Stage.ROSTER, Stage.PRACTICE)
        self._fit_key = self._settings_read_by(Stage.MARKET, Stage.PRACTICE, Stage.FIT)
        self._policy_key = self._settings_read_by(Stage.PLAN)

    def _settings_read_by(self, *stages: Stage) -> tuple[Hashable, ...]:
        """Without eta, since a stage names the one that it solves at, which need not be the scenario's."""
        return tuple(item for item in self.scenario.read_by(*stages).items() if item[0] != "eta")

    def changed(self, **settings: Any) -> "Results":
        """The results with some settings changed. Stages that do not read them are shared."""
        return self._with(self.scenario.changed(**settings), self._cache)

    def _with(self, scenario: Scenario, cache: StageCache) -> "Results":
        results = Results(scenario, cache, self._announce, reruns=self._reruns)
        results._lasting_cache = self._lasting_cache
        return results

    def keeping_only_measures(self) -> "Results":
        """For work on many markets, whose true costs and models would push other results out of the cache."""
        results = self._with(self.scenario, self._cache)
        results._lasting_cache = None
        return results

    def measured(self, *measures: Measure[T]) -> list[T]:
        """The value of each. The estimate and the plans on the way to them are not kept, so that many
        histories push nothing else out of the cache."""
        on_scratch_cache = cache(lambda: self._with(self.scenario, ScratchCache(self._cache, DEFAULT_BYTES)))

        def take(measure: Measure[T]) -> T:
            with self._announce(_MEASURING), one_blas_thread():
                return self._reruns.take(measure, on_scratch_cache())

        return [
            self._reruns.cache.get(self._measure_key(measure), partial(take, measure)) for measure in measures
        ]

    def has_measured(self, measure: Measure[Any]) -> bool:
        return self._measure_key(measure) in self._reruns.cache

    def _measure_key(self, measure: Measure[Any]) -> Hashable:
        return self._baseline_key, self._fit_key, self._policy_key, self.scenario.eta, measure

    @property
    def words(self) -> Words:
        return self.scenario.words

    def _stage(
        self, label: str, key: tuple[Hashable, ...], compute: Callable[[], T], *, lasts: bool = False
    ) -> T:
        def announced() -> T:
            # Many small steps each ask for one thread. Asking once around them all is cheaper.
            with self._announce(label), one_blas_thread():
                return compute()

        cache = self._lasting_cache if lasts and self._lasting_cache is not None else self._cache
        return cache.get((label, *key), announced)

    def kept_with_fit(self, label: str, compute: Callable[[], T]) -> T:
        """`compute()`, cached for as long as the history and the learner stay the same."""
        return self._stage(label, self._fit_key, compute)

    def kept_with_plan(self, label: str, compute: Callable[[], T]) -> T:
        """`compute()`, cached for as long as the learned plan stays the same."""
        return self._stage(label, self._plan_key("learned", self.eta), compute)

    # The truth

    @cached_property
    def market(self) -> Market:
        return self.scenario.build_market()

    @cached_property
    def roster(self) -> tuple[Floats, Floats]:
        return self.market.roster(self.scenario.market_size)

    @property
    def cost(self) -> Floats:
        return self._stage(
            "Computing the true costs", self._truth_key, lambda: self.market.cost(*self.roster), lasts=True
        )

    @cached_property
    def ranking(self) -> Ranking:
        return Ranking.of(self.cost)

    @property
    def practice(self) -> Floats | None:
        """The chance of each pair under current practice, or None where that is random matching."""
        if not self.scenario.sorting:
            return None
        settings = self.scenario.market_size, self.scenario.sorting
        key = self._settings_read_by(Stage.ROSTER, Stage.PRACTICE)
        return self._stage("Matching as now", key, lambda: self.market.practice(*settings), lasts=True)

    @property
    def reference_costs(self) -> ReferenceCosts:
        def compute() -> ReferenceCosts:
            return ReferenceCosts.of(self.cost, _converged(solve(self.cost, math.inf)), self.practice)

        return self._stage("Finding the best plan", self._baseline_key, compute, lasts=True)

    @property
    def worst_regret(self) -> float:
        """The regret of the worst assignment: no plan's can be larger."""
        if not self.reference_costs.attainable:
            return 0.0
        return self._stage("Finding the worst plan", self._truth_key, lambda: assignment_spread(self.cost))

    # Learning

    def history(self) -> pd.DataFrame:
        """Drawn again when needed: a long history is quick to draw and large to keep."""
        return self.market.sample(self.scenario.train_size, self.scenario.seed, self.scenario.sorting)

    def _learn(self, method: Callable[..., T], **more: Any) -> T:
        scenario, history = self.scenario, self.history()
        options = {
            "learner": scenario.learner,
            "seed": scenario.seed,
            "interactions": scenario.kind.interactions,
        }
        return method(history[["x"]], history[["w"]], 1 - history["y"], **options, **more)

    @property
    def model(self) -> CostModel:
        return self._stage(_FITTING, self._fit_key, lambda: self._learn(fit_cost), lasts=True)

    @property
    def is_fitted(self) -> bool:
        return (_FITTING, *self._fit_key) in self._cache

    @property
    def estimate(self) -> Floats:
        key = (self._truth_key, self._fit_key)
        return self._stage("Estimating every pair's cost", key, lambda: self.model.cost(*self.roster))

    @property
    def folds(self) -> HeldOut:
        return self.kept_with_fit(
            "Learning with matches held out",
            lambda: self._learn(hold_out, baseline=self.scenario.baseline_words.id),
        )

    @property
    def eta_choice(self) -> EtaChoice:
        return self._stage(
            "Choosing η from the history", self._fit_key, lambda: self.folds.choose_eta(), lasts=True
        )

    @property
    def eta(self) -> float:
        """The scenario's eta, chosen from the history if it is "auto"."""
        return self.eta_choice.eta if self.scenario.eta == "auto" else self.scenario.eta

    # Plans

    def _costs(self, source: Source) -> Floats:
        return self.estimate if source == "learned" else self.cost

    def _plan_key(self, source: Source, eta: float | None = None) -> tuple[Hashable, ...]:
        tie_break = self.scenario.seed if eta == math.inf else None
        return (
            self._baseline_key,
            self._fit_key if source == "learned" else None,
            self._policy_key,
            eta,
            tie_break,
        )

    def plan(self, source: Source = "learned", eta: float | None = None) -> Plan:
        """The plan at `eta`, by default the scenario's."""
        sharpness = self.eta if eta is None else eta
        return self._stage(
            "Solving the plan",
            self._plan_key(source, sharpness),
            lambda: self.solve(self._costs(source), sharpness),
        )

    def solve(self, cost: Floats, eta: float, **cap: Any) -> Plan:
        """A plan for any cost on this roster. One that did not converge is an error."""
        return _converged(solve(cost, eta, seed=self.scenario.seed, base=self.practice, **cap))

    def outcome(self, source: Source = "learned", eta: float | None = None) -> ScoredPlan:
        sharpness = self.eta if eta is None else eta
        return self._stage(
            "Scoring the plan",
            self._plan_key(source, sharpness),
            lambda: self.score(self.plan(source, sharpness)),
        )

    def score(self, plan: Plan) -> ScoredPlan:
        """Any plan on this roster, judged by the true cost."""
        score, reference = Score.of(plan, self.cost), self.reference_costs
        return ScoredPlan(
            score,
            reference.gain(score.cost),
            reference.relative_gain(score.cost),
            picture(plan.matrix),
            self.scenario.baseline_words,
            self.ranking,
        )

    @property
    def at_random(self) -> ScoredPlan:
        """Random matching, measured against the baseline like any other plan."""
        return self._stage("Matching at random", self._baseline_key, lambda: self.score(solve(self.cost, 0)))

    def path(self, source: Source = "learned") -> list[ScoredPlan]:
        """The outcome at each of `ETAS`, and at the scenario's eta, in rising order."""

        def compute() -> list[ScoredPlan]:
            plans = sweep(self._costs(source), ETAS[:-1], base=self.practice)
            return [self.score(_converged(plan)) for plan in plans]

        outcomes = [
            *self._stage("Sweeping η", self._plan_key(source), compute),
            self.outcome(source, math.inf),
        ]
        if self.eta not in ETAS:
            outcomes.append(self.outcome(source))
        return sorted(outcomes, key=lambda outcome: outcome.eta)

    @property
    def promised_gain(self) -> float:
        """The gain that the model expects of its own plan. It is no evidence."""
        return float(baseline_costs(self.estimate, self.practice).mean()) - self.plan().expected(
            self.estimate
        )

    @property
    def partners(self) -> Ints:
        """Each person's provider, in one draw from the learned plan."""
        plan = self.plan()
        return self.kept_with_plan("Drawing an assignment", lambda: plan.draw(self.scenario.seed))

    @property
    def assignment(self) -> pd.DataFrame:
        """That draw as a table. People are numbered from 1, in the roster's order."""
        plan, (x, w), columns = self.plan(), self.roster, self.partners
        pairs = range(len(x)), columns
        return pd.DataFrame(
            {
                "job_seeker": range(1, len(x) + 1),
                "x": x,
                "caseworker": columns + 1,
                "w": w[columns],
                "chance_of_pair": len(x) * plan.matrix[pairs],
                "predicted_job_chance": 1 - self.estimate[pairs],
                "true_job_chance": 1 - self.cost[pairs],
            }
        )

    # Regret

    @property
    def bounds(self) -> Bounds:
        key = self._plan_key("learned")
        return self._stage(
            "Measuring the estimate's error",
            key,
            lambda: Bounds.of(self.cost, self.estimate, random_base=not self.scenario.sorting),
        )

    @property
    def regret(self) -> Regret:
        return self._regret(self.outcome("learned"), self.outcome("oracle"))

    @property
    def regret_path(self) -> list[Regret]:
        return list(map(self._regret, self.path("learned"), self.path("oracle")))

    @property
    def mirrored_markets(self) -> TwoMarkets:
        """This market's interaction and its reverse: the two hypotheses of the lower bound on regret."""
        return self._stage(
            "Mirroring the market", self._baseline_key, lambda: TwoMarkets.of(self.cost, self.practice)
        )

    @property
    def regret_floors(self) -> dict[int, float]:
        """The lower bound on regret at each of `FLOOR_SIZES` and at the scenario's N, in rising order."""

        def floor(size: int) -> float:
            markets = self.mirrored_markets
            return self._stage("Finding the floor", (self._baseline_key, size), lambda: markets.floor(size))

        return {size: floor(size) for size in sorted({*FLOOR_SIZES, self.scenario.train_size})}

    def _regret(self, learned: ScoredPlan, oracle: ScoredPlan) -> Regret:
        return Regret.of(learned.score, oracle.score, self.reference_costs.least, self.bounds)

    # Who gains

    @property
    def capped_eta(self) -> float:
        """The eta of a plan whose cap binds."""
        return self.eta if self.scenario.market_size <= EXACT_CAP_SIZE else min(self.eta, ETAS[-2])

    def fair_plan(self, priority: float = 1, max_loss: float = math.inf) -> Plan:
        """The learned plan with priority to those whose estimated prospects are worse, and a cap on loss."""
        if max_loss < math.inf and max_loss >= self.winners(priority, predicted=True).worst_loss:
            return self.fair_plan(priority)
        if priority == 1 and max_loss == math.inf:
            return self.plan()

        def compute() -> Plan:
            before = baseline_costs(self.estimate, self.practice)
            weights = priority_weights(before, priority)
            weighted = self.estimate * weights[:, None]
            if max_loss == math.inf:
                return self.solve(weighted, self.eta)
            # The cap is on a person's own chance, however much that counts.
            return self.solve(
                weighted, self.capped_eta, max_loss=0, baseline_cost=weights * (before + max_loss)
            )

        label = "Giving priority" if max_loss == math.inf else "Capping losses"
        return self._stage(label, (*self._plan_key("learned", self.eta), priority, max_loss), compute)

    def winners(self, priority: float = 1, max_loss: float = math.inf, *, predicted: bool = False) -> Winners:
        """Who gains from `fair_plan`: truly, or as the model predicts."""

        def compute() -> Winners:
            cost = self.estimate if predicted else self.cost
            return Winners.of(self.fair_plan(priority, max_loss), cost, self.practice)

        key = (*self._plan_key("learned", self.eta), priority, max_loss, predicted)
        return self._stage("Finding who gains", key, compute)

    def winners_by_priority(self, also: float = 1, max_loss: float = math.inf) -> dict[float, Winners]:
        return {level: self.winners(level, max_loss) for level in sorted({*PRIORITIES, also})}

    def winners_by_cap(self, also: float = math.inf, priority: float = 1) -> dict[float, Winners]:
        return {cap: self.winners(priority, cap) for cap in sorted({*MAX_LOSSES, also})}


def _converged(plan: Plan) -> Plan:
    if not plan.converged:
        raise InputError(
            f"The plan for eta = {plan.eta:g} did not converge (marginal error {plan.marginal_error:.1e}), "
            "so its results are withheld. Choose a lower eta, or no regularisation."
        )
    return plan
