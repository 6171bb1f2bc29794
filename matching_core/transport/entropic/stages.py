"""The entropic plan by epsilon-scaling: eta rises in stages of Sinkhorn steps, then Newton if they stall."""

from dataclasses import dataclass

from matching_core._utils.arrays import Floats, Ints
from matching_core.transport.entropic.kernel import Iterate, Kernel
from matching_core.transport.entropic.laplacian import FEW_NODES
from matching_core.transport.entropic.newton import newton_steps
from matching_core.transport.entropic.sinkhorn import accelerated_steps

EASY_SHARPNESS = 150.0
"""Eta times the cost's range up to which no earlier stage is needed."""

STAGE_RATIO, STAGE_TOL = 4.0, 3e-3
"""Each stage is so many times as sharp as the last. It only has to give the next one a good start."""

WINDOW = 10
"""Sinkhorn's steps are judged by what this many of them achieve."""


@dataclass(frozen=True)
class Solution:
    """A plan with total mass 1, its potentials, and the error after every step taken."""

    matrix: Floats
    f: Floats
    g: Floats
    errors: tuple[float, ...]


def eta_stages(eta: float, cost_range: float, easy_sharpness: float, solved_eta: float = 0.0) -> list[float]:
    """A rising series that ends in `eta`. It starts where the plan is easy, or just past `solved_eta`.

    >>> eta_stages(1_600.0, cost_range=1, easy_sharpness=150)
    [100.0, 400.0, 1600.0]
    """
    stages = [eta]
    while stages[-1] * cost_range > easy_sharpness and stages[-1] > solved_eta * STAGE_RATIO:
        stages.append(stages[-1] / STAGE_RATIO)
    return stages[::-1]


class EntropicSolver:
    """Solves one problem for a rising series of etas, each starting from the last."""

    def __init__(self, cost: Floats, supply: Floats | Ints, demand: Floats | Ints) -> None:
        a, b = supply / supply.sum(), demand / demand.sum()
        # A stage must place every whole unit. One left over would have ever further to go later.
        self._stage_tol = min(STAGE_TOL, 1 / float(supply.sum()))
        # Newton's system has an unknown for each column, so make the columns the shorter side.
        self._flipped = cost.shape[1] > cost.shape[0]
        self._kernel = Kernel(cost.T, b, a) if self._flipped else Kernel(cost, a, b)
        self._last: Iterate | None = None

    def solve(self, eta: float, tol: float, max_iter: int) -> Solution:
        """Stop at an L1 marginal error of `tol`, or after `max_iter` steps in all."""
        errors: list[float] = []
        for stage in eta_stages(eta, self._kernel.cost_range, EASY_SHARPNESS, self._kernel.eta):
            self._last = iterate = self._converge(
                stage, tol if stage == eta else self._stage_tol, max_iter, errors
            )
        matrix, (f, g) = self._kernel.take_plan(iterate), self._kernel.potentials(iterate)
        if self._flipped:
            matrix, f, g = matrix.T, g, f
        return Solution(matrix, f, g, tuple(errors))

    def _converge(self, eta: float, tol: float, max_iter: int, errors: list[float]) -> Iterate:
        kernel = self._kernel
        current = kernel.restart(eta, self._last)
        method = accelerated_steps
        steps, first = method(kernel, current), len(errors)
        while current.error > tol and len(errors) < max_iter:
            current = next(steps)
            errors.append(current.error)
            if method is accelerated_steps and self._stalled(errors[first:], tol):
                method = newton_steps
                steps = method(kernel, current)
            if current.out_of_range:
                current = kernel.restart(eta, current)
                steps = method(kernel, current)
        return current

    def _stalled(self, errors: list[float], tol: float) -> bool:
        """Whether, at their present rate, Sinkhorn's steps would cost more than Newton's."""
        if len(errors) < 2 * WINDOW or len(errors) % WINDOW:
            return False
        now = min(errors[-WINDOW:])
        rate = min(now / min(errors[:-WINDOW]), 1.0)
        # A few of Newton's steps take about as long as this many of Sinkhorn's.
        affordable = 30 + min(self._kernel.b.size, FEW_NODES) / 3
        return now * rate ** (affordable / WINDOW) > tol
