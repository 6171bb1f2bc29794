"""From a cost matrix to a plan, and from a plan to an assignment.

Rows are people and columns are providers. Write c for the cost, and a and b for the share of all
matches that each row and each column must make. The entropic plan P minimises

    sum(P * c) + KL(P, a b') / eta      subject to  P 1 = a  and  P' 1 = b,

which is (8) in the paper. It has the form P[i, j] = a[i] b[j] exp(eta (f[i] + g[j] - c[i, j])),
which is (11), and f and g are its potentials. At eta = 0 it is random matching; as eta grows it
tends to the exact plan, the one of least cost.

A base Q takes the place of a b' in both formulas. The baseline is the plan at eta = 0: random
matching, or Q scaled to the marginals.
"""

from matching_core.transport.entropic.sinkhorn import sinkhorn_step
from matching_core.transport.plan import Plan
from matching_core.transport.solve import solve, sweep

__all__ = ["Plan", "sinkhorn_step", "solve", "sweep"]
