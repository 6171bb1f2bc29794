import math
from urllib.parse import parse_qsl, quote, urlencode

import pytest

from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import SETTINGS, WORD_KEYS
from matching_core.ui.link import DEFAULTS, read_link, scenario_of, write_link


def test_a_link_written_for_the_first_release_still_opens():
    link = (
        "market=french&gamma=-0.03&alpha=2&beta=7.5&mean=1&sd=0.4&market_size=37&train_size=5e4&eta=inf"
        "&learner=xgboost&seed=9&interaction=1&curve=1&spread=0&reveal=1&present=1&priority=2&person=40"
        "&agency_size=900&lesson=3&pin=gamma%3D0.1%26eta%3Dauto"
    )
    values, notices = read_link(dict(parse_qsl(link)))
    assert not notices
    assert scenario_of(values) == Scenario(
        gamma=-0.03,
        alpha=2,
        beta=7.5,
        mean=1,
        sd=0.4,
        market_size=37,
        train_size=50_000,
        eta=math.inf,
        learner="xgboost",
        seed=9,
    )
    assert values["pin"] == Scenario(gamma=0.1, eta="auto")
    assert read_link(dict(parse_qsl(urlencode(write_link(values))))) == (values, [])


def test_a_link_spells_out_the_defaults():
    assert urlencode(write_link(DEFAULTS)) == (
        "market=french&gamma=0.06&alpha=3.7939&beta=8.8634&mean=0&sd=1&market_size=200&train_size=5000"
        "&eta=100&learner=auto&seed=0&sorting=0"
    )


@pytest.mark.parametrize("text", ["nan", "-inf", "1e99", "-7", "<b>x</b>", "1,5", "gamma=9"])
@pytest.mark.parametrize("key", [key for key in SETTINGS if key not in WORD_KEYS])
def test_a_bad_value_gets_a_notice_and_the_default(key, text):
    values, (notice,) = read_link({key: text})
    assert values == DEFAULTS
    assert f"`{key}`" in notice
    assert "<" not in notice


WHOLE = "market=french&gamma=0.1&train_size=2000&pin=eta%3D20%26seed%3D1&people_are=R%26D+staff"


@pytest.mark.parametrize(
    "mangled",
    [
        WHOLE.replace("&", "&amp;"),
        WHOLE.replace("&", "&amp;amp;"),
        quote(WHOLE),
        quote(quote(WHOLE)),
        quote(WHOLE, safe="="),
        quote(WHOLE.replace("&", "&amp;")),
        f"?{WHOLE}&fbclid=a1&utm_source=mail&gclid=2&ref=x&mc_eid=3&si=4&embed=true",
        WHOLE.replace("gamma", "Gamma").replace("train_size", "train-size"),
    ],
)
def test_a_mangled_link_opens_its_scenario(mangled):
    values, notices = read_link(dict(parse_qsl(mangled, keep_blank_values=True)))
    assert notices == []
    assert scenario_of(values) == Scenario(gamma=0.1, train_size=2_000, people_are="R&D staff")
    assert values["pin"] == Scenario(eta=20, seed=1)


def test_words_that_look_like_a_link_stay_words():
    values, notices = read_link({"people_are": "a&amp;gamma=0.1"})
    assert (scenario_of(values), notices) == (Scenario(people_are="a&amp;gamma=0.1"), [])


def test_a_misspelt_key_gets_a_notice():
    values, (notice,) = read_link({"gama": "0.1"})
    assert values == DEFAULTS
    assert "`gamma`" in notice


def test_an_impossible_market_is_not_pinned():
    values, (notice,) = read_link({"pin": "market=own&alpha=7&beta=3&effect=0.1&gamma=0.2"})
    assert values["pin"] is None
    assert "`pin`" in notice


def test_zero_has_no_sign():
    assert (
        write_link(read_link({"gamma": "-0", "mean": "-0.0"})[0]).items()
        >= {"gamma": "0", "mean": "0"}.items()
    )
