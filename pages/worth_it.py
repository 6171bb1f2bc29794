from dataclasses import replace
from functools import partial

import streamlit as st

from matching_core.markets.french import MEASURED_GAMMA
from matching_core.simulation.decision import wording
from matching_core.simulation.decision.decision import Decision
from matching_core.ui import state
from matching_core.ui.cache import results_of, with_progress
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline, link_to, plain, worded
from matching_core.ui.worth_it import details, sections
from matching_core.ui.worth_it.inputs import inputs

results = open_page()
decision = Decision.of(results, state.settings())

if decision.is_known([decision.priced]):
    finding = wording.headline(decision.answer, decision.priced)
else:
    finding = f"Weighing up {wording.name_of(decision.priced)}…"
title = headline("Is it worth it?", plain(finding), plain(wording.plain_setting(decision)))
inputs(decision)
reasons = st.empty()
policies, money = st.columns(2, gap="medium")
options, worth = policies.empty(), money.empty()
with policies:
    link_to("lessons", "Why not just a rule? When ranking is not enough", lesson=9, reveal=False)
offer = st.container(gap="xsmall")
offer.caption(f"{worded(wording.A_POINT)} Lines run from the worst history to the best. {wording.TUNED_PLAN}")
assumed, next_step = st.columns(2, gap="medium")

if not decision.is_known(decision.policies.values()):
    with options:
        sections.first_look(decision)

# The rest needs other histories, so it is filled in once the page is laid out: the quickest first.
decision = replace(
    decision,
    results=results_of(results.scenario, quiet=True),
    track=partial(with_progress, label="Learning from each history", place=offer),
)
title.title(plain(wording.headline(decision.answer, decision.priced)), anchor=False)
if decision.assumes_another_gamma and not decision.is_known([decision.priced], gamma=MEASURED_GAMMA):
    reasons.markdown(sections.reasons(decision, with_measured=False))
reasons.markdown(sections.reasons(decision, with_measured=True))
with worth:
    sections.worth(decision)
with next_step:
    sections.next_step(decision)
with options:
    sections.options(decision)
with offer:
    sections.tuning_offer(decision)

with st.container(gap="xsmall"):
    with st.expander(plain(wording.who_loses(decision.chosen, decision.words)), key="losers_open"):
        details.who_loses(decision)
    with st.expander("The rules, on postcards"):
        details.postcards(decision)
    method = st.expander("Sources and method", key="method_open", on_change="rerun")

with assumed:
    chart = st.container()
    longer = decision.longer_curve(however_slow=details.longer_is_asked_for(decision))
with chart:
    sections.what_is_assumed(decision, longer)
with method:
    details.sources_and_method(decision, longer, with_charts=bool(method.open))
