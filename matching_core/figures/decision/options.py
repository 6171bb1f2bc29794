"""Why matching can gain at all, and what each policy gains."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats
from matching_core._utils.vocabulary import JOB_WORDS, Words
from matching_core._utils.words import signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.decision.whiskers import Whiskers
from matching_core.figures.labels import for_plot
from matching_core.markets import LogisticMarket
from matching_core.simulation.decision.policies import Option
from matching_core.simulation.decision.wording import staff_headline
from matching_core.simulation.results import Results

_COLOURS = {"learned": style.LEARNED, "tuned": style.LEARNED, "capped": style.LEARNED, "best": style.BEST}
_SECOND_PANEL = 2.3
"""Where the second pairing begins. The two people of a pairing stand 1 apart."""

_LONGEST_AT_A_DOT = 16
"""Characters of a typed term. Longer ones would run into the next dot's."""


def options_chart(
    options: Mapping[str, Option], title: str, height: int = 270, *, name: str = "gain-by-option"
) -> Chart:
    """Each option's mean gain, with a line from its worst history to its best."""
    shown = list(options.values())
    labels, gains = [option.policy.label for option in shown], [100 * option.mean for option in shown]
    colours, texts = [_COLOURS.get(key, style.PLAN) for key in options], [signed(gain) for gain in gains]
    whiskers = Whiskers.of(
        style.bars(labels, gains, colours, texts, horizontal=True),
        low=[100 * option.least for option in shown],
        high=[100 * option.most for option in shown],
    )
    return Chart(
        name,
        title,
        "Bars of each policy's mean gain in points, with lines from its worst history to its best: "
        + "; ".join(map(" ".join, zip(labels, texts, strict=True))),
        figure(
            [whiskers.bars],
            height,
            xaxis=whiskers.axis(f"Gain over {shown[0].scenario.baseline_words.name} (points)", 0.3),
            yaxis=style.axis(showgrid=False, autorange="reversed"),
            annotations=whiskers.labels,
        ),
        lambda: pd.DataFrame(option.figures for option in shown),
    )


def _two_by_two(results: Results) -> tuple[Floats, tuple[str, str]]:
    """The chances of two typical people, in rows, with two providers; and what to call those two."""
    market = results.market
    if isinstance(market, LogisticMarket):
        return market.four_chances, ("Average", "Good")
    quartiles = market.quantiles(np.array([0.25, 0.75]))
    return 1 - market.cost(*quartiles), ("Low-rated", "High-rated")


def idea_chart(results: Results, height: int = 250) -> Chart:
    """Two people and two providers, paired both ways, the better way on the right."""
    (chances, providers), words = _two_by_two(results), results.words
    labels = for_plot(words, _LONGEST_AT_A_DOT)
    worse, better = _worse_and_better(chances)
    low, high = (_rate(chances[(0, 1), partners].mean()) for partners in (worse, better))
    these = f"For these two {words.plain_people}"
    title = f"{these}, a swap lifts the average chance of {words.success} from {low} to {high}"
    colour = style.LEARNED
    if low == high:
        title, colour = f"{these} a swap changes nothing: {high} either way", style.RANDOM
    traces = [
        *_pairing(0, chances, worse, providers, style.RANDOM, labels),
        *_pairing(_SECOND_PANEL, chances, better, providers, colour, labels),
    ]
    totals = [
        style.note(f"<b>{rate} on average</b>", left + 0.5, 2, font={"size": 18})
        for left, rate in ((0, low), (_SECOND_PANEL, high))
    ]
    return Chart(
        "the-idea",
        title,
        words.fill(
            "Two {people} joined to two {providers}, one way and then the other, with their chances of "
            "{success}.{meaning}"
        ),
        figure(
            traces,
            height,
            xaxis=style.axis(visible=False, range=[-0.5, _SECOND_PANEL + 1.5], zeroline=False),
            yaxis=style.axis(visible=False, range=[-0.5, 2.2], zeroline=False),
            annotations=totals,
            showlegend=False,
        ),
        lambda: pd.DataFrame(100 * chances, _two_people(words), list(providers)).reset_index(
            names="job_seeker"
        ),
    )


def one_pairing_chart(results: Results, *, is_swapped: bool) -> Chart:
    """One half of `idea_chart`: the worse pairing, or the better one that a swap makes of it."""
    (chances, providers), words, both = _two_by_two(results), results.words, idea_chart(results)
    worse, better = _worse_and_better(chances)
    partners = better if is_swapped else worse
    rate = _rate(chances[(0, 1), partners].mean())
    colour = style.LEARNED if is_swapped else style.RANDOM
    question = words.fill("Two {people}, two {providers}. Does it matter who goes with whom?")
    return Chart(
        both.name,
        both.title if is_swapped else question,
        words.fill("Two {people} joined to two {providers}, with their chances of {success}.{meaning}"),
        figure(
            _pairing(0, chances, partners, providers, colour, for_plot(words, _LONGEST_AT_A_DOT)),
            xaxis=style.axis(visible=False, range=[-0.6, 1.6], zeroline=False),
            yaxis=style.axis(visible=False, range=[-0.5, 2.1], zeroline=False),
            annotations=[
                style.note(
                    f"<b>{rate}</b> chance of {for_plot(words).success}<br>on average",
                    0.5,
                    1.85,
                    font={"size": 22},
                ),
            ],
            font={"size": 17},
            showlegend=False,
        ),
        both.table,
    )


def _worse_and_better(chances: Floats) -> list[tuple[int, int]]:
    """The two ways to pair two people, each as their providers."""
    return sorted([(1, 0), (0, 1)], key=lambda partners: round(chances[(0, 1), partners].mean(), 9))


def _two_people(words: Words) -> list[str]:
    return [words.weaker_label, words.stronger_label]


def _rate(chance: float) -> str:
    return f"{round(100 * chance, 1):g}%"


def _pairing(
    left: float,
    chances: Floats,
    partners: tuple[int, int],
    providers: tuple[str, str],
    colour: str,
    labels: Words,
) -> list[style.Layout]:
    """People stand in the upper row, and providers in the lower."""
    places, labelled = [left, left + 1], {"mode": "markers+text", "hoverinfo": "skip", "cliponaxis": False}
    people = [
        f"{name}<br>{_rate(chances[person, partners[person]])}"
        for person, name in enumerate(_two_people(labels))
    ]
    staff = [f"{name}<br>{labels.provider}" for name in providers]
    # A line stops short of its two dots, since a deck may draw lines over them.
    ends = np.array([0.12, 0.88])
    links = [
        style.line("Match", left + person + ends * (partner - person), 1 - ends, colour, hoverinfo="skip")
        for person, partner in enumerate(partners)
    ]
    return [
        *links,
        style.dots(
            places, [1, 1], style.LEARNED, size=26, text=people, textposition="top center", **labelled
        ),
        style.dots(places, [0, 0], style.BEST, size=26, text=staff, textposition="bottom center", **labelled),
    ]


def staff_chart(option: Option, height: int = 280, words: Words = JOB_WORDS) -> Chart:
    """The success rate of each fifth of providers: today, and on average under the policy."""
    names = ["Weakest", "2nd", "3rd", "4th", "Strongest"]
    rates = {
        option.scenario.baseline_words.manner.capitalize(): 100 * option.own.fifths.success_before,
        option.policy.label: 100 * option.success_by_fifth,
    }
    traces = [
        style.bars(names, values, colour, [f"{value:.0f}%" for value in values])
        | {"name": name, "showlegend": True}
        for (name, values), colour in zip(rates.items(), (style.RANDOM, style.LEARNED), strict=True)
    ]
    labels = for_plot(words)
    return Chart(
        "staff-results",
        staff_headline(option, words),
        f"Bars of the share of {words.clients} who {words.succeed} for each fifth of {words.providers}, "
        "today and under the policy.",
        figure(
            traces,
            height,
            xaxis=style.axis(f"Fifth of {labels.providers}", showgrid=False),
            yaxis=style.bar_axis(f"Share who {labels.succeed}", np.ravel([*rates.values()]), ticksuffix="%"),
        ),
        lambda: pd.DataFrame({"fifth": names, **rates}),
    )
