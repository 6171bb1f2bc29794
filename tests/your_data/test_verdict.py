"""Flawed histories are handled or withheld. How often that works is for `benchmarks/verdict.py`."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import matching_core as mc
from benchmarks import agencies
from matching_core._utils.centring import double_centred
from matching_core.empirical.wording import findings as wording
from tests.your_data import agency

pytestmark = pytest.mark.slow


def analysed(made, **more):
    return made.analyse(learner="linear", eta=10, **more)


def test_a_clean_history_gets_no_note_whatever_outcomes_lie_unused():
    analysis = analysed(agencies.clean(0, real=0.08))
    assert (analysis.gain_shown, analysis.notes, analysis.gain.baseline) == (True, (), "random")


@pytest.mark.parametrize(
    ("make", "note"),
    [
        (agencies.repeats, "Rows with the same 'client'"),
        (partial(agencies.repeats, id_shown=False), "Many rows repeat one person's features"),
        (agencies.duplicates, "Many rows repeat one person's features"),
        (partial(agencies.shifts, named=False), "Rows with the same 'rota'"),
    ],
)
def test_rows_that_belong_together_are_found_and_kept_together(make, note):
    made = make(0)
    found, named = analysed(made), analysed(made, cured=True)
    assert note in found.notes[0]
    assert not named.notes
    clusters, truth = (own.evaluation.structure.labels.clusters for own in (found, named))
    assert pd.Series(clusters).groupby(truth).nunique().max() == 1
    assert clusters.max() > 0.9 * truth.max()
    assert found.evaluation.checks.random


@pytest.mark.parametrize("ageing", [False, True])
def test_once_people_are_named_their_luck_is_not_fitted_and_a_real_gain_is_found(ageing):
    made = agencies.repeats(0, real=0.09, ageing=ageing)
    analysis = made.analyse(cured=True)
    people = made.history.head(200)
    learned, true = -analysis.model.cost(people, made.staff), made.means(people)
    assert np.corrcoef(double_centred(learned).ravel(), double_centred(true).ravel())[0, 1] > 0.7
    assert analysis.gain_shown


def test_shifts_without_an_id_are_found_as_runs_of_rows_but_a_sorted_file_has_none():
    made = agencies.shifts(0, named=False)
    found = analysed(replace(made, history=made.history.drop(columns="rota")))
    assert "Runs of rows" in found.notes[0]
    assert found.gain.baseline == "random"
    made = agencies.clean(0)
    assert not analysed(replace(made, history=made.history.sort_values(["sector", "y", "worker"]))).notes


def test_the_year_in_which_a_provider_began_is_no_period():
    made = agencies.clean(0, real=0.08, providers=200)
    analysis = analysed(replace(made, history=made.history.assign(first_year=2024 - made.history["years"])))
    assert (analysis.gain_shown, analysis.notes) == (True, ())


def test_people_who_come_back_changed_withhold_the_verdict():
    made = agencies.repeats(0, id_shown=False, ageing=True)
    with pytest.warns(mc.DataWarning, match="share both a provider and their luck.*--person-id"):
        analysis = made.analyse(learner="linear")
    assert (analysis.gain_shown, analysis.eta) == (False, 0)
    assert analysed(made, cured=True).evaluation.checks.passed


def test_an_unnamed_date_by_which_providers_differ_becomes_strata():
    made = agencies.turnover(0, dated=True)
    found = analysed(made)
    assert "Providers differ by 'opened'" in found.notes[0]
    assert found.gain == analysed(made, cured=True).gain


@pytest.mark.parametrize("form", ["raw", "shrunk", "rank", "others"])
def test_a_feature_made_from_the_outcomes_is_named_and_the_id_is_offered(form):
    with pytest.warns(mc.DataWarning, match="“rating” fits.*--provider-id"):
        analysis = analysed(
            agencies.value_added(0, real=0.08, form=form), provider_id="worker" if form == "others" else None
        )
    assert analysis.evaluation.checks.leaks == ("rating",)
    assert not analysis.gain_shown


def test_sorting_on_who_the_provider_is_is_seen():
    made = agencies.sorted_by("desks", 0, size=3_000)
    with pytest.warns(mc.DataWarning, match="caseloads differ in “age”"):
        assert not analysed(made, provider_features=None, baseline="random").gain_shown


def test_two_programmes_known_by_number_differ_on_average_and_by_person():
    rng = np.random.default_rng(0)
    x, programme = rng.normal(size=2_000), rng.integers(1, 3, 2_000)
    y = x + 0.3 * programme + 0.4 * x * (programme - 1.5) + rng.normal(size=2_000)
    analysis = mc.analyse(pd.DataFrame({"x": x, "p": programme, "y": y}), "y", True, "x", provider_id="p")
    assert analysis.gain_shown
    design = np.column_stack([np.ones(2_000), x, programme])
    slopes, squares = np.linalg.lstsq(design, y)[:2]
    margin = stats.norm.ppf(0.975) * np.sqrt(squares[0] / 1_997 * np.linalg.inv(design.T @ design)[2, 2])
    best = analysis.provider_averages.iloc[0]
    assert best["provider"] == "2"
    assert (best["advantage"], best["high"]) == pytest.approx((slopes[2], slopes[2] + margin), abs=0.002)
    assert "“2” does" in str(analysis)
    people, providers = agency.people(40), pd.DataFrame({"p": [1, 2], "places": 20})
    table = analysis.assign(people, providers, person_id="person", capacity="places").table
    assert (table["p"] == [1] * 20 + [2] * 20).mean() > 0.85


def test_more_than_255_providers_each_keep_their_own_slope():
    rng = np.random.default_rng(0)
    slopes, met, x = rng.normal(size=600), np.arange(9_000) % 600, rng.normal(size=9_000)
    history = pd.DataFrame({"x": x, "id": met, "y": slopes[met] * x + rng.normal(size=9_000)})
    model = mc.analyse(history, "y", False, "x", provider_id="id", eta=1).model
    learned = np.diff(model.cost([-1, 1], pd.DataFrame({"id": range(600)})), axis=0)[0] / 2
    # With 15 matches each, the best linear estimate has a correlation of sqrt(14 / 15) with the truth.
    assert min(np.corrcoef(learned[part], slopes[part])[0, 1] for part in (np.s_[:255], np.s_[255:])) > 0.94


def test_levels_of_groups_do_not_pass_for_interactions_and_stay_in_the_predictions():
    rng = np.random.default_rng(0)
    office = rng.integers(3, size=3_000)
    x, w = (office + rng.normal(size=(2, 3_000))).round(2)
    history = pd.DataFrame(
        {"x": x, "w": w, "office": office, "y": 5 * (office == 1) + rng.normal(size=3_000)}
    )
    analysis = mc.analyse(history, "y", False, "x", "w", group="office", learner="linear", eta=1)
    blind = mc.fit_cost(x, w, history["y"], "linear")
    twists = [
        abs(np.diff(np.diff(model.cost([0, 2], [0, 2]), axis=0)).item()) for model in (analysis.model, blind)
    ]
    assert twists[0] < 0.2 < 1 < twists[1]
    people, providers = agency.people(2, office=[0, 1]), agency.providers([1, 1], office=[0, 1])
    table = analysis.assign(people, providers, person_id="person", provider_id="provider").table
    assert table["predicted_outcome"].tolist() == pytest.approx([0, 5], abs=0.3)


def test_groups_that_leave_almost_nobody_a_choice_are_named():
    frame = agency.history().assign(office=lambda own: own["provider"].clip(upper=18))
    assert "almost nobody had a choice" in agency.evaluation(frame, group="office").notes[0]


def test_without_evidence_the_plan_stays_random_and_the_verdict_says_what_would_settle_it():
    x, w, y = np.random.default_rng(0).normal(size=(3, 2_000))
    # With its slope on the product taken out, the sample holds no trace of an interaction.
    history = pd.DataFrame({"x": x, "w": w, "y": y - np.polyfit(x * w, y, 1)[0] * x * w})
    analysis = mc.analyse(history, "y", True, "x", "w", learner="linear")
    assert (analysis.gain_shown, analysis.eta) == (False, 0)
    assert analysis.detectable_gain == pytest.approx(3.7 / np.sqrt(2_000), rel=0.1)
    assert "About 8,000 matches would settle" in str(analysis)
    data = x, w, history["y"], "linear"
    assert mc.choose_eta(*data, cautious=True).eta == 0 < mc.choose_eta(*data).eta


@pytest.mark.parametrize("low", [0.00004, -0.00004, 0.01])
def test_rounding_never_contradicts_the_verdict(low):
    evaluation = agency.evaluation()
    gain = mc.Gain(0.5, low, 1 - low, "", etas=(1,))
    evaluation = replace(evaluation, verdict=replace(evaluation.verdict, gain=gain))
    shown = wording.interval(evaluation).split("interval ")[1].split()[0].replace("−", "-")
    assert (float(shown) > 0) == (evaluation.gain.p_value < 0.05) == evaluation.gain_shown == (low > 0)
    assert float(shown) != 0


def test_bail_with_the_magistrates_id_alone(data_folder):
    cases = pd.read_parquet(data_folder / "bail.parquet")
    cases = cases[cases["shift"] % 8 == 0]
    features = [name for name in cases if name not in ("rota", "shift", "magistrate", "detained")]
    analysis = mc.analyse(
        cases,
        "detained",
        False,
        features,
        provider_id="magistrate",
        strata="rota",
        cluster="shift",
        learner="smooth",
        eta=20,
    )
    assert analysis.evaluation.structure.labels.clusters.max() + 1 == cases["shift"].nunique()
    assert len(analysis.provider_averages) == 8
    assert 0 < analysis.gain.high - analysis.gain.low < 0.03
