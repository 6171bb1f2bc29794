"""One drawn assignment over all groups."""

import hashlib
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.centring import double_centred
from matching_core._utils.streams import Stream
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.transport.cap.constraint import expected_costs
from matching_core.welfare.held_out import BASELINES
from matching_core.your_data.assignment import handover
from matching_core.your_data.assignment.baseline import find_baseline
from matching_core.your_data.assignment.markets import Markets
from matching_core.your_data.assignment.matching import Market, Matching, UnmetError, match, match_by_class
from matching_core.your_data.assignment.pictures import Picture, picture_of
from matching_core.your_data.assignment.requirements import Requirement
from matching_core.your_data.assignment.rosters import Group, Rosters
from matching_core.your_data.assignment.rules import Rule, constrain
from matching_core.your_data.settings import Terms
from matching_core.your_data.verdict.evaluation import Evaluation

Pairs = Sequence[tuple[str, str]]
"""Each person's id with their provider's, which is empty if they have none."""


@dataclass(frozen=True, eq=False)
class Assignment:
    """`table` has a row for each person and `loads` one for each provider, in the rosters' order.

    Gains, prices and `changes` are the model's own predictions against the `baseline`, in the outcome's
    units, positive where better. `changes` has each person's, over all draws. `prices` has what each
    requirement takes from an average match, and `price_of_rules` what they and the pair rules do together.
    `moved` is the share of the plan that differs from the baseline, and `no_choice` counts the people to
    whom practice leaves one provider. Unless `drawn_afresh`, the pairs are a record's.
    """

    rosters: Rosters
    terms: Terms
    rules: tuple[Rule, ...]
    table: pd.DataFrame
    loads: pd.DataFrame
    choices: Ints
    pictures: dict[str, Picture]
    baseline: str
    heeded: tuple[str, ...]
    baseline_costs: Floats
    changes: Floats
    predicted_gain: float
    price_of_rules: float
    prices: dict[str, float]
    price_of_cap: float
    moved: float
    no_choice: int
    drawn_afresh: bool
    notes: tuple[str, ...]

    @property
    def assigned(self) -> Ints:
        return np.bincount(self.choices[:, 0] + 1, minlength=len(self.loads) + 1)[1:]

    @property
    def matches(self) -> int:
        return int(np.count_nonzero(self.choices[:, 0] >= 0))

    @property
    def nbytes(self) -> int:
        frames = sum(int(frame.memory_usage(deep=True).sum()) for frame in (self.table, self.loads))
        return 2 * frames + sum(picture.cells.nbytes for picture in self.pictures.values())

    @property
    def pairs(self) -> Pairs:
        return [(who, whom) for who, whom in self.table.iloc[:, :2].fillna("").to_numpy().tolist()]


def digest_of(pairs: Pairs) -> str:
    """The SHA-256 of who is with whom."""
    return hashlib.sha256(json.dumps(list(pairs)).encode()).hexdigest()


def assign(
    evaluation: Evaluation,
    rosters: Rosters,
    rules: Sequence[Rule],
    requirements: tuple[Requirement, ...],
    terms: Terms,
    recorded: Pairs | None = None,
) -> Assignment:
    """With `recorded`, those pairs stand in place of the draw."""
    people, providers, baseline = rosters.people, rosters.providers, find_baseline(evaluation, rosters)
    markets = Markets(evaluation, rosters, baseline, constrain(rules, rosters), requirements, terms)
    choices = np.full((len(people.ids), 1 + handover.ALTERNATIVES), -1)
    costs, (chance, usual, planned) = np.full(choices.shape, np.nan), np.full((3, len(choices)), np.nan)
    expected, pictures, uneven, squeezed, afresh = np.zeros(len(providers.ids)), {}, [], [], True
    seeds = (
        np.random.SeedSequence([evaluation.settings.seed, int(Stream.DRAW)])
        .generate_state(len(rosters.groups))
        .tolist()
    )
    totals: Counter[object] = Counter()
    for group, seed in zip(rosters.groups, seeds, strict=True):
        try:
            market = markets.of(group, seed)
            matching, usual[group.people], sums = _match(markets, market, group, seed)
        except UnmetError as error:
            raise _explained(error, group, rosters, terms) from None
        drawn = matching.drawn if recorded is None else _recorded(recorded, group, rosters)
        afresh &= bool(np.array_equal(drawn, matching.drawn))
        own = np.column_stack([drawn, handover.alternatives(matching.rank, drawn)])
        choices[group.people] = np.where(own < 0, -1, group.providers[own])
        costs[group.people] = handover.picked(market.cost, own)
        chance[group.people] = handover.picked(matching.chances, own[:, :1])[:, 0]
        planned[group.people] = expected_costs(matching.chances, market.cost)
        expected[group.providers] = matching.chances.sum(axis=0) if matching.loads is None else matching.loads
        pictures[group.name] = picture_of(matching.chances, market, group, rosters, evaluation)
        totals.update(sums)
        uneven += [group.name] * matching.uneven
        squeezed += [group.name] * matching.squeezed
    matches, changes = totals["matches"] or 1, np.full(len(usual), np.nan)
    np.subtract(usual, planned, out=changes, where=np.isfinite(usual) & np.isfinite(planned))
    return Assignment(
        rosters,
        terms,
        tuple(dict.fromkeys(rules)),
        handover.people_table(rosters, choices, evaluation.outcome.flipped(costs), chance),
        handover.loads_table(rosters, choices[:, 0], expected),
        choices,
        pictures,
        BASELINES["random" if baseline.protocol is None else "practice"],
        baseline.heeded,
        usual,
        changes,
        totals["gain"] / matches,
        totals["rules"] / matches,
        {rule.text: totals[rule] / matches for rule in requirements},
        totals["cap"] / matches,
        totals["moved"] / matches,
        int(totals["no choice"]),
        afresh,
        (*rosters.notes, *handover.notes(rosters, choices[:, 0], terms, baseline.heeded, uneven, squeezed)),
    )


def _match(
    markets: Markets, market: Market, group: Group, seed: int
) -> tuple[Matching, Floats, dict[object, float]]:
    """The matching, each person's baseline cost, and sums over the group's matches."""
    eta, classes, usual = markets.evaluation.eta, markets.baseline.classes, market.baseline_cost
    assert usual is not None
    if classes is not None and market.future is not None and markets.evaluation.settings.eta == "auto":
        # The classes' numbers cannot be fixed ahead of those to come, so only a gentle plan keeps them.
        eta = min(
            eta, 1 / (float(double_centred(np.vstack([market.cost, market.future.cost])).std()) or np.inf)
        )
    matching = match(market, eta, seed)

    def price(freer: Market) -> float:
        return matching.total(market.cost) - match(freer, eta, seed, draw=False).total(market.cost)

    sums: dict[object, float] = {}
    if market.barred.any() or (market.fixed >= 0).any():
        sums["rules"] = price(market.without_rules())
    for rule in markets.requirements:
        sums[rule] = price(markets.without(rule, market, group, seed))
    if market.max_loss is not None:
        sums["cap"] = price(replace(market, max_loss=None))
    if classes is not None and market.future is None:
        matching, usual = match_by_class(market, classes[group.people], eta, seed)
    placed = matching.chances.sum(axis=1)
    shares = market.capacity / market.capacity.sum() if market.base is None else market.base
    sums["matches"] = float(placed.sum())
    sums["gain"] = sums["matches"] * float(usual[np.isfinite(usual)].mean()) - matching.total(market.cost)
    sums["moved"] = float(np.abs(matching.chances - placed[:, None] * shares).sum()) / 2
    if market.base is not None and market.capacity.size > 1:
        sums["no choice"] = float(np.sum(np.count_nonzero(market.base, axis=1) == 1))
    return matching, usual, sums


def _recorded(pairs: Pairs, group: Group, rosters: Rosters) -> Ints:
    position = {whom: column for column, whom in enumerate(rosters.providers.ids[group.providers])} | {"": -1}
    ids = rosters.people.ids
    if len(pairs) != len(ids) or any(
        pairs[k][0] != ids[k] or pairs[k][1] not in position for k in group.people
    ):
        raise InputError("The record's pairs do not fit these rosters. Use the record as it was written.")
    return np.array([position[pairs[k][1]] for k in group.people])


def _explained(error: UnmetError, group: Group, rosters: Rosters, terms: Terms) -> InputError:
    names = listed(rosters.people.ids[group.people[error.people]], 20) or "some of those still to come"
    if error.by_cap:
        return InputError(
            f"The rules leave no plan within the cap on loss for these people: {names}. Raise the cap, or "
            "remove one of their rules."
        )
    columns = group.providers[error.providers]
    providers, places = listed(rosters.providers.ids[columns]), int(rosters.capacity[columns].sum())
    if error.unfilled:
        fault = f"are barred from {providers}, whose places then cannot be filled"
    elif columns.size and places < error.people.size and terms.require:
        fault = f"may only go to {providers}, who lack {counted(error.people.size - places, 'place')}"
    elif columns.size:
        room = "too small a share of the places" if terms.share_evenly else "too few places"
        fault = f"may only go to {providers}, with {room}"
    else:
        fault = "are barred from every provider with a place left"
    other_rule = ", or treat capacities as ceilings (in a command, with --ceilings)"
    return InputError(
        f"The rules cannot all be met. These people {fault}: {names}. "
        "Remove one of their rules, or add "
        f"places{other_rule if terms.share_evenly and columns.size else ''}."
    )
