"""The errors and warnings that the library raises on purpose."""

OUT_OF_MEMORY = (
    "This computer ran out of memory. Close other programs, or make the task smaller: use fewer rows, or "
    "split the rosters into groups."
)


class InputError(ValueError):
    """Bad input. The message says what is wrong, where, and what to do.

    It is a `ValueError`. The command prints it without a traceback, and exits with 2.

    Examples
    --------
    >>> import matching_core as mc
    >>> try:
    ...     mc.solve([[0, 1], [1, float("nan")]], eta=1)
    ... except mc.InputError as error:
    ...     print(error)
    cost[1, 1] is NaN. Give a number, or inf to forbid the pair.
    """


class ConvergenceWarning(UserWarning):
    """The solver stopped before the plan's marginals held.

    The plan is still returned, with `converged` false, but cannot be drawn from.

    Examples
    --------
    >>> import warnings
    >>> import matching_core as mc
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     plan = mc.solve([[0, 1, 2], [0, 2, 5], [1, 0, 0]], eta=3, max_iter=1)
    >>> plan.converged, caught[0].category is mc.ConvergenceWarning
    (False, True)
    """


class DataWarning(UserWarning):
    """The data were usable, but something in them was dropped, guessed at or is in doubt.

    To stop at the first one, call `warnings.simplefilter("error", mc.DataWarning)`.

    Examples
    --------
    >>> import warnings
    >>> import matching_core as mc
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     model = mc.fit_cost([1, 2, 3, 4], [2, 1, 2, 1], [0.3, 0.1, None, 0.6])
    >>> model.rows_dropped, caught[0].category is mc.DataWarning
    (1, True)
    """


class WorkerLostError(RuntimeError):
    """A study lost its workers. Its finished rows are saved, and running it again carries on."""
