"""Every use of a part of Streamlit that it does not promise to keep.

Each is imported where it is used, and has a fallback. So a release that moves one costs a convenience and a
line in the server's log, and no page. `requirements.txt` stops at the newest release that was tested.
"""

import logging
from collections.abc import Callable
from functools import cache, partial, wraps
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")
_Fallback = TypeVar("_Fallback")

_SIGNS_OF_A_CHANGE = (ImportError, AttributeError, TypeError, LookupError, RuntimeError)
"""What a function or an option raises once it has been moved, renamed or given other arguments."""


def _falls_back_to(
    fallback: _Fallback, consequence: str
) -> Callable[[Callable[_Arguments, _Value]], Callable[_Arguments, _Value | _Fallback]]:
    def guard(use: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value | _Fallback]:
        @wraps(use)
        def guarded(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Value | _Fallback:
            try:
                return use(*arguments, **keywords)
            except _SIGNS_OF_A_CHANGE as error:
                _warn_once(f"This release of Streamlit has changed ({error}), so {consequence}.")
                return fallback

        return guarded

    return guard


@cache
def _warn_once(message: str) -> None:
    logging.getLogger(__name__).warning(message)


@_falls_back_to(True, "all work waits for a turn on a shared server")
def is_a_visitors_run() -> bool:
    """Whether this thread is running a page."""
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    return get_script_run_ctx(suppress_warning=True) is not None


@_falls_back_to(None, "an action that comes hard on the heels of another may undo it")
def is_history_navigation() -> bool:
    """Whether the browser's Back or Forward began this run."""
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    context = get_script_run_ctx()
    return context is not None and context.is_history_navigation


@_falls_back_to(None, "a shared link is wrong under a base path that ends in the name of a page")
def page_address() -> str | None:
    """As the browser has it, without the query. `st.context.url` cuts "market" from "/labour-market"."""
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    context = get_script_run_ctx()
    return context.context_info.url if context and context.context_info else None


@_falls_back_to(None, "no views are made ahead of a drag, and uploads are kept until Streamlit drops them")
def connection_check() -> Callable[[], bool] | None:
    """A function that tells any thread whether this run's tab is connected. None if it has no browser."""
    from streamlit import config, runtime
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    context = get_script_run_ctx(suppress_warning=True)
    # AppTest's setting does not reach `st.get_option`.
    if context is None or not runtime.exists() or config.get_option("global.appTest"):
        return None
    is_connected = partial(runtime.get_instance().is_active_session, context.session_id)
    is_connected()  # If it is to fail, it must do so here, where there is a fallback.
    return is_connected


@_falls_back_to(None, "uploads are kept until Streamlit drops them")
def session_closer() -> Callable[[], None] | None:
    """A function with which any thread can close this run's session, once its tab has gone, and empty it."""
    from streamlit import runtime
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    context, server = get_script_run_ctx(), runtime.get_instance()
    if context is None or (session := server.get_app_session(context.session_id)) is None:
        return None
    # This closes a session that has no tab, and unlike `close_session` may be called from any thread.
    close = partial(server.clear_user_info_for_session, context.session_id)
    # The server keeps a reference to its latest session, closed or not.
    state = session.session_state
    clearers: list[Callable[[], Any]] = [
        state.clear,
        partial(_drop_callbacks, state),
        context.fragment_storage.clear,
    ]
    return partial(_close_and_empty, close, clearers)


@_falls_back_to(None, "what a visitor's callbacks refer to is kept until Streamlit drops it")
def _drop_callbacks(state: Any) -> None:
    """Clearing a session's state leaves its widgets' callbacks, and any table that they refer to."""
    state._new_widget_state.widget_metadata.clear()


@_falls_back_to(None, "a visitor's session was emptied but not closed")
def _close_and_empty(close: Callable[[], None], clearers: list[Callable[[], None]]) -> None:
    try:
        close()
    except RuntimeError:
        pass  # The server has stopped meanwhile.
    finally:
        for clear in clearers:
            clear()


@_falls_back_to(None, "this shared server takes uploads: start it with --server.maxUploadSize=0")
def refuse_uploads() -> None:
    """`st.set_option` refuses to set any option of the server."""
    from streamlit import config

    config.get_option("server.maxUploadSize")  # Setting an unknown option would raise nothing.
    config.set_option("server.maxUploadSize", 0)
