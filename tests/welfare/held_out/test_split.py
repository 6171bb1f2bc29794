import numpy as np
import pytest

from matching_core.welfare.held_out.labels import Labels
from matching_core.welfare.held_out.split import FOLDS, LARGEST_BLOCK, split_history

ROWS = np.arange(3_000)
ROAMING = np.random.default_rng(0).permutation(ROWS) // 50

DESIGNS = {
    "plain": (None, None, False),
    "tiny groups": (ROWS // 3, None, False),
    "uneven groups": (np.sqrt(ROWS).astype(int), None, False),
    "many providers": (None, ROWS // 30, True),
    "few providers": (None, ROWS // 500, False),
    "one provider has most": (None, np.maximum(ROWS // 10 - 200, 0), False),
    "schools": (ROWS // 80, ROWS // 20, True),
    "two offices": (ROWS // 1_500, ROWS // 30, True),
    "providers in every group": (ROWS // 300, ROAMING, True),
    "providers across tiny groups": (ROWS // 4, ROAMING, False),
}


@pytest.mark.parametrize(("groups", "providers", "apart"), DESIGNS.values(), ids=DESIGNS)
def test_blocks_respect_groups_and_never_meet_their_training_rows(groups, providers, apart):
    rng = np.random.default_rng(1)
    split = split_history(Labels(ROWS, groups, providers), rng)
    assert split.providers_apart == apart
    np.testing.assert_array_equal(np.sort(split.order), ROWS)
    scored = split.to_score(10**6, rng)
    assert list(scored) == list(range(1, FOLDS))
    for fold, stacks in scored.items():
        rows, earlier = np.concatenate([stack.ravel() for stack in stacks]), split.rows_before(fold)
        assert rows.size == pytest.approx(ROWS.size / FOLDS, rel=0.35)
        assert set(rows) | set(earlier) == set(split.rows_before(fold + 1))
        assert not set(rows) & set(earlier)
        assert not apart or not set(providers[rows]) & set(providers[earlier])
        for stack in stacks:
            assert stack.shape[1] <= LARGEST_BLOCK
            assert groups is None or not np.ptp(groups[stack], axis=1).any()


def test_small_groups_stay_whole():
    split = split_history(Labels(ROWS, ROWS // 6, None), np.random.default_rng(0))
    assert set(split.sizes) == {6}


def test_the_first_fold_is_not_the_top_of_the_file():
    for groups in None, ROWS // 4:
        split = split_history(Labels(ROWS, groups, None), np.random.default_rng(0))
        assert split.rows_before(1).mean() == pytest.approx(ROWS.mean(), rel=0.15)


def test_a_cap_keeps_the_last_folds():
    rows, rng = np.arange(20_000), np.random.default_rng(0)
    scored = split_history(Labels(rows, None, None), rng).to_score(3_000, rng)
    assert list(scored) == [FOLDS - 1]
    assert 3_000 - LARGEST_BLOCK < sum(stack.size for stack in scored[FOLDS - 1]) <= 3_000
