"""The charts of a decision: the idea, the options, what they assume, and what they are worth."""
