"""From a scenario's results to a decision: the options, what they assume, what they are worth, and a pilot.

`decision.Decision` is the one value from which the page, the story and the command read. `policies` judges
each policy over the same histories, and `sensitivity` at other gammas. `stakes` turns a gain into people and
money, and `answer` into a verdict and a pilot. `assumption` and `wording` say it in words.
"""
