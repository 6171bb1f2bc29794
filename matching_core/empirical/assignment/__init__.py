"""From rosters, rules and a baseline to a plan for each group, and on to a draw, prices and winners.

Start at `draw.Assigner`. The work runs in this order:

    rosters, rulebook      the people, the providers and the rules, checked before any slow work
    practice               what the plan stays near
    market_builder, arms   each group's `market` as arrays, and in a pilot each arm's
    pools                  one market's draw, by way of its `matching`, `prices` and `pictures`
    draw, handover         all the draws as one assignment, with its tables and notes
"""
