"""Each private part of Streamlit works in the installed release, and can go without taking a page with it."""

import sys
from types import SimpleNamespace
from unittest.mock import create_autospec

import pytest
from streamlit import config, runtime
from streamlit.runtime import scriptrunner
from streamlit.runtime.fragment import MemoryFragmentStorage
from streamlit.runtime.state import SessionState
from streamlit.testing.v1 import AppTest

from matching_core._utils.app_folder import APP_FOLDER
from matching_core.ui import streamlit_internals as internals
from tests.test_layers import PACKAGE, imports

PUBLIC = {"typing", "errors", "delta_generator"}
"""The modules that Streamlit's own guides import from."""


@pytest.fixture(autouse=True)
def warnings_are_fresh():
    internals._warn_once.cache_clear()


@pytest.fixture
def visitor(monkeypatch):
    """A run in a browser. Its server has the methods and the signatures of the installed one."""
    server = create_autospec(runtime.Runtime, instance=True)
    state, context = SessionState(), SimpleNamespace(session_id="tab", context_info=None)
    state["upload"], state._new_widget_state.widget_metadata["button"] = b"rows", "its callback"
    context.fragment_storage = create_autospec(MemoryFragmentStorage, instance=True)
    server.get_app_session.return_value = SimpleNamespace(session_state=state)
    monkeypatch.setattr(runtime, "exists", lambda: True)
    monkeypatch.setattr(runtime, "get_instance", lambda: server)
    monkeypatch.setattr(scriptrunner, "get_script_run_ctx", lambda suppress_warning=False: context)
    return SimpleNamespace(server=server, state=state, context=context)


def test_no_other_module_uses_a_private_part():
    scripts = [*PACKAGE.rglob("*.py"), *APP_FOLDER.glob("pages/*.py"), APP_FOLDER / "app.py"]
    for path in set(scripts) - {PACKAGE / "ui" / "streamlit_internals.py"}:
        private = [name for name in imports(path) if name[0] == "streamlit" and set(name[1:2]) - PUBLIC]
        assert not private, f"{path} imports {private}"
        source = path.read_text(encoding="utf-8")
        assert not [name for name in (" st.runtime", " st.config.", " st._") if name in source], path


def test_a_run_is_told_from_other_work_and_a_test_has_no_browser():
    def page():
        import streamlit as st

        from matching_core.ui import streamlit_internals as internals

        st.session_state["found"] = internals.is_a_visitors_run(), internals.connection_check()

    assert AppTest.from_function(page, default_timeout=60).run().session_state["found"] == (True, None)
    assert not internals.is_a_visitors_run()


def test_a_tab_is_followed_and_its_session_is_closed_and_emptied(visitor, caplog):
    is_connected = internals.connection_check()
    for answer in True, False:
        visitor.server.is_active_session.return_value = answer
        assert is_connected() is answer
    internals.session_closer()()
    visitor.server.clear_user_info_for_session.assert_called_once_with("tab")
    visitor.context.fragment_storage.clear.assert_called_once()
    assert not visitor.state
    assert not visitor.state._new_widget_state.widget_metadata
    assert not caplog.text


def test_callbacks_that_cannot_be_found_are_left(caplog):
    internals._drop_callbacks(object())
    assert "callbacks refer to is kept" in caplog.text


@pytest.mark.parametrize(
    ("owner", "part", "use"),
    [
        ("server", "is_active_session", internals.connection_check),
        ("server", "get_app_session", internals.session_closer),
        ("server", "clear_user_info_for_session", internals.session_closer),
        ("context", "fragment_storage", internals.session_closer),
        ("context", "context_info", internals.page_address),
    ],
)
def test_a_part_that_has_gone_is_done_without_and_logged_once(owner, part, use, visitor, caplog):
    delattr(getattr(visitor, owner), part)
    assert (use(), use()) == (None, None)
    assert caplog.text.count(part) == 1


def test_back_is_told_from_other_runs_unless_that_part_has_gone(visitor, caplog):
    assert internals.is_history_navigation() is None
    assert "is_history_navigation" in caplog.text
    visitor.context.is_history_navigation = True
    assert internals.is_history_navigation() is True


def test_a_session_that_cannot_be_closed_is_still_emptied(visitor, caplog):
    visitor.server.clear_user_info_for_session.side_effect = TypeError("takes two arguments")
    internals.session_closer()()
    assert not visitor.state
    assert "emptied but not closed" in caplog.text


def test_options_that_have_gone_are_done_without(visitor, monkeypatch, caplog):
    get_option = config.get_option
    monkeypatch.setattr(config, "get_option", lambda name: get_option(f"{name}Renamed"))
    assert internals.connection_check() is None
    internals.refuse_uploads()
    assert "start it with --server.maxUploadSize=0" in caplog.text


@pytest.mark.slow
def test_pages_run_without_the_context_of_a_run(monkeypatch, caplog):
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120).run()
    monkeypatch.delattr(sys.modules["streamlit.runtime.scriptrunner"], "get_script_run_ctx")
    assert internals.is_a_visitors_run()
    assert not app.run().exception
    assert "the plan raises" in app.switch_page("pages/your_data.py").run().title[0].value
    assert not app.exception
    assert "no views are made ahead" in caplog.text
