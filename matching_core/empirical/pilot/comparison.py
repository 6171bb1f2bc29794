"""What a pilot showed: the difference between its arms, as they were assigned."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.codes import crossed
from matching_core._utils.words import counted, printable
from matching_core.empirical.assignment.arms import ARM, PLAN, SHARE, USUAL
from matching_core.empirical.assignment.handover import FIGURES
from matching_core.empirical.history.columns import describe
from matching_core.empirical.history.outcome import Outcome, read_outcomes
from matching_core.empirical.history.remarks import Remarks
from matching_core.empirical.inputs import Data, Input
from matching_core.empirical.pilot.design import PilotDesign, read_design
from matching_core.empirical.pilot.people import copied_rows, find_person_ids, one_row_each
from matching_core.empirical.settings import as_label, check_switch
from matching_core.empirical.wording import amounts
from matching_core.errors import DataWarning, InputError
from matching_core.tables import ReadOptions, Table
from matching_core.welfare.difference import difference_within_batches
from matching_core.welfare.held_out import Gain
from matching_core.welfare.pilot import LEVEL


@dataclass(frozen=True, kw_only=True)
class Arm:
    """Of its `people`, so many are `missing` an outcome. `mean` is the others' average, weighted by batch."""

    name: str
    people: int
    missing: int
    mean: float


@dataclass(frozen=True, kw_only=True)
class PilotGain(Gain):
    """A `Gain` with the two `arms` behind it, whose means are `weighted` if there are several batches.

    `doubts` are on how the table was read. A `fault` is why no gain or loss is claimed, and the `note` says
    more of it.
    """

    outcome: Outcome
    arms: tuple[Arm, Arm]
    weighted: bool
    doubts: tuple[str, ...]
    fault: str
    two_sided_p_value: float

    @property
    def p_value(self) -> float:
        """The test's own, since the interval of a yes-or-no outcome is not symmetric."""
        return self.two_sided_p_value if self.estimate > 0 else 1.0

    @property
    def gain_shown(self) -> bool:
        return self.low > 0 and not self.fault

    @property
    def finding(self) -> str:
        if self.fault:
            return f"No gain or loss is claimed, since {self.fault}"
        if self.low <= 0 <= self.high:
            return f"The pilot shows no clear difference in “{self.outcome.name}”"
        verb = "raised" if self.outcome.higher_is_better == (self.estimate > 0) else "lowered"
        change = amounts.amount(self.outcome, self, abs(self.estimate)).removeprefix("+")
        return f"In the pilot, the plan {verb} “{self.outcome.name}” by {change}{amounts.unit(self.outcome)}"

    @property
    def interval(self) -> str:
        label = (
            "Difference as the table stands, not to be trusted" if self.fault else "Gain over the usual way"
        )
        return f"{label}: {amounts.with_interval(self.outcome, self)}."

    def __str__(self) -> str:
        return printable("\n".join(filter(None, [f"{self.finding}.", self.interval, self.policy, self.note])))


def analyse_pilot(
    table: Data,
    outcome: str,
    higher_is_better: bool,
    arm: str = ARM,
    *,
    positive: str | float | None = None,
    plan_arm: str | float | None = None,
    person_id: str | None = None,
    **reading: Any,
) -> PilotGain:
    """Compare the arms of a pilot that `Analysis.assign` drew, once the outcomes are known.

    Parameters
    ----------
    table : DataFrame or path
        The assignment's table with a column of outcomes added. Put any further batches below it, and name
        each in a column "batch". Leave everyone in the arm that they were dealt to, even if they went to
        another provider.
    outcome : str
        The column that says how each match turned out. It may be empty where that is not known.
    higher_is_better : bool
        True for a test score, False for a cost.
    arm : str
        The column that says "plan" or "usual".
    positive : str, optional
        The value that counts as 1, in an outcome with two labels such as Pass and Fail.
    plan_arm : str, optional
        The label of the arm that got the plan, if the arms have other labels, such as "treatment" or 1.
    person_id : str, optional
        The column of people's ids, so that nobody counts twice. By default it is looked for.
    **reading
        The keywords of `read_table`, such as `decimal` or `missing`.

    Returns
    -------
    Gain
        In the outcome's units, positive where the plan did better. It also has `arms`: for the plan and
        then the usual way, the `people`, those `missing` an outcome, and the `mean` outcome, which is
        `weighted` if there are several batches. `gain_shown` is true if the interval lies above zero and
        the table passes its checks.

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
    gain = compare_arms(
        results,
        str(outcome),
        higher_is_better,
        str(arm),
        positive=as_label("positive", positive),
        plan_arm=as_label("plan_arm", plan_arm),
        person_id=None if person_id is None else str(person_id),
    )
    for doubt in filter(None, (*results.doubts, *gain.doubts, gain.note)):
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return gain


def compare_arms(
    table: Table,
    outcome: str,
    higher_is_better: bool,
    arm: str = ARM,
    *,
    positive: str | None = None,
    plan_arm: str | None = None,
    person_id: str | None = None,
) -> PilotGain:
    """`analyse_pilot`, for a table that has been read."""
    remarks = Remarks()
    design = read_design(table, arm, plan_arm, remarks)
    outcomes = _read_results(table, outcome, arm, positive, remarks)
    if person_id is None:
        ids = find_person_ids(design, others=(table.find(arm), table.find(outcome)))
    else:
        ids = describe(table, person_id)
    people = one_row_each(design, ids, outcomes, remarks) if ids else design.in_either
    copies = "" if ids else copied_rows(design, outcomes)
    misfit = design.misfit(people)

    members = {PLAN: people & design.in_plan, USUAL: people & ~design.in_plan}
    known = ~np.isnan(outcomes)
    for name, rows in members.items():
        if (count := np.count_nonzero(rows & known)) < 2:
            raise InputError(
                f"{table.name}: {outcome!r} is filled in for {count} of the {rows.sum():,} in the arm "
                f"{name!r}. Each arm needs at least two outcomes."
            )
    compared, batches = _comparable(design, people, known, remarks)
    described = Outcome.of(
        table.find(outcome), outcomes[people & known], higher_is_better=higher_is_better, positive=positive
    )
    difference = difference_within_batches(
        outcomes[compared], design.in_plan[compared], batches, is_binary=described.is_binary
    )
    plan, usual = (
        Arm(name=name, people=int(rows.sum()), missing=int((rows & ~known).sum()), mean=mean)
        for (name, rows), mean in zip(members.items(), difference.means, strict=True)
    )
    sign = 1 if higher_is_better else -1
    low, high = sorted((sign * difference.low, sign * difference.high))
    by_arm = [outcomes[rows & compared] for rows in members.values()]
    policy = _whose_gain((plan, usual), by_arm, described, batches=int(batches.max()) + 1)
    fault = ""
    if copies:
        fault = "people seem to be in the table more than once"
    elif misfit:
        fault = "the arms do not fit their share"
    return PilotGain(
        estimate=sign * difference.estimate + 0.0,
        low=low,
        high=high,
        policy=policy if ids else f"{policy} No column of ids was found, so each row counts as a person.",
        rows_scored=int(compared.sum()),
        note=" ".join(filter(None, [copies, misfit, _note_on_gaps(plan, usual)])),
        baseline="practice",
        effective_dof=difference.dof,
        outcome=described,
        arms=(plan, usual),
        weighted=bool(batches.any()),
        doubts=(*remarks.doubts, *remarks.notes),
        fault=fault,
        two_sided_p_value=difference.p_value,
    )


def _read_results(table: Table, name: str, arm: str, positive: str | None, remarks: Remarks) -> Floats:
    if table.find(name) in (table.find(arm), SHARE, *FIGURES):
        raise InputError(f"{name!r} was written with the assignment. Add a column with what really happened.")
    table.check_coded_columns()
    table.check_sound(name)
    return read_outcomes(describe(table, name), positive, remarks)


def _comparable(design: PilotDesign, people: Mask, known: Mask, remarks: Remarks) -> tuple[Mask, Ints]:
    """The people with an outcome whose batch has outcomes in both arms, and their batches, from 0."""
    table, batches, scored = design.table, design.batches_to_compare(people), people & known
    in_both = np.intersect1d(batches[scored & design.in_plan], batches[scored & ~design.in_plan])
    compared = scored & np.isin(batches, in_both)
    if min(np.count_nonzero(compared & rows) for rows in (design.in_plan, ~design.in_plan)) < 2:
        raise InputError(
            f"{table.name}: the arms are compared within each batch, and too few batches have outcomes in "
            f"both. Everyone who was drawn together has the same {SHARE!r} and batch, whatever their arm."
        )
    if (alone := scored & ~compared).any():
        remarks.doubts.append(
            f"{table.name}: left out {counted(int(alone.sum()), 'person', 'people')} whose batch has no "
            f"outcome in the other arm to compare with (first row {table.rows[alone.argmax()]:,})."
        )
    return compared, crossed(batches[compared])


def _whose_gain(arms: tuple[Arm, Arm], by_arm: list[Floats], outcome: Outcome, *, batches: int) -> str:
    """`by_arm` has the outcomes that were compared."""

    def shown(mean: float) -> str:
        return f"{mean:.1%}" if outcome.is_binary else f"{mean:,.6g}"

    means = ", and ".join(
        f"{shown(arm.mean)} for {outcomes.size:,} people in the {arm.name} arm"
        for arm, outcomes in zip(arms, by_arm, strict=True)
    )
    if batches == 1:
        return f"This compares the arms as they were assigned: {means}."
    kind = "rates" if outcome.is_binary else "averages"
    plain = " and ".join(shown(outcomes.mean()) for outcomes in by_arm)
    return (
        f"This compares the arms as they were assigned, within each of {batches:,} batches. The {kind} are "
        f"weighted, so that a batch counts as much in both arms: {means}. Unweighted, they are {plain}."
    )


def _note_on_gaps(plan: Arm, usual: Arm) -> str:
    if not (plan.missing or usual.missing):
        return ""
    counts = (
        f"The outcome is missing for {plan.missing:,} of {plan.people:,} people in the plan arm, and "
        f"{usual.missing:,} of {usual.people:,} in the usual arm. They are left out."
    )
    table = [[arm.missing, arm.people - arm.missing] for arm in (plan, usual)]
    if scipy.stats.fisher_exact(table).pvalue >= LEVEL:
        return counts
    return f"{counts} Those shares differ by more than chance, so the gain may be biased: find the outcomes."
