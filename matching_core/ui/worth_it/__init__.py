"""The parts of the page "Worth it?"."""
