"""Reading a finished pilot: who was in it (`people`), how it was drawn (`design`), and what it showed."""

from matching_core.empirical.pilot.comparison import PilotGain, analyse_pilot, compare_arms

__all__ = ["PilotGain", "analyse_pilot", "compare_arms"]
