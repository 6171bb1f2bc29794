import streamlit as st

from matching_core.ui.shell import open_page
from matching_core.ui.your_data.analysis import Analysis, analyse
from matching_core.ui.your_data.assigning import show_assignment
from matching_core.ui.your_data.choices import method_controls
from matching_core.ui.your_data.files import load_files
from matching_core.ui.your_data.findings import ask_for_columns, show_checks, show_finding, show_gain

open_page()
with st.sidebar.container(gap="xsmall"):
    st.subheader("Load your own files", anchor=False)
    files = load_files()
    settings = method_controls()

analysis = analyse(files, settings)
if isinstance(analysis, Analysis):
    show_finding(analysis)
    show_gain(analysis.evaluation)
    show_checks(analysis)
    show_assignment(analysis)
else:
    ask_for_columns(files, fault=analysis)
