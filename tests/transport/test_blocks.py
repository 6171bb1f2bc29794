import math

import numpy as np
import pytest

import matching_core as mc
from matching_core.transport.blocks import picture, shrink


@pytest.mark.parametrize("n", [10, 51, 137, 200])
def test_a_picture_keeps_the_plans_marginals_and_shape(n):
    small = picture(mc.solve(1 - np.eye(n), math.inf).matrix)
    assert small.shape == (min(n, 50),) * 2
    np.testing.assert_allclose([small.mean(axis=0), small.mean(axis=1)], 1)
    np.testing.assert_array_equal(small.argmax(axis=1), np.arange(len(small)))


def test_shrinking_equals_repeating_and_then_averaging():
    matrix = np.random.default_rng(0).random((17, 29))
    expected = np.kron(matrix, np.ones((5, 5))).reshape(5, 17, 5, 29).mean(axis=(1, 3))
    np.testing.assert_allclose(shrink(matrix, 5), expected)
