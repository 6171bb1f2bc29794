"""The forecast, over the held-out test that is its evidence."""

import pandas as pd

from matching_core.empirical import Evaluation
from matching_core.empirical.wording import findings as wording
from matching_core.empirical.wording import forecast as forecast_wording
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.your_data.text import axis_title, label, named_axis
from matching_core.welfare.held_out import Forecast


def forecast_chart(evaluation: Evaluation, forecast: Forecast, height: int = 250) -> Chart:
    gain, scale = evaluation.gain, wording.scale(evaluation)
    rows = [(forecast.low, forecast.estimate, forecast.high), (gain.low, gain.estimate, gain.high)]
    (low, estimate, high), (test_low, tested, test_high) = ([scale * value for value in row] for row in rows)
    texts = forecast_wording.figures(evaluation, forecast)
    test_texts = [wording.amount(evaluation, value) for value in rows[1]]
    test_name = "Test of a<br>gentler plan" if wording.is_gentler(evaluation) else "Held-out<br>test"
    left, right = min(low, test_low, 0), max(high, test_high, 0)
    room = 0.15 * (right - left)
    return Chart(
        "forecast",
        "Matches that the model never saw confirm a gain",
        f"The forecast is {texts[0]}, with a range of {texts[1]} to {texts[2]}. The held-out test gave "
        f"{test_texts[1]}, with a 95% interval of {test_texts[0]} to {test_texts[2]}.",
        figure(
            [
                style.line("Range", [low, high], [0, 0], style.LEARNED, width=6, hoverinfo="x"),
                style.dots([estimate], [0], style.LEARNED, size=22, hoverinfo="x"),
                style.line("95% interval", [test_low, test_high], [1, 1], style.RANDOM, hoverinfo="x"),
                style.dots([tested], [1], style.RANDOM, hoverinfo="x"),
            ],
            height,
            xaxis=style.axis(
                axis_title(evaluation, f"Gain in {label(evaluation.outcome.name)}"),
                range=[left - room, right + room],
                zeroline=False,
            ),
            yaxis=named_axis(None, ["Forecast", test_name], range=[1.6, -0.8]),
            shapes=[style.rule(x=0)],
            annotations=[
                style.note(evaluation.baseline_name.capitalize(), 0, 1, yref="paper", yanchor="bottom"),
                style.note(f"<b>{texts[0]}</b>", estimate, 0, yshift=28, font={"size": 20}),
                style.note(texts[1], low, 0, yshift=-18),
                style.note(texts[2], high, 0, yshift=-18),
                style.note(test_texts[1], tested, 1, yshift=-18),
            ],
            showlegend=False,
        ),
        lambda: pd.DataFrame(
            [("forecast", *rows[0]), ("held-out test", *rows[1])],
            columns=["figure", "low", "estimate", "high"],
        ),
    )
