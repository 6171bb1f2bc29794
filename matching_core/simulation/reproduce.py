"""A scenario as a short script that uses the public API alone."""

import math

from matching_core.simulation.scenario import Scenario


def script(scenario: Scenario) -> str:
    """It prints the gain, its share of the attainable gain and the regret, as the dashboard shows them."""
    arguments = ", ".join(f"{name}={value!r}" for name, value in scenario.market_arguments.items())
    options = f'learner="{scenario.learner}", seed={scenario.seed}'
    if scenario.kind.interactions is not None:
        options += f", interactions={scenario.kind.interactions}"
    sorted_by = near = against = practice = ""
    if scenario.sorting:
        sorted_by, near, against = f", sorting={scenario.sorting}", ", base=practice", ', baseline="practice"'
        practice = f"practice = market.practice({scenario.market_size:_}{sorted_by})\n"
    eta = {"auto": f"mc.choose_eta(*past, {options}{against}).eta", math.inf: "math.inf"}.get(
        scenario.eta, repr(scenario.eta)
    )
    return f"""\
import math

import matching_core as mc

market = mc.{scenario.kind.build.__name__}({arguments})
history = market.sample({scenario.train_size:_}, seed={scenario.seed}{sorted_by})
past = history[["x"]], history[["w"]], 1 - history["y"]
model = mc.fit_cost(*past, {options})
eta = {eta}

x, w = market.roster({scenario.market_size:_})
cost, estimate = market.cost(x, w), model.cost(x, w)
{practice}plan = mc.solve(estimate, eta, seed={scenario.seed}{near})
assignment = plan.draw(seed={scenario.seed})

baseline = mc.solve(cost, 0{near}).expected(cost)  # {scenario.baseline_words.name}
gain = baseline - plan.expected(cost)
attainable = baseline - mc.solve(cost, math.inf).expected(cost)
print(f"Gain: {{100 * gain:z.2f}} points")
if attainable > 1e-12:
    print(f"Share of the attainable gain: {{gain / attainable:z.0%}}")
print(f"Regret: {{100 * (attainable - gain):z.2f}} points")
"""
