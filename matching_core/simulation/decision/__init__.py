"""From a scenario's results to a decision: the options, what they assume, what they are worth, and a pilot.

`policies` compares the learned plan with simpler rules on the scenario's own history. `reruns` learns from
other histories and at other gammas, and is the only slow part. `stakes` turns a gain into people and money.
`answer` puts those together, and `assumption` and `wording` say it in words.
"""
