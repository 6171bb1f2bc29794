"""Runs `who-with-whom` in this process, whether that holds the release or today's code."""

import contextlib
import io
import shlex

import matching_core as mc
from matching_core.cli import main

HAS_ANALYSE = hasattr(mc, "analyse")
"""False in the first release, which also lacks current practice, the cap on loss and the slides."""

HAS_PILOTS = hasattr(mc, "analyse_pilot")
"""False in the first two releases, which also lack the decision, a market of one's own and its words."""

EXAMPLE_HISTORY = (
    "--history history.csv --outcome found_job --higher-is-better --provider-id caseworker_id --group office "
    "--person-features age,months_unemployed,education,sector,needs_interpreter "
    "--provider-features years_experience,speciality,bilingual"
)
EXAMPLE_ROSTERS = (
    "--people people.csv --providers providers.csv --person-id person_id --capacity capacity "
    "--rules rules.csv"
)


def run(line, folder):
    """The standard output of a command that succeeds in `folder`."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with contextlib.chdir(folder), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main(shlex.split(line))
        except SystemExit as stop:
            code = stop.code
    assert not code, f"who-with-whom {line}\n{err.getvalue()}"
    return out.getvalue()
