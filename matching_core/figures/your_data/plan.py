"""A user's assignment: the plan, the loads, and who gains."""

import numpy as np
import pandas as pd

from matching_core._utils.vocabulary import PLAIN_WORDS, Words, capital
from matching_core.empirical import Assignment, Evaluation
from matching_core.empirical.assignment.winners import winners_table
from matching_core.empirical.wording import findings as wording
from matching_core.empirical.wording import plan as plan_wording
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.labels import for_plot
from matching_core.figures.your_data.text import (
    MOST_TICKS,
    axis_title,
    inert,
    label,
    named_axis,
    ratio_colours,
)
from matching_core.tables import Table
from matching_core.welfare.held_out import BASELINES


def plan_chart(assignment: Assignment, group: str, height: int = 340, words: Words = PLAIN_WORDS) -> Chart:
    picture = assignment.pictures[group]
    provider, people = capital(for_plot(words).provider), capital(for_plot(words).people)
    ids = assignment.rosters.providers.ids[picture.providers].tolist()
    names = [
        f"{label(who, 12)} · {label(value, 12)}" if value else label(who, 12)
        for who, value in zip(ids, picture.provider_values, strict=True)
    ]
    baseline = assignment.baseline_name
    against = "practice" if baseline == BASELINES["practice"] else "random"
    trace = {
        "type": "heatmap",
        "z": picture.ratios.astype(np.float32),
        "text": [names] * len(picture.bands),
        "coloraxis": "coloraxis",
        "hovertemplate": f"%{{text}}<br>%{{z:.1f}}× as likely as under {baseline}<extra></extra>",
        "hoverongaps": False,
        **({"xgap": 2, "ygap": 2} if len(ids) <= 3 * MOST_TICKS else {}),
    }
    return Chart(
        "your-plan",
        plan_wording.pairing(assignment, group, words),
        (
            f"A heatmap of how likely each kind of {words.person} is to get each {words.provider}, against "
            f"{baseline}."
        ),
        figure(
            [trace],
            height,
            coloraxis=ratio_colours(against),
            xaxis=named_axis(
                f"{provider} · {label(picture.provider_feature)}" if picture.provider_feature else provider,
                names,
                tickangle=-60,
            ),
            yaxis=named_axis(f"{people} by {label(picture.person_feature)}", map(label, picture.bands)),
        ),
        lambda: inert(
            pd.DataFrame(
                {
                    "people": np.repeat(picture.bands, len(ids)),
                    "provider": ids * len(picture.bands),
                    f"chance_against_{against}": picture.ratios.ravel(),
                }
            )
        ),
    )


def load_chart(assignment: Assignment, group: str, height: int = 340, words: Words = PLAIN_WORDS) -> Chart:
    providers = np.sort(assignment.pictures[group].providers)
    providers = providers[
        np.lexsort([-assignment.assigned[providers], -assignment.rosters.capacity[providers]])
    ]
    ids = assignment.rosters.providers.ids[providers].tolist()
    capacity, assigned = assignment.rosters.capacity[providers], assignment.assigned[providers]
    names = [label(who) for who in ids]
    hover = [
        f"{name}: {n:,} of {places:,}" for name, n, places in zip(names, assigned, capacity, strict=True)
    ]
    shared = {"type": "bar", "hovertext": hover, "hoverinfo": "text"}
    return Chart(
        "loads",
        f"{assigned.sum():,} of {capacity.sum():,} places are filled{f' in {group}' if group else ''}",
        f"Bars of each {words.provider}'s load, in front of their capacity.",
        figure(
            [
                shared | {"name": "Capacity", "y": capacity, "marker": {"color": style.GRID}},
                shared | {"name": "Assigned", "y": assigned, "marker": {"color": style.PLAN}},
            ],
            height,
            barmode="overlay",
            bargap=0.2 if len(ids) <= 3 * MOST_TICKS else 0,
            xaxis=named_axis(capital(for_plot(words).provider), names),
            yaxis=style.axis(capital(for_plot(words).people), dtick=1 if capacity.max() < 6 else None),
        ),
        lambda: inert(pd.DataFrame({"provider": ids, "capacity": capacity, "assigned": assigned})),
    )


def winners_chart(
    evaluation: Evaluation, assignment: Assignment, people: Table, by: str | None = None, height: int = 280
) -> Chart:
    """The predicted change for each band of people: by their prospects, or by a column of their roster."""
    table = winners_table(evaluation, assignment, people, by)
    changes = (wording.scale(evaluation) * table["mean_change"]).tolist()
    sizes = (wording.size(evaluation, change, sign=True).split()[0] for change in table["mean_change"])
    texts = [f"{size}<br>{share:.0%} lose" for size, share in zip(sizes, table["share_losing"], strict=True)]
    colours = [style.LEARNED if change >= 0 else style.LOSS for change in changes]
    kind = f"prospects under {assignment.baseline_name}" if by is None else label(by)
    reach = max(map(abs, changes), default=0) or 1
    return Chart(
        "your-winners" if by is None else "your-winners-by-column",
        plan_wording.losers(evaluation, assignment)
        if by is None
        else plan_wording.differences(evaluation, table, by),
        evaluation.words.fill(
            "Bars of the average predicted change for each kind of {person}, with the share who lose."
        ),
        figure(
            [style.bars(list(range(len(table))), changes, colours, texts)],
            height,
            xaxis=named_axis(
                f"{capital(for_plot(evaluation.words).people)} by {kind}", map(label, table["band"])
            ),
            yaxis=style.axis(
                axis_title(evaluation, "Predicted change"),
                range=style.padded_range(changes, 0.35, reach),
                showgrid=False,
            ),
        ),
        lambda: inert(table),
    )
