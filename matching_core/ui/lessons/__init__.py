"""Short lessons. Each is a function that draws its screen."""

from matching_core.ui.lessons.agency import not_at_random, one_at_a_time
from matching_core.ui.lessons.from_data import learning_from_noise, winners_curse
from matching_core.ui.lessons.matching import complementarity, pair_them_yourself
from matching_core.ui.lessons.plans import lottery, sinkhorn
from matching_core.ui.lessons.sectors import when_ranking_is_not_enough

LESSONS = {
    1: ("Why who goes with whom matters", pair_them_yourself),
    2: ("Complementarity", complementarity),
    3: ("What η does, step by step", sinkhorn),
    4: ("Learning from noisy data", learning_from_noise),
    5: ("From a plan to real pairs", lottery),
    6: ("The winner's curse", winners_curse),
    7: ("We don't match at random", not_at_random),
    8: ("One at a time", one_at_a_time),
    9: ("When ranking is not enough", when_ranking_is_not_enough),
}
