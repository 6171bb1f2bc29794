"""What only the agency knows: its size, how far staff follow a plan, and what jobs and the plan cost."""

from dataclasses import dataclass, fields

from matching_core._utils.checks import check_count, check_number

MAX_AGENCY_SIZE = 10_000_000
MAX_MONEY = 1e12
"""Room for any currency, with every whole sum still exact."""


@dataclass(frozen=True, kw_only=True)
class Stakes:
    """They scale a gain, and so never ask for a new fit. Money is in any one currency.

    The default size is that of the Paris agency in the paper's footnote 7, at 900 job seekers a quarter.
    The two sums of money are examples: we know of no published figure for either.
    """

    agency_size: int = 3_600
    adherence: float = 1.0
    success_value: float = 5_000.0
    yearly_cost: float = 50_000.0

    def __post_init__(self) -> None:
        checked = {
            "agency_size": check_count("agency_size", self.agency_size, 1, MAX_AGENCY_SIZE),
            "adherence": check_number("adherence", self.adherence, 0, 1),
            "success_value": check_number("success_value", self.success_value, 0, MAX_MONEY),
            "yearly_cost": check_number("yearly_cost", self.yearly_cost, 0, MAX_MONEY),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def has_example_money(self) -> bool:
        """Whether either sum is still the example."""
        return self.success_value == Stakes.success_value or self.yearly_cost == Stakes.yearly_cost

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
        return self.value_per_year(gain) - self.yearly_cost

    @property
    def gain_needed(self) -> float | None:
        """The gain at which a plan just covers its cost, or None if no gain is worth anything."""
        worth_of_all = self.value_per_year(1.0)
        return self.yearly_cost / worth_of_all if worth_of_all else None


STAKES_KEYS = tuple(field.name for field in fields(Stakes))
