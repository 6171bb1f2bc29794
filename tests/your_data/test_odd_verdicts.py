"""Small, odd histories with dates and unused columns give a verdict that can be told, or a clear error."""

import json

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from benchmarks.exports import on_day
from matching_core.cli.your_data import figures
from matching_core.report.your_data import agency_story
from tests.your_data import agency


def odd_history(rng):
    """Few rows, sorted or not, with rare or constant outcomes, gaps, tiny groups and unused columns."""
    rows, staff = rng.choice([3, 40, 110, 260, 700]), rng.choice([2, 7, 60])
    provider, day = rng.integers(staff, size=rows), rng.integers(rng.choice([2, 40, 900]), size=rows)
    if rng.random() < 0.3:
        provider = np.minimum(provider, day * staff // (day.max() + 1))
    w = rng.normal(size=staff).round(1)[provider]
    x = (rng.normal(size=rows) + rng.choice([0, 0, 3]) * w).round(1)
    outcomes = [x * w + rng.normal(size=rows), x * w, rng.random(rows) < 0.01, np.full(rows, 5), day > 20]
    y = pd.Series(outcomes[rng.choice(5, p=[0.5, 0.1, 0.2, 0.1, 0.1])], dtype=float)
    gaps = [np.zeros(rows, bool), rng.random(rows) < 0.3, x * w > 0.5, provider == 0][rng.integers(4)]
    return pd.DataFrame(
        {
            "x": pd.Series(x).mask(rng.random(rows) < rng.choice([0, 0.4])),
            "w": w,
            "provider": provider,
            "site": rng.integers(rng.choice([1, 3, rows // 2 + 1]), size=rows),
            "y": y.mask(gaps),
            "opened": on_day(day).where(rng.random(rows) > rng.choice([0, 0.1])),
            "team": (w > 0) * 1 + (provider % 2) * 2,
            "nothing": np.nan,
        }
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::matching_core.DataWarning")
@pytest.mark.parametrize("seed", range(12))
def test_any_small_history_gives_a_verdict_or_a_clear_error(seed):
    rng = np.random.default_rng(seed)
    history = odd_history(rng)
    roles = [{}, {"group": "site"}, {"strata": "opened"}, {"cluster": "site"}][rng.integers(4)]
    try:
        analysis = mc.analyse(
            history,
            "y",
            True,
            "x",
            ["w", None][rng.integers(2)],
            provider_id="provider",
            baseline=["auto", "auto", "practice", "random"][rng.integers(4)],
            learner="linear",
            **roles,
        )
    except mc.InputError:
        return
    assert "nan" not in str(analysis).split()
    json.dumps(figures(analysis.evaluation, analysis.forecast), allow_nan=False)
    assert analysis.gain.low > 0 or not analysis.gain_shown
    known = analysis.past.table.text("provider").iloc[0]
    rosters = agency.people(5, site=0), agency.providers([2, 2], site=0, provider=[known, 99])
    result = analysis.assign(*rosters, person_id="person", capacity="places")
    assert result.loads["assigned"].tolist() == [2, 2]
    assert agency_story(analysis.evaluation, result.inputs, result.assignment, False, None)
