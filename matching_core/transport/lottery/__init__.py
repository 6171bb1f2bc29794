"""From a plan's chances to whole assignments."""
