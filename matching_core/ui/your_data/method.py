"""The few settings of the method."""

import streamlit as st

from matching_core._utils.checks import MAX_SEED
from matching_core.empirical import MethodSettings
from matching_core.errors import InputError
from matching_core.learners import LEARNERS
from matching_core.simulation.setting_values import Number
from matching_core.ui.hosting.allowance import offered
from matching_core.ui.your_data.fields import ANY_AMOUNT, typed_number
from matching_core.ui.your_data.visit import visit
from matching_core.welfare.held_out import BASELINES

_BASELINES = {"auto": "Automatic"} | {name: words.capitalize() for name, words in BASELINES.items()}


def method_controls() -> MethodSettings | InputError:
    """The settings, or what is wrong with one."""
    fields = visit().fields
    with st.expander("Method", type="compact"):
        baseline = fields.choice(
            st.selectbox,
            "baseline",
            "Measure against",
            _BASELINES,
            help="The plan also stays near it. Automatic is random matching if the history passes for it.",
        )
        new_providers = fields.switch(
            st.toggle, "new-providers", "Gain for new providers", help="Not for those in the history."
        )
        learners = {name: LEARNERS[name] for name in offered("learner", LEARNERS)}
        learner = fields.choice(st.selectbox, "learner", "Learner", learners)
        exact = fields.switch(st.toggle, "exact", "Exact plan (η = ∞)")
        typed_eta = fields.text(
            "eta",
            "Sharpness of the plan (η)",
            placeholder="Chosen from the data",
            help="0 keeps to the baseline. Its unit is one over the outcome's.",
            disabled=exact,
        )
        seed = fields.text("seed", "Seed", placeholder="0", help="It decides the draw.")
    try:
        eta = float("inf") if exact else typed_number(typed_eta, "The sharpness of the plan", ANY_AMOUNT)
        return MethodSettings(
            learner=learner,
            eta="auto" if eta is None else eta,
            seed=typed_number(seed, "The seed", Number(0, MAX_SEED, whole=True)) or 0,
            baseline=baseline,
            new_providers=new_providers,
        )
    except InputError as error:
        return error
