"""What only the agency knows: its size, how far staff follow a plan, and what jobs and the plan cost."""

from dataclasses import dataclass

from matching_core.simulation.settings import StakesSettings


@dataclass(frozen=True, kw_only=True)
class Stakes(StakesSettings):
    """They scale a gain, and so never ask for a new fit. Money is in any one currency."""

    @property
    def has_example_money(self) -> bool:
        """Whether either sum is still the example."""
        return self.success_value == Stakes.success_value or self.yearly_cost == Stakes.yearly_cost

    @property
    def cost_per_year(self) -> float:
        """Everyone is put through the plan, whether or not their assignment is followed."""
        return self.yearly_cost + self.cost_per_person * self.agency_size

    def realised(self, gain: float) -> float:
        """What is left of a plan's gain if a random share of it is followed, and the rest go as today."""
        return self.adherence * gain

    def more_per_year(self, gain: float) -> float:
        return self.agency_size * self.realised(gain)

    def value_per_year(self, gain: float) -> float:
        return self.success_value * self.more_per_year(gain)

    def net_per_year(self, gain: float) -> float:
        """
        >>> Stakes(agency_size=1_000, adherence=0.5, success_value=200, yearly_cost=500).net_per_year(0.25)
        24500.0
        """
        return self.value_per_year(gain) - self.cost_per_year

    @property
    def gain_needed(self) -> float | None:
        """The gain at which a plan just covers its cost, or None if no gain is worth anything."""
        worth_of_all = self.value_per_year(1.0)
        return self.cost_per_year / worth_of_all if worth_of_all else None
