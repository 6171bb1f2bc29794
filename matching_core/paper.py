"""The method of Hazard and Kitagawa (2025), "Who With Whom? Learning Optimal Matching Policies", whole.

A planner must match n job seekers, each with a feature x, to n caseworkers, each with a feature w. The cost
of a match, c(x, w), is the chance that the job seeker finds no job. The planner does not know c, but has N
past matches from which to learn it.

Read from top to bottom. Sections, and numbers in brackets, are those of arXiv:2507.13567. This file stands
alone: the rest of the package reaches the same results by quicker routes, and is tested against it.

    python matching_core/paper.py
"""

from collections.abc import Iterator

import numpy as np
from numpy import ndarray
from scipy import stats
from scipy.optimize import linear_sum_assignment
from scipy.special import expit, logit, logsumexp
from xgboost import XGBRegressor

# The French market (section 5.2)

JOB_SEEKERS = stats.beta(3.7939, 8.8634)
CASEWORKERS = stats.norm(0, 1)


def job_chance(x: ndarray, w: ndarray, gamma: float) -> ndarray:
    """p(x, w) = logistic(a + bx + cw + dxw), calibrated to four chances.

    A caseworker at w = 1, in place of one at w = 0, adds 0.02 for a job seeker at x = 0.2, and `gamma` more
    than that for one at x = 0.4. This complementarity is why it matters who meets whom.
    """
    chances = {(0.2, 0): 0.20, (0.4, 0): 0.40, (0.2, 1): 0.22, (0.4, 1): 0.42 + gamma}
    terms = [[1, at_x, at_w, at_x * at_w] for at_x, at_w in chances]
    a, b, c, d = np.linalg.solve(terms, logit(list(chances.values())))
    return expit(a + b * x + c * w + d * x * w)


def training_sample(size: int, gamma: float, rng: np.random.Generator) -> tuple[ndarray, ndarray, ndarray]:
    """Past matches, made at random so that (5) holds. y = 1 if the job seeker found a job."""
    x, w = JOB_SEEKERS.rvs(size, random_state=rng), CASEWORKERS.rvs(size, random_state=rng)
    return x, w, stats.bernoulli.rvs(job_chance(x, w, gamma), random_state=rng)


def pairs_to_match(n: int) -> tuple[ndarray, ...]:
    """The x and the w of each pair (i, j), as two n by n matrices. Each side stands at n quantiles."""
    shares = (np.arange(n) + 0.5) / n
    return np.meshgrid(JOB_SEEKERS.ppf(shares), CASEWORKERS.ppf(shares), indexing="ij")


# Estimating the cost (sections 3.1 and 5.2)


def estimated_cost(sample: tuple[ndarray, ndarray, ndarray], x: ndarray, w: ndarray) -> ndarray:
    """ĉ(x, w), by XGBoost's regression on x, w and xw. The paper gives no settings, so these are defaults."""

    def features(x: ndarray, w: ndarray) -> ndarray:
        return np.column_stack([x.ravel(), w.ravel(), (x * w).ravel()])

    past_x, past_w, found_job = sample
    model = XGBRegressor().fit(features(past_x, past_w), 1 - found_job)
    estimate = model.predict(features(x, w)).reshape(x.shape).astype(float)
    return estimate.clip(0, 1)  # Assumption 1, (21), with c̄ = 1


# Planning (sections 2.2 and 3.2). A plan π is an n by n matrix whose rows and columns each sum to 1/n.


def average_cost(plan: ndarray, cost: ndarray) -> float:
    """π(c), in (4)."""
    return float((plan * cost).sum())


def plan_of(assignment: ndarray) -> ndarray:
    """The plan that gives job seeker i the caseworker assignment[i] for certain."""
    n = len(assignment)
    return np.eye(n)[assignment] / n


def hungarian_plan(cost: ndarray) -> ndarray:
    """The plan with the least π(c), which is (4). SciPy has a later form of the Hungarian algorithm."""
    _, assignment = linear_sum_assignment(cost)
    return plan_of(assignment)


def sinkhorn_plan(cost: ndarray, eta: float, tolerance: float = 1e-4) -> ndarray:
    """The plan with the least π(c) + KL(π ‖ random matching) / η: (8) on ĉ, and (12) on the true cost.

    Sinkhorn's algorithm maximises the dual (9) over f and over g in turn. The best f makes the rows sum to
    1/n, and the best g the columns. The sums are taken in the log domain, where exp(-ηc) cannot underflow.
    It stops when under `tolerance` of the mass is in the wrong rows. On a noisy ĉ, more digits come slowly.
    """
    n = len(cost)
    g = np.zeros((1, n))
    while True:
        f = -logsumexp(-eta * (cost - g), b=1 / n, axis=1, keepdims=True) / eta
        g = -logsumexp(-eta * (cost - f), b=1 / n, axis=0, keepdims=True) / eta
        f, g = f + g.mean(), g - g.mean()  # (10)
        plan = np.exp(-eta * (cost - f - g)) / n**2  # (11)
        if np.abs(plan.sum(axis=1) - 1 / n).sum() < tolerance:
            return plan


# Drawing the matches (the end of section 3.2)


def birkhoff_lottery(plan: ndarray) -> Iterator[tuple[float, ndarray]]:
    """The Birkhoff-von Neumann algorithm: chances and assignments, whose mixture is the plan.

    Each step finds an assignment among the pairs that have some chance left, and takes as much of it as
    they all allow. That empties a pair, so there are at most n² steps.
    """
    left = len(plan) * plan
    while True:
        # Any such assignment would do. The one with the largest product of chances keeps the lottery short.
        pairs = linear_sum_assignment(np.log(left + 1e-300), maximize=True)
        chance = left[pairs].min()
        if chance == 0:
            return
        yield chance, pairs[1]
        left[pairs] -= chance


def birkhoff_draw(plan: ndarray, rng: np.random.Generator) -> ndarray:
    """One assignment, σ. The lottery is worked out only as far as the winning ticket."""
    ticket = rng.random()
    for chance, assignment in birkhoff_lottery(plan):
        ticket -= chance
        if ticket < 0:
            return assignment
    return assignment  # The last one takes what Sinkhorn's tolerance has left over.


# Judging a plan by the true cost (sections 4 and 5.2)


def gain(plan: ndarray, cost: ndarray) -> float:
    """The rise in the job finding rate over random matching: (μ ⊗ ν)(c) - π(c), in section 5.2."""
    return float(cost.mean()) - average_cost(plan, cost)


def regret(plan: ndarray, cost: ndarray) -> float:
    """How much more the plan costs than the best one: (13)."""
    return average_cost(plan, cost) - average_cost(hungarian_plan(cost), cost)


def regret_bound(cost: ndarray, estimate: ndarray, eta: float) -> float:
    """Theorem 1, (31), with c̄ = 1: the most regret that the plan (8) can have.

    A larger η lowers the bias, and raises the variance term exponentially. So at the paper's own values of η
    the bound is far above 1, which no regret can pass. It shows the trade-off, and is no estimate.
    """
    l1_error = np.abs(estimate - cost).mean()  # (6), over the pairs to match
    l2_error = np.sqrt(np.square(estimate - cost).mean())  # (7), likewise
    with np.errstate(over="ignore"):  # From η = 355 on, it is infinite in floating point.
        variance = np.exp(2 * eta) * (l1_error + l2_error**2)  # Proposition 1, (27)
    bias = np.log(len(cost)) / eta  # Proposition 2, (30)
    return float(variance + bias)


def main(gamma: float = 0.06, train_size: int = 50_000, n: int = 200, eta: float = 100) -> None:
    """One repetition of one cell of section 5.2's study. Try 500,000 past matches: XGBoost needs many."""
    rng = np.random.default_rng(0)
    x, w = pairs_to_match(n)
    cost: ndarray = 1 - job_chance(x, w, gamma)

    estimate = estimated_cost(training_sample(train_size, gamma, rng), x, w)
    plan = sinkhorn_plan(estimate, eta)
    assignment = birkhoff_draw(plan, rng)

    print(f"gamma = {gamma}, N = {train_size:,}, n = {n}, eta = {eta}. In percentage points:")
    print(f"Best gain, with the true cost:  {100 * gain(hungarian_plan(cost), cost):.2f}")
    print(f"Learned gain:                   {100 * gain(plan, cost):.2f}")
    print(f"Gain of one draw from the plan: {100 * gain(plan_of(assignment), cost):.2f}")
    print(f"Regret of the learned plan:     {100 * regret(plan, cost):.2f}")
    print(f"Theorem 1's bound on regret:    {100 * regret_bound(cost, estimate, eta):.3g}")


if __name__ == "__main__":
    main()
