"""Reading a finished pilot: who was in it (`people`), how it was drawn (`design`), and what it showed."""

from matching_core.your_data.pilot.comparison import PilotGain, analyse_pilot, compare_arms

__all__ = ["PilotGain", "analyse_pilot", "compare_arms"]
