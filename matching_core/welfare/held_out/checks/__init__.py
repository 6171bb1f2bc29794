"""The checks that a held-out gain rests on.

Three ask whether past matches were random within their cells. People's features must be unrelated to
providers' and must not differ between providers (`balance`), and people who are nearly alike
must share a provider no more often than others do (`neighbours`). A fourth asks whether a provider's
feature was computed from the outcomes (`value_added`), and a fifth whether it depends on the pair that an
outcome is absent (`missing`). `repeats` finds rows that belong together.
"""

from dataclasses import dataclass, replace

from matching_core._utils.arrays import Floats
from matching_core._utils.streams import Stream
from matching_core._utils.threads import one_blas_thread
from matching_core.learners import History
from matching_core.welfare.held_out.checks.balance import caseload_p_values, feature_p_values, spread_p_value
from matching_core.welfare.held_out.checks.missing import MissingByPair
from matching_core.welfare.held_out.checks.neighbours import have_correlated_errors, neighbour_p_value
from matching_core.welfare.held_out.checks.units import Units
from matching_core.welfare.held_out.checks.value_added import leaking_features
from matching_core.welfare.held_out.fitted import HeldOut
from matching_core.welfare.held_out.labels import Labels

LEVEL = 0.02
"""At most this share of truly random histories should fail the three tests of randomness together."""

_FEATURES, _CASELOADS, _NEIGHBOURS = 0.5, 0.35, 0.15
"""Each test's share of that level."""


@dataclass(frozen=True)
class Checks:
    """`p_value` is for all the tests of randomness at once; `tests` counts them.

    `related` has the pairs of a person's and a provider's feature that fail, and `sorted_on` the person's
    features that differ between providers, clearest first. With `lookalikes`, people who are nearly alike
    share a provider too often. `leaks` has the provider's features that come from these outcomes. Where
    practice is `allowed_for`, sorting is no fault, but `correlated_errors` among lookalikes are.
    `missing_by` is a person's feature and a provider's, or None for who they were, on which it depends
    whether there is an outcome.
    """

    p_value: float
    tests: int
    related: tuple[tuple[str, str], ...] = ()
    sorted_on: tuple[str, ...] = ()
    lookalikes: bool = False
    leaks: tuple[str, ...] = ()
    allowed_for: bool = False
    correlated_errors: bool = False
    missing_by: tuple[str, str | None] | None = None

    @property
    def random(self) -> bool:
        return self.p_value >= LEVEL

    @property
    def passed(self) -> bool:
        return (self.random or self.allowed_for) and not (
            self.leaks or self.correlated_errors or self.missing_by
        )

    @property
    def p_text(self) -> str:
        return "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:#.2g}"

    @property
    def cause(self) -> str:
        """Why the history fails, as a clause. Empty if it passes."""
        if self.missing_by:
            person, provider = self.missing_by
            whom = "who the provider was" if provider is None else f"“{provider}”"
            return f"whether the outcome is empty depends on the pair: “{person}” with {whom}"
        if self.leaks:
            names = ", ".join(f"“{name}”" for name in self.leaks)
            return f"{names} fits the providers' outcomes in this history more closely than luck allows"
        if self.correlated_errors:
            return "people who are nearly alike often share both a provider and their luck"
        return "" if self.passed else self.sorting

    @property
    def sorting(self) -> str:
        """The clearest sign that matches were not random, as a clause. Empty if there is none."""
        if self.related:
            pairs = "; ".join(f"“{person}” with “{provider}”" for person, provider in self.related[:3])
            return f"the two sides' features are related: {pairs} ({self.p_text})"
        if self.sorted_on:
            names = ", ".join(f"“{name}”" for name in self.sorted_on[:3])
            return f"providers' caseloads differ in {names} by more than chance ({self.p_text})"
        if self.lookalikes:
            return f"people who are nearly alike share a provider more often than chance ({self.p_text})"
        return ""


def run_checks(history: History, labels: Labels, seed: int, providers_apart: bool = False) -> Checks:
    """With `providers_apart`, the gain is for unseen providers, and the interval allows for caseloads."""
    with one_blas_thread():
        leaks = leaking_features(history.without_id(), labels)
    return replace(check_randomness(history, labels, seed, providers_apart), leaks=leaks)


def with_missing(checks: Checks, missing: MissingByPair, seed: int) -> Checks:
    """Gaps that depend on the pair make the other matches look sorted, so randomness is judged on all."""
    if not checks.random:
        checks = replace(check_randomness(missing.all_matches, missing.labels, seed), leaks=checks.leaks)
    return replace(checks, missing_by=(missing.person_feature, missing.provider_feature))


def against_practice(
    checks: Checks, history: History, labels: Labels, held_out: HeldOut, seed: int
) -> Checks:
    """The checks as they bear on a gain over practice. People who come back also look like sorting."""
    if checks.random or held_out.shortage:
        return replace(checks, allowed_for=True)
    correlated_errors = have_correlated_errors(history, labels, *held_out.residuals, Stream.CHECKS.of(seed))
    return replace(checks, allowed_for=True, correlated_errors=correlated_errors)


def caseloads_p_value(history: History, labels: Labels, values: Floats, seed: int) -> float:
    """For the hypothesis that providers' caseloads differ in `values` by chance alone."""
    units = Units.of(history, labels, Stream.CHECKS.of(seed))
    p_value = spread_p_value(units, units.totals(values[units.rows], 0.5))
    return 1.0 if p_value is None else p_value


@one_blas_thread()
def check_randomness(history: History, labels: Labels, seed: int, providers_apart: bool = False) -> Checks:
    """Within each test, p-values are corrected for their number by Bonferroni's rule."""
    history, rng = history.without_id(), Stream.CHECKS.of(seed)
    units = Units.of(history, labels, rng)
    people = units.person_scores(history)
    pairs = feature_p_values(units, people, units.provider_scores(history))
    caseloads = {} if providers_apart else caseload_p_values(units, people)
    neighbours = None if providers_apart else neighbour_p_value(units, history, rng)
    by_pair = {pair: p * len(pairs) / _FEATURES for pair, p in pairs.items()}
    by_name = {name: p * len(caseloads) / _CASELOADS for name, p in caseloads.items()}
    by_distance = 1.0 if neighbours is None else neighbours / _NEIGHBOURS
    return Checks(
        p_value=min(1.0, *by_pair.values(), *by_name.values(), by_distance),
        tests=len(pairs) + len(caseloads) + (neighbours is not None),
        related=tuple(pair for pair in sorted(by_pair, key=by_pair.__getitem__) if by_pair[pair] < LEVEL),
        sorted_on=tuple(name for name in sorted(by_name, key=by_name.__getitem__) if by_name[name] < LEVEL),
        lookalikes=by_distance < LEVEL,
    )
