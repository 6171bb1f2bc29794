"""The steps from checked rosters and rules to an assignment."""

from matching_core.your_data.assignment.arms import deal_arms
from matching_core.your_data.assignment.draw import Assignment, put_together
from matching_core.your_data.assignment.markets import Markets
from matching_core.your_data.assignment.pools import Pairs, draw_pool
from matching_core.your_data.assignment.practice import PracticeFinder
from matching_core.your_data.assignment.rosters import Rosters
from matching_core.your_data.assignment.rulebook import Rulebook
from matching_core.your_data.settings import Terms
from matching_core.your_data.verdict.evaluation import Evaluation


class Assigner:
    """Assigns any number of batches by one evaluation, and learns nothing twice."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation, self._practice = evaluation, PracticeFinder(evaluation)

    def assign(
        self, rosters: Rosters, rulebook: Rulebook, terms: Terms, recorded: Pairs | None = None
    ) -> Assignment:
        """With `recorded`, those pairs stand in place of the draw."""
        practice = self._practice.on(rosters)
        markets = Markets(
            evaluation=self._evaluation, rosters=rosters, practice=practice, rulebook=rulebook, terms=terms
        )
        pools, arms = markets.pools(), None
        if terms.pilot is not None:
            arms, pools = deal_arms(markets, pools, terms.pilot)
        draws = [draw_pool(markets, pool, recorded) for pool in pools]
        return put_together(markets, draws, arms)
