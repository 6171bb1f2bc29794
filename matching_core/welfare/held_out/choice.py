"""The choice of eta from held-out scores."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from matching_core.arrays import Floats
from matching_core.welfare.held_out.folds import Fold
from matching_core.welfare.held_out.scores import score_fold

GRID = 4.0 ** np.arange(7)
"""The candidates, in units of one over the outcomes' standard deviation."""

_BLOCK_SIZE = 12
_EVIDENCE = 2.0


@dataclass(frozen=True)
class EtaChoice:
    """The result of `choose_eta`. `gains` holds the held-out gain of each of the `candidates`.

    The chosen candidate's entry is flattered by the choice: report `evaluate(eta="auto")` instead.
    With too little data `gains` is empty, and `note` says why.
    """

    eta: float
    candidates: tuple[float, ...]
    gains: tuple[float, ...]
    note: str = ""


def score_grid(fold: Fold, rng: np.random.Generator) -> Floats:
    """Every match's score under every candidate, shape (candidates, matches)."""
    small = fold.cut(_BLOCK_SIZE)
    return np.array([score_fold(small, eta, rng).values for eta in GRID])


def best_candidate(grids: Sequence[Floats]) -> float:
    """The sharpest candidate, unless a gentler one did clearly better on these folds."""
    if not grids:
        return float(GRID[-1])
    scores = np.concatenate(grids, axis=1)
    leads = scores - scores[-1]
    support = leads.mean(axis=1) - _EVIDENCE * leads.std(axis=1) / np.sqrt(leads.shape[1])
    return float(GRID[::-1][support[::-1].argmax()])
