"""The steps from checked rosters and rules to one assignment, which is put together from its pools' draws."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.codes import counts_of
from matching_core._utils.words import listed
from matching_core.empirical.assignment import handover
from matching_core.empirical.assignment.arms import ARM, SHARE, Arms, deal_arms
from matching_core.empirical.assignment.covariate_shift import CovariateShift, find_covariate_shift
from matching_core.empirical.assignment.market_builder import MarketBuilder
from matching_core.empirical.assignment.pictures import Picture
from matching_core.empirical.assignment.pools import Pairs, PoolDraw, draw_pool
from matching_core.empirical.assignment.practice import PracticeFinder
from matching_core.empirical.assignment.rosters import Rosters
from matching_core.empirical.assignment.rulebook import Rulebook, doubts_on_rules
from matching_core.empirical.assignment.rules import Rule
from matching_core.empirical.settings import AssignmentTerms
from matching_core.empirical.verdict.evaluation import Evaluation
from matching_core.welfare.held_out import BASELINES, Forecast, PredictedGain
from matching_core.welfare.pilot import pilot_size


@dataclass(frozen=True, eq=False, kw_only=True)
class Assignment:
    """`table` has a row for each person and `loads` one for each provider, in the rosters' order.

    Gains, prices and `changes` are the model's own predictions against the baseline, in the outcome's
    units, positive where better. `changes` has each person's, over all draws. `prices` has what each
    requirement takes from an average match, and `price_of_rules` what they and the pair rules do together.
    `moved` is the share of the plan that differs from the baseline, and `no_choice` counts the people to
    whom practice leaves one provider. Unless `drawn_afresh`, the pairs are a record's.

    A pilot has `arms`. Its gains, prices and `moved` are those of the plan's arm alone. `pilot_people` in
    both arms would confirm `pilot_gain`, which is the forecast; they are None where no gain is forecast.
    """

    rosters: Rosters
    terms: AssignmentTerms
    rules: tuple[Rule, ...]
    rules_kept: int
    table: pd.DataFrame
    loads: pd.DataFrame
    fixed: Mask
    """The people whose provider a rule has fixed."""
    choices: Ints
    pictures: dict[str, Picture]
    baseline_name: str
    heeded: tuple[str, ...]
    baseline_costs: Floats
    changes: Floats
    forecast: Forecast | None
    predicted_gain: float
    price_of_rules: float
    prices: dict[str, float]
    prices_approximate: bool
    price_of_cap: float
    moved: float
    no_choice: int
    arms: Arms | None
    pilot_gain: float | None
    pilot_people: int | None
    drawn_afresh: bool
    doubts: tuple[str, ...]
    """Those of the `notes` which say that a rule may not have done what was meant."""
    notes: tuple[str, ...]
    anonymous_notes: tuple[str, ...]
    """The same notes with no person's id, for the brief and the slides."""

    @property
    def forecast_for_everyone(self) -> Forecast | None:
        """The forecast, unless it is for one arm alone and so cannot head the whole assignment."""
        return None if self.arms else self.forecast

    @property
    def assigned(self) -> Ints:
        return counts_of(self.choices[:, 0], len(self.loads))

    @property
    def matches(self) -> int:
        return int(np.count_nonzero(self.choices[:, 0] >= 0))

    @property
    def nbytes(self) -> int:
        frames = sum(int(frame.memory_usage(deep=True).sum()) for frame in (self.table, self.loads))
        return 2 * frames + sum(picture.ratios.nbytes for picture in self.pictures.values())

    @property
    def pairs(self) -> Pairs:
        return [(who, whom) for who, whom in self.table.iloc[:, :2].fillna("").to_numpy().tolist()]


def digest_of(pairs: Pairs) -> str:
    """The SHA-256 of who is with whom."""
    return hashlib.sha256(json.dumps(list(pairs)).encode()).hexdigest()


class Assigner:
    """Assigns any number of batches by one evaluation, and learns nothing twice."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation, self._practice = evaluation, PracticeFinder(evaluation)

    def assign(
        self, rosters: Rosters, rulebook: Rulebook, terms: AssignmentTerms, recorded: Pairs | None = None
    ) -> Assignment:
        """With `recorded`, those pairs stand in place of the draw."""
        practice = self._practice.on(rosters)
        builder = MarketBuilder(
            evaluation=self._evaluation, rosters=rosters, practice=practice, rulebook=rulebook, terms=terms
        )
        pools, arms = builder.pools(), None
        if terms.pilot is not None:
            arms, pools = deal_arms(builder, pools, terms.pilot)
        draws = [draw_pool(builder, pool, recorded) for pool in pools]
        return _put_together(builder, draws, arms)


def _put_together(builder: MarketBuilder, draws: Sequence[PoolDraw], arms: Arms | None) -> Assignment:
    evaluation, rosters = builder.evaluation, builder.rosters
    rulebook, terms = builder.rulebook, builder.terms
    people = len(rosters.people.ids)
    choices = np.full((people, 1 + handover.ALTERNATIVES), -1)
    costs, loads = np.full(choices.shape, np.nan), np.zeros(len(rosters.providers.ids))
    chance, usual, planned, changes = np.full((4, people), np.nan)
    for draw in draws:
        rows = draw.pool.group.people
        choices[rows], costs[rows], chance[rows] = draw.choices, draw.costs, draw.chance
        usual[rows], planned[rows] = draw.baseline_costs, draw.planned_costs
        loads[draw.pool.group.providers] += draw.loads
    np.subtract(usual, planned, out=changes, where=np.isfinite(usual) & np.isfinite(planned))

    drawn, heeded = choices[:, 0], builder.practice.heeded if builder.practice else ()
    following = [draw for draw in draws if draw.pool.follows_model]
    prices = [draw.prices for draw in draws if draw.prices]
    matches = sum(draw.matches for draw in following) or 1
    rules = len(rulebook.rules) + len(rulebook.requirements) + int(terms.no_self_pairs)
    predicted = sum((draw.predicted for draw in draws), PredictedGain())
    uneven = [draw.pool.group.name for draw in draws if draw.uneven]
    squeezed = [draw.pool.group.name for draw in draws if draw.squeezed]
    shift, forecast = find_covariate_shift(rosters.people, evaluation.past.history), None
    if predicted.people:
        importance = None if shift is None else shift.importance
        forecast = evaluation.verdict.forecaster.forecast(predicted, importance)
    pilot_gain, pilot_people = _size_of_pilot(evaluation, forecast, arms.share) if arms else (None, None)
    pilot_columns = {ARM: arms.names, SHARE: np.full(people, arms.share)} if arms else {}
    doubts = doubts_on_rules(rulebook, rosters, drawn)
    last_notes = (
        *_note_covariate_shift(shift, rosters, forecast is not None and evaluation.gain_shown),
        *(arms.notes if arms else ()),
        *handover.notes(rosters, drawn, terms, heeded=heeded, uneven=uneven, squeezed=squeezed),
    )
    return Assignment(
        rosters=rosters,
        terms=terms,
        rules=rulebook.rules,
        rules_kept=rules - len(rulebook.broken_by(drawn)),
        table=handover.people_table(
            rosters, choices, evaluation.outcome.flipped(costs), chance, pilot_columns
        ),
        loads=handover.loads_table(rosters, drawn, loads),
        fixed=rulebook.fixed >= 0,
        choices=choices,
        pictures={draw.pool.group.name: draw.picture for draw in (*draws, *following)},
        baseline_name=BASELINES["practice" if builder.practice else "random"],
        heeded=heeded,
        baseline_costs=usual,
        changes=changes,
        forecast=forecast,
        predicted_gain=sum(draw.gain for draw in following) / matches,
        price_of_rules=sum(pool.rules for pool in prices) / matches,
        prices={
            rule.text: float(sum(pool.requirements[k] for pool in prices)) / matches
            for k, rule in enumerate(rulebook.requirements)
        },
        prices_approximate=any(pool.approximate for pool in prices),
        price_of_cap=sum(pool.cap for pool in prices) / matches,
        moved=sum(draw.moved for draw in following) / matches,
        no_choice=sum(draw.no_choice for draw in following),
        arms=arms,
        pilot_gain=pilot_gain,
        pilot_people=pilot_people,
        drawn_afresh=all(draw.afresh for draw in draws),
        doubts=tuple(doubts),
        notes=(*rosters.notes, *doubts, *last_notes),
        anonymous_notes=(
            *rosters.notes,
            *doubts_on_rules(rulebook, rosters, drawn, with_ids=False),
            *last_notes,
        ),
    )


def _note_covariate_shift(shift: CovariateShift | None, rosters: Rosters, tells_forecast: bool) -> list[str]:
    if shift is None:
        return []
    differences = listed(shift.differences, 5, quoted=False)
    consequence = "What the history shows may not hold for them."
    if tells_forecast:
        consequence = (
            "So their forecast rests on the held-out matches that resemble them, and its range is wider."
        )
    return [
        f"{rosters.people.table.name}: these people differ from the history's in {differences}. {consequence}"
    ]


def _size_of_pilot(
    evaluation: Evaluation, forecast: Forecast | None, share: float
) -> tuple[float | None, int | None]:
    """A batch with nobody in the plan's arm has no forecast of its own, so the history's serves."""
    forecast = forecast or evaluation.forecast
    if forecast is None or forecast.estimate <= evaluation.resolution:
        return None, None
    return forecast.estimate, pilot_size(forecast.estimate, float(evaluation.past.history.costs.std()), share)
