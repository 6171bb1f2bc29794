"""Loads XGBoost when it is first needed."""

from typing import Any

from matching_core.errors import InputError


def load_xgboost() -> Any:
    """Its wheel for macOS leaves out the OpenMP runtime, and fails on import without one."""
    try:
        import xgboost
    except ValueError as error:  # XGBoostError, whose class cannot be imported then.
        raise InputError(
            "XGBoost could not load its library, most likely for lack of OpenMP. On macOS, run "
            "`brew install libomp`. On Windows, install the Visual C++ Redistributable, and on Linux "
            "libgomp. The learners 'linear' and 'smooth' work without it."
        ) from error
    return xgboost
