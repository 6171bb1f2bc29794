"""The pages on a shared server, and what stays as it was on any other."""

import os
import signal
import sys
import time
import tomllib
from dataclasses import asdict

import pytest
import streamlit as st
from streamlit import config

from matching_core._utils.app_folder import APP_FOLDER
from matching_core._utils.stages import StageCache
from matching_core.cli import main
from matching_core.errors import InputError
from matching_core.simulation.repeats import Repeats, learned_gain
from matching_core.simulation.results import Reruns, Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.starting_points import STARTING_POINTS
from matching_core.ui import downloads
from matching_core.ui.hosting import allowance, second_core
from matching_core.ui.hosting.allowance import VARIABLE, is_shared
from matching_core.ui.link import DEFAULTS, keep_to_allowance, read_link, scenario_of
from tests.ui.driver import opened, widget

HEAVY = {
    "train_size": "5000000",
    "market_size": "1000",
    "learner": "xgboost_tuned",
    "longer": "1",
    "noise_train_size": "500000",
    "curse_train_size": "200000",
    "pin": "train_size=2000000&gamma=0.1",
}


@pytest.fixture(autouse=True)
def options_restored():
    before = {name: config.get_option(name) for name in ("client.showErrorDetails", "server.maxUploadSize")}
    yield
    for name, value in before.items():
        config.set_option(name, value)


@pytest.fixture
def shared(monkeypatch):
    monkeypatch.setenv(VARIABLE, "1")
    monkeypatch.setattr(second_core, "_HAS_SECOND_CORE", False)


@pytest.mark.parametrize(("value", "expected"), [("1", True), ("True", True), ("0", False), (" ", False)])
def test_the_variable_is_read_generously(value, expected, monkeypatch):
    monkeypatch.setenv(VARIABLE, value)
    assert is_shared() is expected


@pytest.mark.parametrize(("secret", "expected"), [("true", True), ("false", False), ('"1"', True)])
def test_a_secret_of_any_type_sets_the_limits(secret, expected, monkeypatch):
    monkeypatch.delenv(VARIABLE, raising=False)
    monkeypatch.setattr(st, "secrets", tomllib.loads(f"{VARIABLE} = {secret}"))
    monkeypatch.setattr(allowance, "_secret", allowance._secret.__wrapped__)
    assert is_shared() is expected


@pytest.mark.slow
def test_reruns_are_the_same_in_the_second_process_and_outlive_it():
    def process_of(_):
        return os.getpid()

    def refuses(_):
        raise InputError("The plan did not converge.")

    core, scenario = second_core.SecondCore(), Scenario(market_size=10, train_size=200, sorting=0.5)
    results = Results(scenario, reruns=Reruns(StageCache(), core.take))
    try:
        assert core.take(process_of, results) == os.getpid(), "nobody waits for it to start"
        while not core.is_ready:
            time.sleep(0.05)
        assert (
            Repeats(results, 3, learned_gain).values() == Repeats(Results(scenario), 3, learned_gain).values()
        )
        with pytest.raises(InputError, match="did not converge"):
            core.take(refuses, results)
        other = core.take(process_of, results)
        assert other != os.getpid()
        os.kill(other, signal.SIGTERM)
        assert core.take(process_of, results) == os.getpid()
    finally:
        core.stop()


@pytest.mark.parametrize("flags", [[], ["--shared"]])
def test_the_flag_sets_the_variable_and_keeps_to_loopback(flags, monkeypatch):
    started = []
    monkeypatch.setenv(VARIABLE, "0")
    monkeypatch.chdir(APP_FOLDER)
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr("runpy.run_module", lambda *_, **__: started.append((sys.argv, is_shared())))
    with pytest.raises(SystemExit):
        main([*flags, "--no-browser"])
    ((command, was_shared),) = started
    assert was_shared is bool(flags)
    assert "--server.address=127.0.0.1" in command


def test_each_setting_beyond_the_limits_is_lowered_and_named(shared):
    values, _ = read_link(HEAVY)
    notices = keep_to_allowance(values)
    assert scenario_of(values) == Scenario(train_size=50_000, market_size=300, learner="xgboost")
    assert values["pin"] == Scenario(train_size=50_000, gamma=0.1)
    assert (values["noise_train_size"], values["curse_train_size"]) == (50_000, 50_000)
    assert values["longer"] is False
    assert len(notices) == len(HEAVY)
    assert "This shared server does not allow `train_size` to be 5,000,000, so 50,000 is used." in notices
    assert not keep_to_allowance(values)


def test_nothing_is_lowered_on_a_server_of_ones_own():
    values, _ = read_link(HEAVY)
    assert not keep_to_allowance(values)
    assert values == read_link(HEAVY)[0]


def test_the_defaults_are_allowed(shared):
    assert not keep_to_allowance(dict(DEFAULTS))


@pytest.mark.slow
def test_a_link_beyond_the_limits_opens_with_a_notice_and_controls_that_keep_to_them(shared):
    app = opened("market", train_size="5000000", learner="xgboost_tuned")
    assert "`train_size` to be 5,000,000, so 50,000" in app.warning[0].value
    assert widget(app, "train_size").options[-1] == "50,000"
    assert widget(app, "market_size").options[-1] == "300"
    assert not any("uned" in label for label in widget(app, "learner").options)
    assert config.get_option("client.showErrorDetails") == "none"


@pytest.mark.slow
def test_a_starting_point_beyond_the_limits_is_not_offered_and_could_not_slip_through(shared):
    app, paper = opened("overview", market="assortative"), STARTING_POINTS["paper"]
    assert paper.label not in widget(app, "start").options
    assert STARTING_POINTS["measured"].label in widget(app, "start").options
    app = opened("market")
    app.session_state["settings"].update(asdict(paper.scenario))
    assert app.run().session_state["settings"]["train_size"] == 50_000


@pytest.mark.slow
@pytest.mark.parametrize("view", ["costs", "plans"])
def test_the_papers_figures_are_fitted_on_no_more_than_is_allowed(view, shared, monkeypatch):
    sizes, history = [], Results.history
    monkeypatch.setattr(Results, "history", lambda at: sizes.append(at.scenario.train_size) or history(at))
    app = opened("study", view=view)
    assert max(sizes, default=0) <= 50_000
    assert any("shared server" in caption.value for caption in app.caption)


@pytest.mark.slow
@pytest.mark.parametrize("view", ["run", "open"])
def test_studies_of_ones_own_are_off(view, shared):
    app = opened("study", view=view)
    assert "on your own computer" in app.info[0].value
    assert not app.get("file_uploader")
    assert "Run" not in [button.label for button in app.button]


@pytest.mark.slow
def test_uploads_are_off_and_the_example_still_assigns(shared):
    app = opened("your_data")
    assert not app.get("file_uploader")
    assert "on your own computer" in app.sidebar.info[0].value
    assert "Excel" in [button.proto.label for button in app.get("download_button")]


@pytest.mark.slow
def test_the_uploader_states_the_servers_limit_and_no_tooltip_has_a_path():
    config.set_option("server.maxUploadSize", 25)
    app = opened("your_data")
    assert {uploader.proto.max_upload_size_mb for uploader in app.get("file_uploader")} == {25}
    (record,) = (button.proto for button in app.get("download_button") if button.proto.label == "Record")
    assert "`who-with-whom assign --record record.json" in record.help


@pytest.mark.slow
def test_a_brief_is_made_once_for_all_who_ask_for_the_same(shared, monkeypatch):
    made = []
    monkeypatch.setattr(downloads, "scenario_brief", lambda at, *_: made.append(at.scenario.seed) or "brief")
    for seed in "71", "71", "72":
        app = opened("market", seed=seed)
        next(button for button in app.button if button.label == "Download the brief").click().run()
        assert any(button.proto.label.startswith("Save it again") for button in app.get("download_button"))
    assert made == [71, 72]
