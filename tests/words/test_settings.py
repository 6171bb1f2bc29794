"""Words as settings: what can be typed, the link, the controls and the examples."""

import json
from dataclasses import replace

import pytest

from matching_core._utils.vocabulary import singular
from matching_core.cli import main
from matching_core.errors import InputError
from matching_core.figures.pairs import pairs_chart
from matching_core.figures.plans import pattern
from matching_core.simulation import wording
from matching_core.simulation.decision.policies import Policy
from matching_core.simulation.decision.sensitivity import curve_points
from matching_core.simulation.reproduce import script
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import WORD_KEYS
from matching_core.simulation.starting_points import EXAMPLES, started_from, starting_point_of
from matching_core.ui.link import DEFAULTS, read_link, scenario_of, write_link
from matching_core.ui.widgets import plain
from tests.words.shown import opened, type_in

TYPED = {"people_are": "NHS patients", "providers_are": "GPs", "success_is": "go home by Friday"}


@pytest.mark.parametrize(
    "pair",
    [
        *("nurses nurse", "coaches coach", "businesses business", "attorneys attorney", "cases case"),
        *("secretaries secretary", "midwives midwife", "women woman", "salespeople salesperson"),
        *("Children Child", "employees employee", "sheep sheep", "s s"),
    ],
)
def test_a_singular_is_guessed(pair):
    plural, one = pair.split()
    assert singular(plural) == one


def test_an_irregular_singular_can_be_given():
    words = Scenario(people_are="alumni", person_is="alumnus", provider_is="x-ray").words
    assert (words.a_weaker, words.provider) == ("a weaker alumnus", "x-ray")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"people_are": "x" * 41}, "people_are can have at most 40 characters; got 41"),
        ({"success_is": "x" * 61}, "at most 60"),
        ({"person_is": 3}, "must be text"),
    ],
)
def test_bad_words_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Scenario(**settings)


def test_controls_of_the_terminal_and_of_direction_are_dropped():
    assert Scenario(people_are="a\x1b[2J\u202eb\udcff\r\nc").people_are == "a [2Jb c"


def test_words_change_no_number_and_refit_nothing():
    before = Results(Scenario(market_size=10, train_size=200))
    outcome, after = before.outcome(), before.changed(**TYPED)
    assert after.is_fitted
    assert after.outcome() is outcome
    assert script(after.scenario) == script(before.scenario)
    assert pairs_chart(after).table().equals(pairs_chart(before).table())


def test_the_json_is_the_same_in_any_words(capsys):
    printed = []
    for words in ([], ["--people-are", "pupils", "--success-is", "pass"]):
        with pytest.raises(SystemExit):
            main(["simulate", "--json", "--market-size", "10", "--train-size", "200", *words])
        printed.append(json.loads(capsys.readouterr().out))
    assert printed[0] == printed[1]


def test_the_finding_reads_well_in_any_words():
    results = Results(Scenario())
    assert (
        wording.finding(results)
        == "23 more of every 1,000 job seekers find work with the plan, in one simulation"
    )
    typed = results.changed(**TYPED)
    assert (
        wording.finding(typed)
        == "23 more of every 1,000 NHS patients go home by Friday with the plan, in one simulation"
    )
    slight = next(
        run for eta in (1, 2, 3, 5) if round(1000 * (run := typed.changed(eta=eta)).outcome().gain) == 1
    )
    assert "1 in 1,000 to the share of NHS patients who go home by Friday," in wording.finding(slight)


def test_a_link_keeps_the_case_of_words_and_spells_only_ones_own():
    assert not write_link(DEFAULTS).keys() & set(WORD_KEYS)
    values, notices = read_link({**TYPED, "market": "OWN"})
    assert not notices
    assert write_link(values).items() >= TYPED.items()
    assert scenario_of(values) == Scenario(market="own", **TYPED)


def test_words_too_long_for_a_link_get_a_notice():
    values, notices = read_link({"people_are": "x" * 41, "providers_are": "tutors"})
    assert (values["people_are"], values["providers_are"]) == ("", "tutors")
    assert notices == ["The link's `people_are` is not text of at most 40 characters, so it is ignored."]


@pytest.mark.parametrize(
    ("text", "markdown"),
    [
        ("+2.33 points: 1,000 (50%), well-off.", "+2.33 points: 1,000 (50%), well-off."),
        ("1. a\n- b\n===", "1\\. a\n\\- b\n\\==="),
        (":red[a] *b* $c$", "\\:red\\[a\\] \\*b\\* \\$c\\$"),
    ],
)
def test_markdown_is_escaped_and_prose_is_not(text, markdown):
    assert plain(text) == markdown


def test_typed_words_outlive_a_starting_point_and_an_examples_do_not_enter_france():
    typed, patients = Scenario(**TYPED), EXAMPLES["patients"].scenario
    assert started_from("sorts", typed) == Scenario(sorting=0.6, **TYPED)
    assert starting_point_of(started_from("sorts", typed)) == "sorts"
    assert started_from("patients", typed) == patients
    assert started_from("measured", patients) == Scenario(gamma=0.01)
    assert started_from("regularisation", patients).words == patients.words
    assert starting_point_of(replace(patients, people_are="cats")) is None


@pytest.mark.slow
def test_typing_pinning_and_resetting():
    app = opened(people_are="alumni", person_is="alumnus")
    app.button(key="pin_button").click().run()
    type_in(app, "The people are", " Pupils ")
    assert scenario_of(app.session_state["settings"]).words.person == "alumnus"
    type_in(app, "One person", "")
    assert scenario_of(app.session_state["settings"]).words.person == "Pupil"
    assert app.query_params["people_are"] in ("Pupils", ["Pupils"])
    assert "alumn" not in str(app.query_params)
    assert any(block.label.startswith("This scenario is pinned") for block in [*app.expander, *app.status])
    next(button for button in app.button if button.label == "Reset").click().run()
    assert scenario_of(app.session_state["settings"]) == Scenario()


def samples(name, count=8):
    start = Results(EXAMPLES[name].scenario)
    return [start.changed(seed=seed) for seed in range(count)]


@pytest.mark.slow
def test_what_an_example_says_holds_over_samples():
    for name, (average, weaker, stronger) in {
        "pupils": (0.6, 0.06, 0.1),
        "patients": (0.7, 0.1, 0.02),
        "taxpayers": (0.4, 0.03, 0.06),
    }.items():
        chances = EXAMPLES[name].scenario.build_market().four_chances
        assert chances[:, 0].mean() == pytest.approx(average)
        assert chances[:, 1] - chances[:, 0] == pytest.approx([weaker, stronger])
    for run in samples("pupils"):
        assert run.outcome().gain > 0 > run.winners().by_tenth[:3].mean()
    for run in samples("patients"):
        assert pattern(run.outcome(), words=run.words).endswith("better doctors to the weaker patients")
        assert run.outcome().gain > 0
        assert run.winners().by_tenth.argmax() == 0
    assert all(run.outcome().relative_gain > 0.5 for run in samples("taxpayers"))


def test_the_curve_of_an_own_market_passes_through_its_dip():
    patients = Results(EXAMPLES["patients"].scenario).changed(market_size=30)
    drawn = [point.results.reference_costs.attainable for point in curve_points(patients, Policy("learned"))]
    finely = [patients.changed(gamma=step / 100).reference_costs.attainable for step in range(-8, 7)]
    assert min(drawn) == min(finely) < patients.changed(gamma=0).reference_costs.attainable / 2
