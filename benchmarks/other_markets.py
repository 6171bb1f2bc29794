"""Markets on which to compare learners, beyond the ones that the library simulates.

Each is a function from a random generator to a `World`. The generator also draws the market's own
constants, such as where a threshold lies, so every seed is a different market of the same kind.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import expit

from benchmarks.worlds import Rng, World, code, coin, gaussian, index, labelled, normal, skewed, uniform


def threshold(features: int, height: float, noise=coin) -> Callable[[Rng], World]:
    def build(rng: Rng) -> World:
        a, b = rng.uniform(0.25, 0.75, 2)

        def mean(x, w):
            return 0.2 + 0.2 * x["f0"] + 0.1 * w["f0"] + height * (x["f0"] > a) * (w["f0"] > b)

        return World(uniform(features), uniform(features), mean, noise)

    return build


def ridge(features: int, height: float, width: float, curved: bool) -> Callable[[Rng], World]:
    def build(rng: Rng) -> World:
        turn = rng.uniform(0.4, 0.6)

        def mean(x, w):
            best = 0.1 + 2.5 * (x["f0"] - turn) ** 2 if curved else x["f0"]
            return 0.2 + 0.2 * x["f0"] + height * np.exp(-(((w["f0"] - best) / width) ** 2) / 2)

        return World(uniform(features), uniform(features), mean)

    return build


def language(levels: int, features: int, decay: float, as_text: bool = True) -> Callable[[Rng], World]:
    side = labelled(levels, uniform(features), decay, as_text)
    return lambda rng: World(
        side, side, lambda x, w: 0.25 + 0.25 * x["f0"] + 0.1 * w["f0"] + 0.15 * (x["label"] == w["label"])
    )


def substitutes(rng: Rng) -> World:
    return World(uniform(3), uniform(3), lambda x, w: 0.1 + 0.6 * x["f0"] + 0.4 * w["f0"] * (1 - x["f0"]))


def sparse_logit(correlation: float, gaps: float = 0.0) -> Callable[[Rng], World]:
    def mean(x, w):
        mains = -0.5 + 0.6 * x["f0"] + 0.4 * x["f1"] + 0.3 * w["f0"]
        return expit(mains + 0.3 * x["f0"] * w["f0"] - 0.2 * x["f2"] * w["f1"])

    return lambda rng: World(gaussian(12, correlation), gaussian(12, correlation), mean, gaps=gaps)


def dense_logit(features: int, size: float, correlation: float) -> Callable[[Rng], World]:
    def build(rng: Rng) -> World:
        a, b = rng.normal(0, 0.7 / np.sqrt(features), (2, features))
        pairs = rng.normal(0, size / features, (features, features))

        def mean(x, w):
            cross = sum(x[f"f{j}"] * index(w, row) for j, row in enumerate(pairs))
            return expit(index(x, a) + index(w, b) + cross)

        return World(gaussian(features, correlation), gaussian(features, correlation), mean)

    return build


def link_only(features: int, level: float) -> Callable[[Rng], World]:
    """Additive on the logit scale, so that the link alone makes matching matter."""

    def build(rng: Rng) -> World:
        a, b = rng.normal(0, 1 / np.sqrt(features), (2, features))
        side = gaussian(features)
        return World(side, side, lambda x, w: expit(level + index(x, a) + index(w, b)))

    return build


def rare_outcome(rng: Rng) -> World:
    return World(gaussian(3), gaussian(3), lambda x, w: expit(-3.5 + 0.5 * x["f0"] + 0.4 * x["f0"] * w["f1"]))


def category_table(rng: Rng) -> World:
    table = rng.normal(0, 0.06, (8, 6))
    return World(
        labelled(8, uniform(2), 0.7),
        labelled(6, uniform(2)),
        lambda x, w: 0.35 + 0.2 * x["f0"] + table[code(x["label"]), code(w["label"])],
    )


def category_slopes(rng: Rng) -> World:
    slopes = rng.normal(0, 0.25, 10)
    return World(
        uniform(4), labelled(10, uniform(3)), lambda x, w: 0.5 + slopes[code(w["label"])] * (x["f1"] - 0.5)
    )


def three_way(features: int, noise=coin) -> Callable[[Rng], World]:
    def mean(x, w):
        return 0.25 + 0.15 * x["f0"] + 0.35 * (x["f0"] > 0.5) * (x["f1"] > 0.4) * (w["f0"] > 0.6)

    return lambda rng: World(uniform(features), uniform(features), mean, noise)


def sign_flip(rng: Rng) -> World:
    """Complements for half of the people and substitutes for the rest: no pair of features shows it."""

    def mean(x, w):
        return 0.5 + 0.8 * np.sign(x["f1"] - 0.5) * (x["f0"] - 0.5) * (w["f0"] - 0.5) + 0.1 * x["f0"]

    return World(uniform(3), uniform(3), mean)


def distance(rng: Rng) -> World:
    def mean(x, w):
        return 0.2 + 0.4 * np.exp(-((x["f0"] - w["f0"]) ** 2 + (x["f1"] - w["f1"]) ** 2) / 0.1)

    return World(uniform(3), uniform(3), mean)


def checkerboard(rng: Rng) -> World:
    def mean(x, w):
        return 0.4 + 0.2 * ((np.floor(3 * x["f0"]) + np.floor(3 * w["f0"])) % 2)

    return World(uniform(1), uniform(1), mean)


def heavy_tails(rng: Rng) -> World:
    def mean(x, w):
        return 30_000 + 4_000 * x["f0"] + 2_000 * w["f0"] + 1_000 * np.tanh(x["f1"]) * w["f0"]

    return World(gaussian(5), gaussian(5), mean, lambda rng, m: m + 5_000 * rng.standard_t(2.2, m.size))


def earnings(rng: Rng) -> World:
    """Zero for many, and log-normal for the rest."""

    def mean(x, w):
        return 900 * np.exp(0.4 * x["f0"] + 0.2 * x["f1"] + 0.2 * w["f0"] + 0.1 * x["f2"] * w["f1"])

    def noise(rng, m):
        return m * rng.lognormal(-0.32, 0.8, m.size) * (rng.random(m.size) < 0.6) / 0.6

    return World(gaussian(4), gaussian(4), mean, noise)


def skewed_logs(rng: Rng) -> World:
    def mean(x, w):
        return 1e-5 * (np.log(x["f0"]) + 0.15 * np.log(x["f0"]) * np.log(w["f0"]))

    return World(skewed(3), skewed(3), mean, normal(1e-5))


def skewed_product(rng: Rng) -> World:
    return World(skewed(2), skewed(2), lambda x, w: 0.3 * x["f0"] + 0.05 * x["f0"] * w["f0"], normal(1))


def strong_mains(sd: float) -> Callable[[Rng], World]:
    def mean(x, w):
        mains = 10 * np.sin(np.pi * x["f0"] * x["f1"]) + 20 * (x["f2"] - 0.5) ** 2 + 10 * w["f0"] * w["f1"]
        return mains + 2 * x["f3"] * w["f2"]

    return lambda rng: World(uniform(5), uniform(5), mean, normal(sd))


def scores_multiply(both: bool) -> Callable[[Rng], World]:
    """A score made of all of a person's features meets a provider's score, or one of their features."""

    def build(rng: Rng) -> World:
        a, b = rng.normal(0, 0.4, (2, 6))

        def mean(x, w):
            need, skill = index(x, a), index(w, b) if both else w["f0"]
            return need + 0.5 * skill - 0.15 * need * skill

        return World(gaussian(6), gaussian(6), mean, normal(1))

    return build


def trend_and_bump(rng: Rng) -> World:
    """Weak interactions everywhere, under bent main effects, beside one local one."""
    pairs = rng.normal(0, 0.03, (4, 4))

    def mean(x, w):
        cross = sum(x[f"f{j}"] * index(w, row) for j, row in enumerate(pairs))
        return x["f0"] ** 2 + np.sin(2 * w["f1"]) + cross + 0.4 * (x["f1"] > 0.5) * (w["f2"] < 0)

    return World(gaussian(4), gaussian(4), mean, normal(1))


def rules_by_office(rng: Rng) -> World:
    """The direction of the interaction depends on a category."""
    signs = np.array([1, -1, 1, -1, 0])

    def mean(x, w):
        return 0.5 + 1.2 * signs[code(x["label"])] * (x["f0"] - 0.5) * (w["f0"] - 0.5) + 0.1 * w["f1"]

    return World(labelled(5, uniform(2)), uniform(2), mean)


def language_for_some(rng: Rng) -> World:
    side = labelled(5, uniform(2))
    return World(side, side, lambda x, w: 0.3 + 0.4 * (x["label"] == w["label"]) * (x["f0"] < 0.4))


def hidden_pairing(rng: Rng) -> World:
    """Each of 20 labels has one good partner, under another name."""
    partner, side = rng.permutation(20), labelled(20, uniform(1))
    return World(side, side, lambda x, w: 0.3 + 0.25 * (partner[code(x["label"])] == code(w["label"])))


def random_rules(features: int, noise=coin) -> Callable[[Rng], World]:
    """A sum of five boxes, each in two features a side."""

    def build(rng: Rng) -> World:
        boxes = [(rng.integers(features, size=4), rng.uniform(0.2, 0.6, 4)) for _ in range(5)]

        def box(x, w, names, cuts):
            a, b, c, d = (side[f"f{j}"] > t for side, j, t in zip((x, x, w, w), names, cuts, strict=True))
            return a * b * c * d

        def mean(x, w):
            return expit(sum(1.5 * (-1) ** k * box(x, w, *rule) for k, rule in enumerate(boxes)))

        return World(uniform(features), uniform(features), mean, noise)

    return build


def either_need(rng: Rng) -> World:
    def mean(x, w):
        return 0.3 + 0.25 * ((x["f0"] > 0.7) | (x["f1"] < 0.2)) * ((w["f0"] > 0.5) & (w["f2"] > 0.3))

    return World(uniform(6), uniform(6), mean)


def qualified(rng: Rng) -> World:
    """The provider's skill must reach the person's need."""
    return World(uniform(2), uniform(2), lambda x, w: np.minimum(x["f0"], w["f0"]) + x["f1"], normal(0.5))


DEVELOPMENT: dict[str, Callable[[Rng], World]] = {
    "threshold": threshold(1, 0.2),
    "threshold, 12 features": threshold(12, 0.25),
    "threshold, little noise": threshold(3, 0.3, normal(0.05)),
    "checkerboard": checkerboard,
    "narrow ridge": ridge(1, 0.25, 0.05, curved=False),
    "curved ridge": ridge(1, 0.2, 0.15, curved=True),
    "curved ridge, 12 features": ridge(12, 0.25, 0.15, curved=True),
    "substitutes, 3 features": substitutes,
    "two pairs among 12 features": sparse_logit(0.0),
    "two pairs, correlated features": sparse_logit(0.6),
    "two pairs, 15% missing": sparse_logit(0.0, gaps=0.15),
    "all pairs of 4 features": dense_logit(4, 0.4, 0.0),
    "all pairs of 12 features": dense_logit(12, 0.6, 0.3),
    "logit without interactions": link_only(6, -1.5),
    "rare outcome": rare_outcome,
    "4 languages": language(4, 2, 0.5),
    "40 languages": language(40, 2, 1.0),
    "8 languages, 12 features": language(8, 11, 0.0),
    "12 languages as integers": language(12, 2, 0.5, as_text=False),
    "category by category": category_table,
    "category by slope": category_slopes,
    "three-way threshold": three_way(3),
    "three-way, 12 features": three_way(12),
    "three-way, little noise": three_way(4, normal(0.1)),
    "sign flip": sign_flip,
    "distance on a map": distance,
    "heavy-tailed noise": heavy_tails,
    "earnings": earnings,
    "skewed features, logs": skewed_logs,
    "skewed features, product": skewed_product,
    "strong main effects": strong_mains(1.0),
    "strong main effects, little noise": strong_mains(0.1),
    "score by score": scores_multiply(both=True),
    "score by feature": scores_multiply(both=False),
    "trend and bump": trend_and_bump,
    "rules by office": rules_by_office,
    "language for some": language_for_some,
    "hidden pairing of 20 labels": hidden_pairing,
    "random boxes": random_rules(4),
    "random boxes, little noise": random_rules(6, normal(0.05)),
    "either need, both skills": either_need,
    "weakest link": qualified,
}
"""The markets that were in view while the learners' priors and settings were chosen."""
