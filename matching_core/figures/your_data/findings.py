"""What a user's history shows: the gain, its drivers, current practice, and how providers differ."""

import numpy as np
import pandas as pd

from matching_core._utils.vocabulary import capital
from matching_core.empirical import Evaluation
from matching_core.empirical.wording import findings as wording
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.labels import for_plot
from matching_core.figures.your_data.text import axis_title, inert, label, named_axis, ratio_colours

_MOST_DRIVERS = 5
_MOST_PROVIDERS = 60


def gain_chart(evaluation: Evaluation, height: int = 250) -> Chart:
    """The held-out estimate and its interval, against the baseline at zero."""
    gain, scale = evaluation.gain, wording.scale(evaluation)
    values = [gain.low, gain.estimate, gain.high]
    low, estimate, high = (scale * value for value in values)
    texts = [wording.amount(evaluation, value) for value in values]
    colour = style.LEARNED if evaluation.gain_shown else style.RANDOM
    reservation = wording.reservation(evaluation)
    return Chart(
        "held-out-gain",
        f"95% interval{reservation}: {texts[0]} to {texts[2]}{wording.unit(evaluation)}",
        f"The estimate as a dot and its 95% interval as a line, beside {evaluation.baseline_name} at zero.",
        figure(
            [
                style.line("95% interval", [low, high], [0, 0], colour, width=6, hoverinfo="x"),
                style.dots([estimate], [0], colour, size=22, hoverinfo="x"),
            ],
            height,
            xaxis=style.axis(
                axis_title(evaluation, f"Gain in {label(evaluation.outcome.name)}"),
                range=[min(low, 0) - (room := 0.2 * (max(high, 0) - min(low, 0)) or 1), max(high, 0) + room],
                zeroline=False,
            ),
            yaxis=style.axis(range=[-1, 1], visible=False),
            shapes=[style.rule(x=0)],
            annotations=[
                style.note(evaluation.baseline_name.capitalize(), 0, 1, yref="paper", yanchor="bottom"),
                style.note(f"<b>{texts[1]}</b>", estimate, 0, yshift=30, font={"size": 20}),
                style.note(texts[0], low, 0, yshift=-22, xanchor="right", xshift=8),
                style.note(texts[2], high, 0, yshift=-22, xanchor="left", xshift=-8),
            ],
            showlegend=False,
        ),
        lambda: pd.DataFrame([values], columns=["low", "estimate", "high"]),
    )


def drivers_chart(evaluation: Evaluation, height: int = 250) -> Chart:
    drivers = evaluation.drivers[:_MOST_DRIVERS]
    shares = [100 * driver.share for driver in drivers]
    colour = style.LEARNED if evaluation.gain_shown else style.RANDOM
    bars = style.bars(
        list(range(len(drivers))), shares, colour, [f"{x:.0f}%" for x in shares], horizontal=True
    )
    hover = [f"Best pairing: {label(wording.pairing(driver), 120)}" for driver in drivers]
    labels = (f"{label(x.person_feature)}<br>× {label(x.provider_feature)}" for x in drivers)
    return Chart(
        "drivers",
        wording.drivers(evaluation),
        "Bars of each pair of features' share in what the model thinks a match changes.",
        figure(
            [bars | {"hovertext": hover, "hovertemplate": "%{hovertext}<extra></extra>"}],
            height,
            xaxis=style.axis(
                "Share of the model's match effects",
                range=style.padded_range([0, *shares], 0.25),
                ticksuffix="%",
            ),
            yaxis=named_axis(None, labels, range=[max(len(drivers), 3) - 0.5, -0.5]),
            margin={"l": 8, "r": 12, "t": 8, "b": 8},
        ),
        lambda: inert(
            pd.DataFrame(
                [(x.person_feature, x.provider_feature, x.share, *x.suits) for x in evaluation.drivers],
                columns=[
                    "person_feature",
                    "provider_feature",
                    "share",
                    "best_for_person",
                    "best_for_provider",
                ],
            )
        ),
    )


def practice_chart(evaluation: Evaluation, height: int = 280) -> Chart:
    sorting = evaluation.sorting
    assert sorting is not None
    (person, provider), words, labels = sorting.pairs[0], evaluation.words, for_plot(evaluation.words)
    columns = [label(band) for band in sorting.provider_bands]
    trace = {
        "type": "heatmap",
        "z": sorting.ratios.astype(np.float32),
        "text": [columns] * len(sorting.person_bands),
        "coloraxis": "coloraxis",
        "hovertemplate": "%{text}<br>%{z:.1f}× as often as by chance<extra></extra>",
        "xgap": 2,
        "ygap": 2,
        **({"texttemplate": "%{z:.1f}×"} if len(columns) <= 9 else {}),
    }
    return Chart(
        "your-practice",
        f"Current practice sorts “{person}” by “{provider}”",
        words.fill(
            "A heatmap of how often each kind of {person} met each kind of {provider}, against chance."
        ),
        figure(
            [trace],
            height,
            coloraxis=ratio_colours("random"),
            xaxis=named_axis(f"{capital(labels.providers)} by {label(provider)}", columns),
            yaxis=named_axis(
                f"{capital(labels.people)} by {label(person)}", map(label, sorting.person_bands)
            ),
        ),
        lambda: inert(
            pd.DataFrame(
                {
                    "people": np.repeat(sorting.person_bands, len(columns)),
                    "providers": sorting.provider_bands * len(sorting.person_bands),
                    "times_as_often_as_by_chance": sorting.ratios.ravel(),
                }
            )
        ),
    )


def averages_chart(evaluation: Evaluation, height: int = 280) -> Chart:
    """Each provider against the others. Of very many, an even sample from best to worst."""
    averages, scale = evaluation.averages, wording.scale(evaluation)
    assert averages is not None
    count = len(averages.table)
    shown = averages.table.iloc[np.linspace(0, count - 1, min(count, _MOST_PROVIDERS)).round().astype(int)]
    names = [label(who, 14) for who in shown["provider"]]
    low, middle, high = (scale * shown[name].to_numpy() for name in ("low", "advantage", "high"))
    colour = style.LEARNED if averages.differ else style.RANDOM
    hover = [
        f"{name}: {wording.size(evaluation, value, sign=True)}, from {matches:,} matches"
        for name, value, matches in zip(names, shown["advantage"], shown["matches"], strict=True)
    ]
    error_bars = {"array": (high - low) / 2, "color": colour, "thickness": 1.5, "width": 0}
    providers = for_plot(evaluation.words).providers
    title = capital(providers) if count == len(shown) else f"{len(shown)} of {count:,} {providers}"
    return Chart(
        "provider-averages",
        wording.averages(evaluation),
        evaluation.words.fill(
            "Each {provider}'s result against the others', for alike {people}, with its 95% interval."
        ),
        figure(
            [
                style.dots(
                    np.arange(len(shown)),
                    middle,
                    colour,
                    size=7 if count > 12 else 14,
                    error_y=error_bars,
                    hovertext=hover,
                    hoverinfo="text",
                )
            ],
            height,
            xaxis=named_axis(
                f"{title}, best first, with 95% intervals", names, range=[-0.7, len(shown) - 0.3]
            ),
            yaxis=style.axis(axis_title(evaluation, "Better than the others"), zeroline=False),
            shapes=[style.rule(y=0)],
        ),
        lambda: inert(averages.table),
    )
