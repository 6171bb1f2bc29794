"""What the tree learners share: loading XGBoost, its data and settings, and early stopping."""

import math
from typing import Any

import numpy as np

from matching_core._utils.arrays import Floats, Mask
from matching_core.errors import InputError
from matching_core.learners.merging import BINS

_ROUNDS_A_CHECK = 5
_SMALL = 50_000
"""Up to this many values, a second thread costs more than it saves."""


def load_xgboost() -> Any:
    """Only when it is needed. Its wheel for macOS leaves out the OpenMP runtime, and fails without one."""
    try:
        import xgboost
    except ValueError as error:  # XGBoostError, whose class cannot be imported then.
        raise InputError(
            "XGBoost could not load its library, most likely for lack of OpenMP. On macOS, run "
            "`brew install libomp`. On Windows, install the Visual C++ Redistributable, and on Linux "
            "libgomp. The learners 'linear' and 'smooth' work without it."
        ) from error
    return xgboost


def split_rows(rows: int, seed: int) -> Mask:
    """True for a random fifth of the rows."""
    held_out = np.arange(rows) % 5 == 0
    np.random.default_rng(seed).shuffle(held_out)
    return held_out


def to_dmatrix(
    matrix: np.ndarray,
    target: Floats,
    kinds: list[str],
    reference: Any = None,
    counts: Floats | None = None,
) -> Any:
    """Rows in XGBoost's own form, with the bins of `reference` if there is one."""
    xgboost = load_xgboost()
    return xgboost.QuantileDMatrix(
        matrix,
        target,
        weight=counts,
        feature_types=kinds,
        enable_categorical=True,
        ref=reference,
        max_bin=BINS,
        nthread=threads_for(matrix.size),
    )


def booster_parameters(data: Any, depth: int, learning_rate: float, seed: int) -> dict[str, Any]:
    """For a target with a mean near zero. Leaves are kept from being tiny, since outcomes are noisy."""
    return {
        "max_depth": depth,
        "learning_rate": learning_rate,
        "min_child_weight": min(20, data.num_row() / 20),
        "reg_lambda": 10,
        "base_score": 0.0,
        "max_bin": BINS,
        "seed": seed,
        "nthread": threads_for(data.num_row() * data.num_col()),
    }


def boost_with_early_stopping(
    parameters: dict[str, Any], train: Any, test: Any, max_rounds: int, patience: int
) -> tuple[Any, float]:
    """The booster with the least squared error on `test`, and that error.

    Boosting stops once `patience` rounds have brought no improvement.
    """
    xgboost = load_xgboost()
    booster = xgboost.Booster(parameters, [train, test])
    target, counts = test.get_label().astype(np.float64), test.get_weight()
    best_loss, best_rounds = math.inf, 0
    for rounds in range(1, max_rounds + 1):
        booster.update(train, rounds - 1)
        if rounds % _ROUNDS_A_CHECK == 0:
            errors = booster.predict(test, validate_features=False) - target
            loss = float(np.average(errors**2, weights=counts if counts.size else None))
            if loss < best_loss:
                best_loss, best_rounds = loss, rounds
            elif rounds - best_rounds >= patience:
                break
    return booster[:best_rounds], best_loss


def threads_for(values: int) -> int:
    """XGBoost reads 0 as every core."""
    return 1 if values <= _SMALL else 0
