"""The explorer: one HTML file whose sliders work without a server.

Python computes every position of the sliders beforehand. The page only swaps them in.
"""

from matching_core.report.explorer.page import scenario_explorer

__all__ = ["scenario_explorer"]
