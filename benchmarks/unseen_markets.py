"""Markets that played no part in choosing the learners' priors and settings.

They are a fair test only while that stays true: to tune on one, move it to `other_markets`.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import expit, ndtr

from benchmarks.worlds import Columns, Rng, World, code, gaussian, index, labelled, normal, uniform


def job_centre(rng: Rng) -> World:
    """Whole-number features, a flag, a language and gaps, with three kinds of interaction."""

    def people(rng: Rng, size: int) -> Columns:
        return {
            **labelled(6, uniform(2), 1.2)(rng, size),
            "age": rng.integers(18, 65, size),
            "months": rng.geometric(0.1, size),
            "disabled": rng.integers(0, 10, size) // 8,
        }

    def providers(rng: Rng, size: int) -> Columns:
        years, trained = rng.integers(0, 30, size), rng.integers(0, 2, size)
        return {**labelled(6, uniform(2), 1.2)(rng, size), "years": years, "trained": trained}

    def mean(x, w):
        mains = 0.5 - ((x["age"] - 35) / 25) ** 2 - 0.4 * np.log(x["months"])
        fit = 0.4 * (x["label"] == w["label"]) + 0.7 * x["disabled"] * w["trained"]
        return expit(mains + fit + 0.015 * np.log(x["months"]) * w["years"])

    return World(people, providers, mean, gaps=0.05)


def waves(rng: Rng) -> World:
    a, b = rng.uniform(0, 2 * np.pi, 2)
    return World(
        uniform(2), uniform(2), lambda x, w: 0.5 + 0.15 * np.sin(9 * x["f0"] + a) * np.sin(6 * w["f1"] + b)
    )


def band(rng: Rng) -> World:
    shift = rng.uniform(-0.5, 0.5)
    return World(gaussian(6), gaussian(6), lambda x, w: 0.3 + 0.2 * (abs(x["f3"] + shift - w["f1"]) < 0.5))


def either_or(rng: Rng) -> World:
    a, b = rng.normal(0, 0.4, 2)
    return World(gaussian(8, 0.3), gaussian(8), lambda x, w: 0.4 + 0.12 * ((x["f2"] > a) ^ (w["f5"] > b)))


def hidden_directions(rng: Rng) -> World:
    """One mix of each side's features matters, and only through the other."""
    a, b = rng.normal(0, 0.4, (2, 6))
    return World(gaussian(6), gaussian(6), lambda x, w: ndtr(0.3 * np.tanh(index(x, a)) * index(w, b)))


def small_network(rng: Rng) -> World:
    a, b = rng.normal(0, 0.7, (2, 6, 3))

    def mean(x, w):
        return sum((-1) ** k * np.maximum(index(x, a[k]) + index(w, b[k]), 0) for k in range(6))

    return World(gaussian(3), gaussian(3), mean, normal(1))


def days_unemployed(rng: Rng) -> World:
    def mean(x, w):
        return -100 * np.exp(0.5 * x["f0"] - 0.2 * w["f0"] - 0.1 * x["f0"] * np.sign(w["f1"]))

    return World(gaussian(4), gaussian(4), mean, lambda rng, m: -rng.exponential(-m))


def visits(rng: Rng) -> World:
    return World(
        uniform(5),
        uniform(5),
        lambda x, w: 1 + 2 * np.maximum(x["f0"], w["f0"]) + x["f1"],
        lambda rng, m: rng.poisson(m).astype(float),
    )


def sectors(rng: Rng) -> World:
    """Thirty sectors in five families. A provider does better within the family, best in the sector."""

    def mean(x, w):
        own, other = code(x["label"]), code(w["label"])
        return 0.3 + 0.1 * (own % 5 == other % 5) + 0.1 * (own == other) + 0.2 * x["f0"]

    return World(labelled(30, uniform(1), 0.5), labelled(30, uniform(1), 0.5), mean)


def decision_tree(rng: Rng) -> World:
    """A random tree of depth 3 whose levels split on either side."""
    names, cuts, leaves = rng.integers(5, size=7), rng.uniform(0.3, 0.7, 7), rng.uniform(0.2, 0.7, 8)

    def value(x, w, node):
        if node >= 7:
            return leaves[node - 7]
        side = w if node in (1, 2) else x
        goes_left = side[f"f{names[node]}"] < cuts[node]
        return np.where(goes_left, value(x, w, 2 * node + 1), value(x, w, 2 * node + 2))

    return World(uniform(5), uniform(5), lambda x, w: value(x, w, 0))


def specialists(rng: Rng) -> World:
    """Providers of one kind help the young with long spells; those of another, the old."""

    def mean(x, w):
        kind = code(w["label"])
        return (
            0.35
            + 0.25 * (kind == 0) * (x["f0"] < 0.4) * (x["f1"] > 0.5)
            + 0.15 * (kind == 1) * (x["f0"] > 0.7)
        )

    return World(uniform(4), labelled(4, uniform(3)), mean)


def many_languages(rng: Rng) -> World:
    side = labelled(150, uniform(1), 0.8)
    return World(side, side, lambda x, w: 0.3 + 0.3 * (x["label"] == w["label"]) + 0.2 * x["f0"] * w["f0"])


def faint(rng: Rng) -> World:
    return World(gaussian(12), gaussian(12), lambda x, w: expit(0.5 * x["f0"] + 0.08 * x["f4"] * w["f7"]))


UNSEEN: dict[str, Callable[[Rng], World]] = {
    "an agency": job_centre,
    "waves": waves,
    "a shifted band": band,
    "exclusive or, 8 features": either_or,
    "hidden directions": hidden_directions,
    "a small neural network": small_network,
    "days unemployed": days_unemployed,
    "counts of visits": visits,
    "families of sectors": sectors,
    "a decision tree": decision_tree,
    "specialists": specialists,
    "150 languages": many_languages,
    "one faint pair among 12 features": faint,
}
