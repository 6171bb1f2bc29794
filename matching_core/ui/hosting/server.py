"""Where a shared server meets Streamlit: its options, its queues, and its word on what is off."""

import time
from contextlib import AbstractContextManager, nullcontext

import streamlit as st

from matching_core.tables.limits import MAX_FILE_BYTES, MEGABYTE
from matching_core.ui.hosting.allowance import AT_HOME, RERUNS_AT_ONCE, STAGES_AT_ONCE, is_shared
from matching_core.ui.hosting.memory import keep_little_spare, return_memory_if_due
from matching_core.ui.hosting.turns import Turns
from matching_core.ui.streamlit_internals import is_a_visitors_run, refuse_uploads


def set_options() -> None:
    """They are set here and not by the command, so that they hold under `streamlit run` too."""
    if is_shared():
        # A traceback names the server's files. It still goes to the server's log.
        st.set_option("client.showErrorDetails", "none")
        # No page draws an uploader, but Streamlit would still take a file that was sent without one.
        refuse_uploads()
        keep_little_spare()


def upload_megabytes() -> int:
    """The largest file that the server takes and the reader reads. An uploader states it, and keeps to it."""
    return min(st.get_option("server.maxUploadSize"), MAX_FILE_BYTES // MEGABYTE)


def say_it_is_off(what: str) -> None:
    st.info(f"{what} is off on this shared server. {AT_HOME}", icon=":material/group:")


def stop_if_unwanted() -> None:
    """End this run if its visitor has left, or has asked for something else since.

    Streamlit looks for that only when a script calls on it, and reading the session's state is such a call.
    """
    st.session_state.get("settings")


STAGE_TURNS = Turns(STAGES_AT_ONCE, stop_if_unwanted)
RERUN_TURNS = Turns(RERUNS_AT_ONCE, stop_if_unwanted, clock=time.monotonic)
FILE_TURNS = Turns(1, stop_if_unwanted)


def stage_turn() -> AbstractContextManager[None]:
    return _turn_in(STAGE_TURNS)


def rerun_turn() -> AbstractContextManager[None]:
    """A queue of its own, so that no rerun holds up anybody's chart."""
    return _turn_in(RERUN_TURNS)


def _turn_in(queue: Turns) -> AbstractContextManager[None]:
    """The thread that makes views ahead needs none: it works only while no page is running."""
    if not (is_shared() and is_a_visitors_run()):
        return nullcontext()
    return_memory_if_due()
    return queue.turn()
