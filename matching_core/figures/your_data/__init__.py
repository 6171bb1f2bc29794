"""Charts of a user's own data."""

from matching_core.figures.your_data.findings import averages_chart, drivers_chart, gain_chart, practice_chart
from matching_core.figures.your_data.forecast import forecast_chart
from matching_core.figures.your_data.over_time import periods_chart
from matching_core.figures.your_data.plan import load_chart, plan_chart, winners_chart

__all__ = [
    "averages_chart",
    "drivers_chart",
    "forecast_chart",
    "gain_chart",
    "load_chart",
    "periods_chart",
    "plan_chart",
    "practice_chart",
    "winners_chart",
]
