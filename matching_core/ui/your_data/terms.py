"""Step 5: what the assignment must keep to."""

import streamlit as st

from matching_core.empirical import AssignmentTerms, Rule
from matching_core.empirical.settings import MOST_TO_COME, SHARING
from matching_core.empirical.wording import findings as wording
from matching_core.simulation.setting_values import Number
from matching_core.tables.names import name_key
from matching_core.ui.widgets import plain
from matching_core.ui.your_data.analysis import Work
from matching_core.ui.your_data.fields import ANY_AMOUNT, typed_number
from matching_core.ui.your_data.rules import edit_requirements, edit_rules, roster_ids
from matching_core.ui.your_data.visit import key_of


def cap_field(work: Work) -> str:
    """The name of the cap's field. A cap is in the units of one agency's outcome."""
    outcome = work.files.entries.agency, name_key(work.columns.outcome), wording.scale(work.evaluation)
    return f"max-loss-{key_of(outcome)}"


def ask_for_terms(work: Work) -> tuple[AssignmentTerms, tuple[Rule, ...]]:
    """Raises InputError for a box that cannot be read, once every control is drawn."""
    fields = work.files.entries.fields
    to_come = work.words.fill("{People} still to come")
    left, right = st.columns(2, gap="medium")
    with left:
        share_evenly = fields.choice(
            st.radio,
            "sharing",
            plain(f"When {work.words.people} and places differ in number"),
            {evenly: rule.label for evenly, rule in SHARING.items()},
            captions=[rule.meaning for rule in SHARING.values()],
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            work.files.entries.caps[cap_field(work)] = work.columns.outcome
            typed_cap = fields.text(
                cap_field(work),
                "Cap on loss (points)" if work.evaluation.outcome.is_binary else "Cap on loss",
                placeholder="No cap",
                help="The most that anyone's predicted outcome may fall, "
                f"against {work.evaluation.baseline_name}. Fixed pairs are exempt.",
            )
            typed_to_come = fields.text(
                "still-to-come",
                plain(to_come),
                placeholder="0",
                help="They will share these places, and are taken to resemble those in the history.",
            )
            typed_pilot = fields.text(
                "pilot",
                "Pilot: % on the plan",
                placeholder="No pilot",
                help="This share gets the plan, by lot. The rest are matched as usual. 50 tells the most.",
            )
    with right:
        rules = edit_rules(work)
        require = edit_requirements(work)
        people, providers = roster_ids(work)
        no_self_pairs = not people.isdisjoint(providers) and fields.switch(
            st.checkbox,
            "no-self-pairs",
            "Pair nobody with themselves",
            help="Some ids are on both rosters. Tick this if they mean the same person on both.",
        )
    cap = typed_number(typed_cap, "The cap on loss", ANY_AMOUNT)
    percent = typed_number(typed_pilot.removesuffix("%").strip(), "The pilot's percentage", Number(1, 99))
    terms = AssignmentTerms(
        person_id=work.columns.person_id,
        provider_id=work.columns.provider_id,
        capacity=work.columns.capacity,
        share_evenly=share_evenly,
        require=require,
        max_loss=None if cap is None else cap / wording.scale(work.evaluation),
        still_to_come=typed_number(typed_to_come, f"“{to_come}”", Number(0, MOST_TO_COME, whole=True)) or 0,
        no_self_pairs=no_self_pairs,
        pilot=None if percent is None else percent / 100,
    )
    return terms, rules
