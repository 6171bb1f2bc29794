"""The dashboard: `streamlit run app.py`."""

from matching_core.ui.shell import run_shell

run_shell()
