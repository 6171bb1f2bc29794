import streamlit as st

from matching_core.errors import InputError
from matching_core.ui.shell import open_page
from matching_core.ui.words import own_data_words
from matching_core.ui.your_data.analysis import Work, analyse
from matching_core.ui.your_data.assigning import show_assignment
from matching_core.ui.your_data.files import load_files
from matching_core.ui.your_data.findings import (
    ask_for_columns,
    ask_for_method,
    show_checks,
    show_finding,
    show_gain,
    show_providers,
)
from matching_core.ui.your_data.lost import say_if_files_were_lost, watch_for_a_loss
from matching_core.ui.your_data.method import method_controls
from matching_core.ui.your_data.pilot import show_pilot_results
from matching_core.ui.your_data.visit import visit

open_page()
with visit().offers.run():
    with st.sidebar.container(gap="xsmall"):
        st.subheader("Load your own files", anchor=False)
        files = load_files()
        settings = method_controls()
        words = own_data_words()

    say_if_files_were_lost()
    if isinstance(settings, InputError):
        ask_for_method(settings)
    elif isinstance(work := analyse(files, settings, words), Work):
        show_finding(work)
        show_gain(work.evaluation)
        show_providers(work.evaluation)
        show_checks(work)
        show_assignment(work)
    else:
        ask_for_columns(files, fault=work)
    show_pilot_results()
watch_for_a_loss()
