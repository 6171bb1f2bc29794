"""How a pilot was drawn: each row's arm, share and batch, and whether the arms still fit the shares."""

import re
from dataclasses import dataclass

import numpy as np
import scipy

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.codes import crossed
from matching_core._utils.words import counted, listed
from matching_core.empirical.assignment.arms import PLAN, SHARE, USUAL
from matching_core.empirical.history.columns import Column, canonical, describe
from matching_core.empirical.history.remarks import Remarks
from matching_core.errors import InputError
from matching_core.tables import Table
from matching_core.tables.names import name_key

_BATCH = re.compile(r"(pilot)?batch(id|name|no|nr|number)?\.?")

_MISFIT_CHANCE = 0.001
"""The usual level of a test for a sample ratio mismatch, so that a sound pilot is hardly ever doubted."""

_MOST_TESTS = 10
"""More batches than this share the level of so many, since one of them would otherwise fail by chance."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PilotDesign:
    """Each array has an entry for each row. `shares` is None if the table does not give them.

    `batches` tells apart the rows that differ in their share, or in the `batch_column`.
    """

    table: Table
    in_plan: Mask
    in_either: Mask
    shares: Floats | None
    batch_column: Column | None
    batches: Ints

    def batches_to_compare(self, rows: Mask) -> Ints:
        """`batches`, with those too small to be sure of both arms put together by their share.

        That goes by a batch's size and not by how its lots fell, which would favour one arm.
        """
        shares = np.full(rows.size, self.in_plan[rows].mean()) if self.shares is None else self.shares
        sizes = np.bincount(self.batches, rows)[self.batches]
        is_small = np.round(sizes * np.minimum(shares, 1 - shares), 6) < 1
        return crossed(shares, np.where(is_small, -1, self.batches))

    def misfit(self, rows: Mask) -> str:
        """A warning if the arms of a batch, a share or the whole pilot are too uneven to be the lot's."""
        if self.shares is None:
            return ""
        for parts in self.batches, crossed(self.shares), np.zeros_like(self.batches):
            positions = np.flatnonzero(rows)
            codes = crossed(parts[positions])
            sizes, in_plan = np.bincount(codes), np.bincount(codes, self.in_plan[positions])
            shares = np.bincount(codes, self.shares[positions]) / sizes
            p_values = 2 * np.minimum(
                scipy.stats.binom.cdf(in_plan, sizes, shares),
                scipy.stats.binom.sf(in_plan - 1, sizes, shares),
            )
            worst = int(p_values.argmin())
            if p_values[worst] < _MISFIT_CHANCE * min(1, _MOST_TESTS / sizes.size):
                where = self._place_of(positions[codes == worst]) if sizes.size > 1 else ""
                return (
                    f"The arms do not fit the share that they were drawn with: {in_plan[worst]:,.0f} of the "
                    f"{sizes[worst]:,} people{where} are in the plan arm, where a share of "
                    f"{shares[worst]:.3g} gives about {shares[worst] * sizes[worst]:,.0f}. Rows may be "
                    "missing or moved to the other arm, which would bias the gain. Put everyone back as "
                    f"they were drawn, even without an outcome, and check {SHARE!r}."
                )
        return ""

    def _place_of(self, positions: Ints) -> str:
        column, first = self.batch_column, positions[0]
        if column and column.codes[first] >= 0 and np.ptp(self.batches[positions]) == 0:
            return f" of batch {column.labels[column.codes[first]]!r}"
        return f" with the share of row {self.table.rows[first]:,}"


def read_design(table: Table, arm: str, plan_arm: str | None, remarks: Remarks) -> PilotDesign:
    in_plan, in_either = _read_arms(table, arm, plan_arm)
    if not in_either.all():
        remarks.doubts.append(
            f"{table.name}: left out {counted(int((~in_either).sum()), 'row')} with nothing in {arm!r} "
            f"(first row {table.rows[in_either.argmin()]:,})."
        )
    shares = _read_shares(table, in_either) if table.has(SHARE) else None
    batches = np.zeros(len(table), dtype=np.int64) if shares is None else crossed(shares)
    names = [name for name in table.columns if _BATCH.fullmatch(name_key(name))]
    batch_column = describe(table, names[0]) if names else None
    if batch_column:
        batches = crossed(batches, _canonical_labels(batch_column))
    return PilotDesign(
        table=table,
        in_plan=in_plan,
        in_either=in_either,
        shares=shares,
        batch_column=batch_column,
        batches=batches,
    )


def arm_labels(column: Column) -> dict[str | float, str]:
    """The first spelling of each different label, by its meaning."""
    labels: dict[str | float, str] = {}
    for label in column.labels:
        labels.setdefault(canonical(label), label)
    return labels


def _canonical_labels(column: Column) -> np.ndarray:
    """Each row's label as `canonical` spells it, and "" where it is empty."""
    return np.array([*map(canonical, column.labels), ""], dtype=object)[column.codes]


def _read_arms(table: Table, name: str, plan_arm: str | None) -> tuple[Mask, Mask]:
    """The rows of the plan's arm, and those of either."""
    if not table.has(name):
        raise InputError(
            f"{table.name} has no column {name!r} to say who was in which arm. Use the assignment that was "
            f"drawn with --pilot, or name one of {listed(table.columns, 30)} (in a command, with --arm)."
        )
    column = describe(table, name)
    labels, words, place = arm_labels(column), _canonical_labels(column), f"{table.name}: {column.name!r}"
    if len(labels) > 2:
        odd = [key for key in labels if key not in (PLAN, USUAL)]
        row = int(np.argmax(words == odd[-1]))
        raise InputError(
            f"{table.quote(name, row)}. An arm is one of two labels, such as {PLAN!r} and {USUAL!r}, but "
            f"this column has {len(labels):,}: {listed(labels.values())}."
        )
    if not labels:
        raise InputError(f"{place} is empty in every row. It should say who was in which arm.")
    if len(labels) == 1:
        (only,) = labels
        absent = {PLAN: f"the arm {USUAL!r}", USUAL: f"the arm {PLAN!r}"}.get(str(only), "another arm")
        raise InputError(
            f"{place} holds only {labels[only]!r}: nobody is in {absent}, and one arm alone has nothing to "
            "be compared with. Give the pilot's whole table."
        )
    if plan_arm is None and labels.keys() != {PLAN, USUAL}:
        raise InputError(
            f"{place} has the arms {listed(labels.values())}. Say which of them got the plan: in a command, "
            "with --plan-arm; in Python, with the keyword plan_arm."
        )
    if (wanted := canonical(plan_arm or PLAN)) not in labels:
        raise InputError(f"{place} has no arm {plan_arm!r} (--plan-arm). It has {listed(labels.values())}.")
    return words == wanted, column.codes >= 0


def _read_shares(table: Table, in_either: Mask) -> Floats:
    remedy = "Give the share that this batch was drawn with, between 0 and 1."
    shares = table.numbers(SHARE, remedy)
    if (bad := ~((shares > 0) & (shares < 1)) & in_either).any():
        raise InputError(f"{table.quote(SHARE, int(bad.argmax()))}. {remedy}")
    return np.where(in_either, shares, 0)
