"""Who is being matched, and how a pair's chance of success depends on both."""

from dataclasses import replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats
from matching_core._utils.vocabulary import JOB_WORDS, Words
from matching_core._utils.words import signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.heatmaps import colour_axis, levels
from matching_core.figures.labels import for_plot
from matching_core.markets import LogisticMarket, Market
from matching_core.simulation.ranking import Ranking

X_TITLE = "{Person}'s {prospects} (x)"
"""To be filled in by `Words.fill`."""

OTHER_GAMMAS = (-0.1, 0.0, 0.1, 0.2)

TALLEST = (8.0, 2.0)
"""Each side's density runs off the chart above this. Room for a spike would flatten every other shape."""


def _grids(market: Market, points: int) -> tuple[Floats, Floats]:
    """Even grids over the middle 99% of each side."""
    x, w = market.quantiles(np.array([0.005, 0.995]))
    return np.linspace(x[0], x[1], points), np.linspace(w[0], w[1], points)


def _higher_w_is_better(market: Market) -> bool:
    return Ranking.of(market.cost(*market.roster(100))).higher_w_is_better


def _w_title(market: Market) -> str:
    """To be filled in by `Words.fill`."""
    return "{Provider}'s effectiveness (w)" if _higher_w_is_better(market) else "{Provider}'s type (w)"


def marginal_chart(market: Market, side: int, words: Words = JOB_WORDS) -> Chart:
    """The distribution of people (`side` 0) or of providers (1)."""
    grids = _grids(market, 120)
    if market.has_adjustable_populations:
        # A fixed frame lets the eye see the distribution move.
        grids = np.linspace(0.002, 0.998, 250), np.union1d(grids[1], np.linspace(-5, 5, 101))
    values, density = grids[side], market.densities(*grids)[side]
    name, who, symbol, title = (
        ("job-seekers", words.people, "x", X_TITLE),
        ("caseworkers", words.providers, "w", _w_title(market)),
    )[side]
    frame = [0.0, 1.0] if market.has_adjustable_populations and side == 0 else [values[0], values[-1]]
    low, high = (f"{end:.2f}".replace("-", "−") for end in market.quantiles(np.array([0.1, 0.9]))[side])
    area = style.line("Density", values, density, style.RANDOM, fill="tozeroy", hoverinfo="x")
    return Chart(
        name,
        f"Eight in ten {who} have {symbol} between {low} and {high}",
        f"The density of {who} over {symbol}.",
        figure(
            [area],
            150,
            xaxis=style.axis(for_plot(words).fill(title), range=frame, zeroline=False),
            yaxis=style.axis("Density", range=[0, 1.08 * min(density.max(), TALLEST[side])]),
        ),
        lambda: pd.DataFrame({symbol: values, "density": density}),
    )


def surface_chart(market: Market, height: int = 340, words: Words = JOB_WORDS) -> Chart:
    x, w = _grids(market, 60)
    chance = 100 * (1 - market.cost(x, w))
    surface = {
        "type": "contour",
        **{"x": x, "y": w, "z": np.ascontiguousarray(chance.T, dtype=np.float32)},
        "coloraxis": "coloraxis",
        **{"autocontour": False, "contours": levels(chance.min(), chance.max()) | {"coloring": "fill"}},
        "line": {"color": style.CONTOUR, "width": 0.7},
        "hovertemplate": "x = %{x:.2f}, w = %{y:.2f}: %{z:.1f}%<extra></extra>",
    }
    return Chart(
        "job-finding-surface",
        f"A pair's chance of {words.success} runs from {chance.min():.0f}% to {chance.max():.0f}%",
        words.fill("A contour map of the share who {succeed}, by {person} and {provider}."),
        figure(
            [surface],
            height,
            xaxis=style.axis(for_plot(words).fill(X_TITLE), range=[x[0], x[-1]], zeroline=False),
            yaxis=style.axis(for_plot(words).fill(_w_title(market)), range=[w[0], w[-1]], zeroline=False),
            coloraxis=colour_axis(
                style.CHANCE_SCALE, chance.min(), chance.max(), f"Chance of {words.success}", ticksuffix="%"
            ),
        ),
        lambda: pd.DataFrame(
            {"x": np.repeat(x, w.size), "w": np.tile(w, x.size), "chance_pct": chance.ravel()}
        ),
    )


def _effect_finding(market: Market, x: Floats, added: Floats, words: Words) -> str:
    """A provider with a higher w is called better only where they are, and mostly add."""
    least, most = signed(added.min(), 1), signed(added.max(), 1)
    if not _higher_w_is_better(market) or added.max() < -added.min():
        return f"A higher w changes the chance by {least} to {most} points"
    if np.ptp(added) < 0.01:
        return f"A better {words.provider} adds the same for everyone: {most} points"
    return f"A better {words.provider} matters most at x = {x[added.argmax()]:.2f}: {most} points"


def effect_chart(market: Market, height: int = 340, words: Words = JOB_WORDS) -> Chart:
    """What a provider at w = 1 adds over one at w = 0, by person; for other gammas too."""
    x = _grids(market, 80)[0]

    def effect(of: Market) -> Floats:
        return 100 * (of.chance(x, np.ones_like(x)) - of.chance(x, np.zeros_like(x)))

    own, others, name = effect(market), {}, "This market"
    if isinstance(market, LogisticMarket):
        name = f"γ = {market.gamma:g}".replace("-", "−")
        others = {
            f"γ = {gamma:g}".replace("-", "−"): effect(replace(market, gamma=gamma))
            for gamma in OTHER_GAMMAS
            if gamma != market.gamma and 0 < replace(market, gamma=gamma).four_chances[1, 1] < 1
        }
    hover = "x = %{x:.2f}: %{y:+.1f} points"
    traces = [
        style.line(label, x, y, style.RANDOM, width=1.2, hovertemplate=hover) for label, y in others.items()
    ]
    curves = others | {name: own}
    # A grey curve goes without its label where that would lie on the current one's.
    spread = np.ptp([curve[-1] for curve in curves.values()])
    labels = [
        style.note(f"<b>{label}</b>" if y is own else label, x[-1], y[-1], xanchor="left")
        for label, y in curves.items()
        if others and (y is own or abs(y[-1] - own[-1]) > spread / 14)
    ]
    return Chart(
        "caseworker-effect",
        _effect_finding(market, x, own, words),
        words.fill(
            "The change in the share who {succeed} when their {provider} is at w = 1 and not 0, by x."
        ),
        figure(
            [*traces, style.line(name, x, own, style.BEST, width=4, hovertemplate=hover)],
            height,
            # The labels stand to the right of their curves.
            xaxis=style.axis(
                for_plot(words).fill(X_TITLE),
                range=[x[0], x[-1] + (0.2 * np.ptp(x) if labels else 0)],
                zeroline=False,
            ),
            yaxis=style.axis(
                "Points added (w: 0 → 1)",
                range=style.padded_range(np.ravel([*curves.values()]), 0.06),
            ),
            annotations=labels,
            showlegend=False,
        ),
        lambda: pd.DataFrame({"x": x, **curves}).assign(unit="points"),
    )
