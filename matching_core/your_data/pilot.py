"""What a pilot showed: the difference between its arms, as they were assigned."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from matching_core._utils.arrays import Floats, Mask
from matching_core._utils.words import counted, listed, printable
from matching_core.errors import DataWarning, InputError
from matching_core.tables import ReadOptions, Table
from matching_core.welfare.difference import ArmMean, margin_of_difference
from matching_core.welfare.held_out import Gain
from matching_core.welfare.pilot import LEVEL
from matching_core.your_data.assignment.arms import ARM, PLAN, SHARE, USUAL
from matching_core.your_data.assignment.handover import FIGURES
from matching_core.your_data.history.columns import describe, meaning
from matching_core.your_data.history.outcome import Outcome, read_outcomes
from matching_core.your_data.history.remarks import Remarks
from matching_core.your_data.inputs import Data, Input
from matching_core.your_data.settings import as_label, check_switch
from matching_core.your_data.wording import amounts


@dataclass(frozen=True, kw_only=True)
class Arm:
    """Of its `people`, so many are `missing` an outcome. `mean` is the average outcome of the others."""

    name: str
    people: int
    missing: int
    mean: float


@dataclass(frozen=True, kw_only=True)
class PilotGain(Gain):
    """A `Gain` with the two `arms` behind it. `doubts` are on how the table was read."""

    outcome: Outcome
    arms: tuple[Arm, Arm]
    doubts: tuple[str, ...]

    @property
    def finding(self) -> str:
        if self.low <= 0 <= self.high:
            return f"The pilot shows no clear difference in “{self.outcome.name}”"
        verb = "raised" if self.outcome.higher_is_better == (self.estimate > 0) else "lowered"
        change = amounts.amount(self.outcome, self, abs(self.estimate)).removeprefix("+")
        return f"In the pilot, the plan {verb} “{self.outcome.name}” by {change}{amounts.unit(self.outcome)}"

    @property
    def interval(self) -> str:
        return f"Gain over the usual way: {amounts.with_interval(self.outcome, self)}."

    def __str__(self) -> str:
        return printable("\n".join(filter(None, [f"{self.finding}.", self.interval, self.policy, self.note])))


def analyse_pilot(
    table: Data,
    outcome: str,
    higher_is_better: bool,
    arm: str = ARM,
    *,
    positive: str | float | None = None,
    **reading: Any,
) -> PilotGain:
    """Compare the arms of a pilot that `Analysis.assign` drew, once the outcomes are known.

    Parameters
    ----------
    table : DataFrame or path
        The assignment's table with a column of outcomes added. Put any further batches below it. Leave
        everyone in the arm that they were dealt to, even if they went to another provider.
    outcome : str
        The column that says how each match turned out. It may be empty where that is not known.
    higher_is_better : bool
        True for a test score, False for a cost.
    arm : str
        The column that says "plan" or "usual".
    positive : str, optional
        The value that counts as 1, in an outcome with two labels such as Pass and Fail.
    **reading
        The keywords of `read_table`, such as `decimal` or `missing`.

    Returns
    -------
    Gain
        In the outcome's units, positive where the plan did better. It also has `arms`: for the plan and
        then the usual way, the `people`, those `missing` an outcome, and the `mean` outcome.

    Examples
    --------
    >>> import pandas as pd
    >>> results = pd.DataFrame({"arm": ["plan", "usual"] * 4, "score": [7, 5, 9, 4, 8, 6, 8, 5]})
    >>> gain = analyse_pilot(results, "score", higher_is_better=True)
    >>> round(gain.estimate, 1), round(gain.low, 1), round(gain.high, 1)
    (3.0, 1.6, 4.4)
    """
    if unknown := reading.keys() - ReadOptions.__dataclass_fields__.keys():
        raise TypeError(f"analyse_pilot() got an unexpected keyword argument {min(unknown)!r}")
    results = Input.of("table", table, ReadOptions(**reading)).table
    higher_is_better = check_switch("higher_is_better", higher_is_better)
    gain = compare_arms(results, str(outcome), higher_is_better, str(arm), as_label("positive", positive))
    for doubt in filter(None, (*results.doubts, *gain.doubts, gain.note)):
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return gain


def compare_arms(
    table: Table, outcome: str, higher_is_better: bool, arm: str = ARM, positive: str | None = None
) -> PilotGain:
    """`analyse_pilot`, for a table that has been read."""
    remarks = Remarks()
    members = _read_arms(table, arm, remarks)
    outcomes = _read_results(table, outcome, arm, positive, remarks)
    known = ~np.isnan(outcomes)
    for name, rows in members.items():
        if (count := np.count_nonzero(rows & known)) < 2:
            raise InputError(
                f"{table.name}: {outcome!r} is filled in for {count} of the {rows.sum():,} in the arm "
                f"{name!r}. Each arm needs at least two outcomes."
            )
    described = Outcome.of(
        table.find(outcome), outcomes[known], higher_is_better=higher_is_better, positive=positive
    )
    weights = _weights(table, members)
    means = [
        ArmMean.of(outcomes[rows & known], weights[rows & known], is_binary=described.is_binary)
        for rows in members.values()
    ]
    plan, usual = (
        Arm(name=name, people=int(rows.sum()), missing=int((rows & ~known).sum()), mean=mean.mean)
        for (name, rows), mean in zip(members.items(), means, strict=True)
    )
    estimate = plan.mean - usual.mean if higher_is_better else usual.mean - plan.mean
    margin, dof = margin_of_difference(*means)
    return PilotGain(
        estimate=estimate,
        low=estimate - margin,
        high=estimate + margin,
        policy=_whose_gain(plan, usual, described),
        rows_scored=plan.people + usual.people - plan.missing - usual.missing,
        note=_note_on_gaps(plan, usual),
        baseline="practice",
        effective_dof=dof,
        outcome=described,
        arms=(plan, usual),
        doubts=(*remarks.doubts, *remarks.notes),
    )


def _read_arms(table: Table, name: str, remarks: Remarks) -> dict[str, Mask]:
    """The rows of the plan's arm, and then of the usual one."""
    if not table.has(name):
        raise InputError(
            f"{table.name} has no column {name!r} to say who was in which arm. Use the assignment that was "
            f"drawn with --pilot, or name one of {listed(table.columns, 30)} (in a command, with --arm)."
        )
    column = describe(table, name)
    words = np.array([*map(meaning, column.labels), ""], dtype=object)[column.codes]
    members = {arm: words == arm for arm in (PLAN, USUAL)}
    in_neither = ~(members[PLAN] | members[USUAL])
    if (other := in_neither & (column.codes >= 0)).any():
        raise InputError(f"{table.quote(name, int(other.argmax()))}. An arm is {PLAN!r} or {USUAL!r}.")
    if empty := [arm for arm, rows in members.items() if not rows.any()]:
        raise InputError(
            f"{table.name}: nobody is in the arm {listed(empty)}, and one arm alone has nothing to be "
            f"compared with. A pilot needs both {PLAN!r} and {USUAL!r} in {name!r}: give its whole table."
        )
    if in_neither.any():
        remarks.doubts.append(
            f"{table.name}: left out {counted(int(in_neither.sum()), 'row')} with nothing in {name!r} (first "
            f"row {table.rows[in_neither.argmax()]:,})."
        )
    return members


def _read_results(table: Table, name: str, arm: str, positive: str | None, remarks: Remarks) -> Floats:
    if table.find(name) in (table.find(arm), SHARE, *FIGURES):
        raise InputError(f"{name!r} was written with the assignment. Add a column with what really happened.")
    table.check_coded_columns()
    table.check_sound(name)
    return read_outcomes(describe(table, name), positive, remarks)


def _weights(table: Table, members: dict[str, Mask]) -> Floats:
    """Each person weighs their chance of the other arm, so that a batch counts as much in both arms.

    Otherwise a change of the share between a good season and a bad one would pass for a gain. With one share
    throughout, these weights change nothing.
    """
    if not table.has(SHARE):
        return np.ones(len(table))
    remedy = "Give the share that this batch was drawn with, between 0 and 1."
    shares = table.numbers(SHARE, remedy)
    if (bad := ~((shares > 0) & (shares < 1)) & (members[PLAN] | members[USUAL])).any():
        raise InputError(f"{table.quote(SHARE, int(bad.argmax()))}. {remedy}")
    return np.where(members[PLAN], 1 - shares, shares)


def _whose_gain(plan: Arm, usual: Arm, outcome: Outcome) -> str:
    def told(arm: Arm) -> str:
        mean = f"{arm.mean:.1%}" if outcome.is_binary else f"{arm.mean:,.6g}"
        return f"{mean} for {arm.people - arm.missing:,} people in the {arm.name} arm"

    return f"This compares the arms as they were assigned: {told(plan)}, and {told(usual)}."


def _note_on_gaps(plan: Arm, usual: Arm) -> str:
    if not (plan.missing or usual.missing):
        return ""
    counts = (
        f"The outcome is missing for {plan.missing:,} of {plan.people:,} people in the plan arm, and "
        f"{usual.missing:,} of {usual.people:,} in the usual arm. They are left out."
    )
    table = [[arm.missing, arm.people - arm.missing] for arm in (plan, usual)]
    if stats.fisher_exact(table).pvalue >= LEVEL:
        return counts
    return f"{counts} Those shares differ by more than chance, so the gain may be biased: find the outcomes."
