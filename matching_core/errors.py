"""The errors and warnings that the library raises on purpose."""


class InputError(ValueError):
    """Bad input. The message says what is wrong, where, and what to do."""


class ConvergenceWarning(UserWarning):
    """The solver stopped before the plan's marginals held."""


class DataWarning(UserWarning):
    """The data were usable, but something in them was dropped or treated as unknown."""


class WorkerLostError(RuntimeError):
    """A study lost its workers. Its finished rows are saved, and running it again carries on."""
