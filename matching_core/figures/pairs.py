"""People and providers in two rows, joined as one draw pairs them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from matching_core._utils.vocabulary import Words, capital
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.labels import for_plot
from matching_core.figures.style import Layout
from matching_core.simulation.pairs import Pairs
from matching_core.simulation.ranking import Ranking
from matching_core.simulation.results import Results

TOP, BOTTOM = 1.0, 0.0
"""The heights of the people's row and of the providers'."""

GAIN_EDGES = (-5, -1, 1, 5)
GAIN_BANDS = (
    ("Loses 5+ points", style.LOSS, 3.5),
    ("1–5", style.SMALL_LOSS, 2),
    ("Little change", style.RANDOM, 1.2),
    ("1–5", style.SMALL_GAIN, 2),
    ("Gains 5+", style.LEARNED, 3.5),
)
"""A label, a colour and a width for each span between the edges. Being fixed, a colour keeps its meaning."""

HINT = "Click any {person} to see their chance of each {provider}."

WIDEST_HALO = 76
"""In pixels, around a provider whom the picked person is sure to get."""


def pairs_chart(results: Results, height: int = 420) -> Chart:
    pairs, words, labels = Pairs.of(results), results.words, for_plot(results.words)
    size, gains = len(pairs.partners), 100 * pairs.gains
    bands = np.digitize(gains, GAIN_EDGES)
    gaining, losing = int(np.sum(gains >= GAIN_EDGES[2])), int(np.sum(gains < GAIN_EDGES[1]))
    key = style.key([("●", colour, label) for label, colour, _ in GAIN_BANDS])
    return Chart(
        "pairs",
        f"One draw of {size} pairs: {_count(gaining, 'gain')} a point or more, "
        f"{_count(losing, 'lose')} as much",
        words.fill("{People} and {providers} in two ranked rows, with a line for each pair. ")
        + _shape(pairs, results.ranking, words),
        figure(
            [
                *(_lines(pairs, bands, band) for band in range(len(GAIN_BANDS))),
                *_picked_person(size),
                _providers(size),
                _people(pairs, bands, labels),
            ],
            height,
            xaxis={"range": [0.2, size + 0.8], "visible": False, "fixedrange": True},
            yaxis={"range": [BOTTOM - 0.06, TOP + 0.06], "visible": False, "fixedrange": True},
            annotations=[
                style.note(key, 0.5, TOP, xref="paper", yshift=46),
                _footnote(labels.fill(HINT), name="hint"),
                _footnote(" ", name="story"),
                *_row_labels(capital(labels.people), *_people_ends(results.ranking, words), TOP, 21),
                *_row_labels(capital(labels.providers), *_provider_ends(results.ranking), BOTTOM, -39),
            ],
            showlegend=False,
            margin={"l": 4, "r": 4, "t": 46, "b": 80, "pad": 0},
        ),
        lambda: _table(pairs),
    )


def still_pairs_chart(results: Results, height: int = 330) -> Chart:
    """The same for paper and slides, where nobody can be picked and nothing may lie outside the plot."""
    pairs, words = Pairs.of(results), results.words
    labels, size = for_plot(words), len(pairs.partners)
    bands = np.digitize(100 * pairs.gains, GAIN_EDGES)
    rows = [
        style.dots(list(range(1, size + 1)), [row] * size, style.RANDOM, hoverinfo="skip")
        for row in (TOP, BOTTOM)
    ]
    still = figure(
        [*(_lines(pairs, bands, band) for band in np.unique(bands).tolist()), *rows],
        height,
        xaxis={"range": [0.2, size + 0.8], "visible": False, "fixedrange": True},
        yaxis={"range": [BOTTOM - 0.25, TOP + 0.25], "visible": False, "fixedrange": True},
        annotations=[
            *_row_labels(capital(labels.people), *_people_ends(results.ranking, words), TOP + 0.15, 0),
            *_row_labels(capital(labels.providers), *_provider_ends(results.ranking), BOTTOM - 0.15, 0),
        ],
        showlegend=True,
    )
    return replace(pairs_chart(results), name="rows-of-people", figure=still)


def _count(people: int, verb: str) -> str:
    """
    >>> _count(0, "lose"), _count(1, "gain"), _count(8, "gain")
    ('none loses', '1 gains', '8 gain')
    """
    return f"{people} {verb}" if people > 1 else f"{people or 'none'} {verb}s"


def _people_ends(ranking: Ranking, words: Words) -> tuple[str, str]:
    """Labels for the row's two ends. Its name stands between them, so they do not repeat a typed noun."""
    if not ranking.higher_x_is_better:
        return "← lower x", "higher x →"
    return ("← weaker", "stronger →") if words.are_typed else (f"← {words.weaker}", f"{words.stronger} →")


def _provider_ends(ranking: Ranking) -> tuple[str, str]:
    return ("← weaker", "stronger →") if ranking.higher_w_is_better else ("← lower w", "higher w →")


def _shape(pairs: Pairs, ranking: Ranking, words: Words) -> str:
    if abs(pairs.order) <= 0.5:
        return "The lines are tangled, in no simple order."
    course = "run side by side" if pairs.order > 0 else "cross in the middle"
    whom = ranking.people_at(pairs.order, words)
    return f"The lines mostly {course}: {ranking.top_providers(words)} get {whom}."


def _lines(pairs: Pairs, bands: np.ndarray, band: int) -> Layout:
    """One trace for all the lines of a band, with gaps between them."""
    label, colour, width = GAIN_BANDS[band]
    x: list[float | None] = []
    y: list[float | None] = []
    for person in np.flatnonzero(bands == band).tolist():
        x += [person + 1, int(pairs.partners[person]) + 1, None]
        y += [TOP, BOTTOM, None]
    return style.line(label, x, y, colour, width=width, hoverinfo="skip")


def _people(pairs: Pairs, bands: np.ndarray, labels: Words) -> Layout:
    """Each dot carries what `player.js` shows when it is picked: a story, the partner, and the chances."""
    size, partners = len(pairs.partners), pairs.partners + 1
    among = "" if pairs.is_whole_roster else f" of these {size}"
    stories = [
        f"<b>{capital(labels.person)} {person + 1}</b>{among} drew number {partners[person]}."
        f"<br>{capital(labels.unit)} chance: {pairs.before[person]:.0%} → {pairs.after[person]:.0%}. "
        "Circles: each pair's chance, in %."
        for person in range(size)
    ]
    return style.dots(
        list(range(1, size + 1)),
        [TOP] * size,
        [GAIN_BANDS[band][1] for band in bands],
        size=15,
        meta="people",
        hovertext=stories,
        customdata=np.column_stack([partners, np.rint(100 * pairs.chances).astype(int)]).tolist(),
        hoverinfo="none",  # A label would cover the neighbours. With "skip" there would be no click.
    )


def _providers(size: int) -> Layout:
    row = style.dots(list(range(1, size + 1)), [BOTTOM] * size, style.RANDOM, size=9)
    row["marker"]["symbol"] = "square"
    return row | {"meta": "providers", "hoverinfo": "skip"}


def _picked_person(size: int) -> list[Layout]:
    """Empty until someone is picked: their chance of each provider, drawn and written, and their line."""
    unpicked: Layout = {"hoverinfo": "skip", "showlegend": False, "cliponaxis": False}
    places, row = list(range(1, size + 1)), [BOTTOM] * size
    halos = style.dots(places, row, style.PLAN, meta="chances", **unpicked)
    halos["marker"] |= {
        "size": [0] * size,
        "sizemode": "area",
        "sizeref": 200 / WIDEST_HALO**2,  # Plotly's rule: twice the largest size, over its width squared.
        "opacity": 0.4,
    }
    # These dots are unseen. Their size keeps the numbers clear of the halos.
    numbers = style.dots(places, row, style.CLEAR, size=18, meta="percentages", **unpicked)
    own_line = style.line("Picked", [], [], style.PLAN, width=9, meta="picked", opacity=0.45, **unpicked)
    return [
        halos,
        own_line | {"mode": "lines+markers", "marker": {"size": [26, 0], "color": style.PLAN}},
        numbers | {"mode": "markers+text", "text": [" "] * size, "textposition": "bottom center"},
    ]


def _footnote(text: str, name: str) -> Layout:
    """`player.js` puts the picked person's story in the hint's place."""
    return style.note(text, 0.5, BOTTOM, xref="paper", yanchor="top", yshift=-50, name=name)


def _row_labels(name: str, low: str, high: str, row: float, shift: int) -> list[Layout]:
    places = ((low, 0, "left"), (f"<b>{name}</b>", 0.5, "center"), (high, 1, "right"))
    return [
        style.note(text, x, row, xref="paper", xanchor=anchor, yshift=shift) for text, x, anchor in places
    ]


def _table(pairs: Pairs) -> pd.DataFrame:
    numbers = np.arange(1, len(pairs.partners) + 1)
    drawn = {
        "job_seeker": numbers,
        "caseworker": pairs.partners + 1,
        "job_chance_before_pct": 100 * pairs.before,
        "job_chance_after_pct": 100 * pairs.after,
    }
    chances = {f"chance_of_caseworker_{number}_pct": 100 * pairs.chances[:, number - 1] for number in numbers}
    return pd.DataFrame(drawn | chances).assign(roster_size=len(numbers))
