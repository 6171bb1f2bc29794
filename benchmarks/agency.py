"""The one type of simulated agency: what it recorded, beside the truth that only a simulation knows."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import matching_core as mc

Mean = Callable[[pd.DataFrame, pd.DataFrame], np.ndarray]
"""The true mean outcome, for people and staff in two tables that line up row by row."""

COLUMNS = {
    "outcome": "y",
    "higher_is_better": True,
    "person_features": ["age", "months", "sector"],
    "provider_features": ["years", "team"],
    "provider_id": "worker",
}


def columns_for(person_features: list[str], provider_features: list[str], **more: object) -> dict:
    """For an agency with other features than the usual ones, and by default no ids."""
    features = {"person_features": person_features, "provider_features": provider_features}
    return COLUMNS | features | {"provider_id": None} | more


def formula(text: str) -> Mean:
    """The mean that is written in terms of both tables' columns."""

    def mean(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
        names = {name: side[name].to_numpy() for side in (people, staff) for name in side}
        return pd.DataFrame(names).eval(text).to_numpy()

    return mean


@dataclass(frozen=True)
class Agency:
    history: pd.DataFrame
    staff: pd.DataFrame
    mean: Mean
    columns: dict = field(default_factory=lambda: dict(COLUMNS))
    """The keywords of `analyse` for a user who sets no flag for the history's flaw."""
    cure: dict = field(default_factory=dict)
    """The keywords that name the flaw."""
    cure_is_hidden: bool = False
    """Whether the file lacks the columns that the cure names, until the user goes and gets them."""
    people: pd.DataFrame | None = None
    """Those to be placed, where the agency brings its own."""

    def analyse(self, cured: bool = False, **more: object) -> mc.Analysis:
        history = self.history
        if self.cure_is_hidden and not cured:
            history = history.drop(columns=list(self.cure.values()))
        return mc.analyse(history, **self.columns | (self.cure if cured else {}) | more)

    @property
    def sign(self) -> int:
        """Turns an outcome into welfare, which is better when higher."""
        return 1 if self.columns["higher_is_better"] else -1

    @property
    def matches(self) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
        """The past people, providers and costs, as `fit_cost` takes them."""
        people = self.history[self.columns["person_features"]]
        providers = self.history[self.columns["provider_features"]]
        return people, providers, -self.sign * self.history[self.columns["outcome"]]

    def staff_rows(self, table: pd.DataFrame) -> np.ndarray:
        """The row of `staff` that each row of the history, or of an assignment, went to. -1 is nobody."""
        return pd.Index(self.staff["worker"]).get_indexer(table["worker"])

    def means(self, people: pd.DataFrame) -> np.ndarray:
        """The true mean outcome of each of these people with each of the staff."""
        return self._means(people, np.arange(len(people))[:, None], np.arange(len(self.staff)))

    def true_cost(self, i: np.ndarray, j: np.ndarray) -> np.ndarray:
        """Of the person in row i of the history with the provider in row j, as `evaluate` asks for it."""
        return -self.sign * self._means(self.history, i, self.staff_rows(self.history)[j])

    def _means(self, people: pd.DataFrame, rows: np.ndarray, staff_rows: np.ndarray) -> np.ndarray:
        rows, staff_rows = np.broadcast_arrays(rows, staff_rows)
        return self.mean(people.iloc[rows.ravel()], self.staff.iloc[staff_rows.ravel()]).reshape(rows.shape)
