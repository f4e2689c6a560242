"""Charts of simulated prices whose truth is known."""

from itertools import compress

import numpy as np
import pandas as pd

from efficiency.analysis.entropy.rates import stretch_rates
from efficiency.analysis.hypotheses import OVERALL, PAPER
from efficiency.analysis.lab import Experiment
from efficiency.analysis.paper.hidden_pattern import EXACT_GAIN, HiddenPattern, exact_entropy
from efficiency.core.plurals import counted
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart
from efficiency.present.filters.effects import sigma_line, steps_axis
from efficiency.present.notes import rate_text

_SIMULATED = style.source_line(simulated=True)
_RETURNS_SHOWN = 60


def sigma_chart(experiment: Experiment) -> Chart:
    lines = [
        sigma_line("True σ", experiment.true_sigma, style.TRUTH, "dot", 2),
        sigma_line("Estimated σ", experiment.estimated_sigma, style.DATA, "solid", 2),
    ]
    axis = {"title": {"text": "Basis points a minute"}, "rangemode": "tozero"}
    return Chart(
        f"Over this year, the volatility estimate was off by {experiment.error:.0%} on average",
        "One day's true size of moves, and what the filters make of it. Move α in the sidebar.",
        style.figure(lines, _SIMULATED, 300, xaxis=steps_axis(experiment.times), yaxis=axis),
        style.columns(
            time=experiment.times,
            true_sigma=experiment.true_sigma,
            estimated_sigma=experiment.estimated_sigma,
        ),
    )


def hidden_series_chart(found: HiddenPattern) -> Chart:
    returns = found.returns[:_RETURNS_SHOWN]
    small = np.abs(returns) < np.abs(found.returns).max()
    kinds = (("Large: random", ~small, style.CHANCE), ("Small: follow a rule", small, style.DATA))
    bars = [
        traces.bars(color, name=name, x=np.flatnonzero(among).tolist(), y=returns[among].tolist())
        | {"hoverinfo": "y", "width": 0.8}
        for name, among, color in kinds
    ]
    return Chart(
        "A pattern that hides in the small moves",
        "The series of the paper's Appendix C. Each small move depends on the last small one, "
        f"and trading on that earns {EXACT_GAIN:.4f} a step in the long run.",
        style.figure(bars, _SIMULATED, 260, barmode="overlay"),
        style.columns(move=returns, follows_rule=small),
    )


def hidden_rates_chart(found: HiddenPattern) -> Chart:
    names, rates = list(found.rates), list(found.rates.values())
    marker = {"size": 12, "color": [style.PAPER_ALARM if r < 1 else style.DATA for r in rates]}
    places = {"x": stretch_rates(rates).tolist(), "y": [*range(len(rates))]}
    rows = [f"{name}<br><b>{rate_text(rate)}</b>" for name, rate in found.rates.items()]
    three, four, _ = ("catch" if rate < 1 else "miss" for rate in rates)
    also = ", but flag the series without it too" if rates[-1] < 1 else ""
    return Chart(
        f"Three symbols {three} it, and four {four} it{also}",
        "Three symbols call every small move “flat”. Four tell them apart, with true entropies "
        f"H₁ = {exact_entropy(4, 1):.3f} and H₂ = {exact_entropy(4, 2):.3f}. But their finding "
        "stays when shuffling destroys the pattern: most of the gap comes from these four symbols "
        "not being equally common.",
        style.figure(
            [traces.scatter("markers", marker=marker, **places)],
            _SIMULATED,
            260,
            xaxis=style.rate_axis(
                rates, most_ticks=5, title={"text": "Efficiency rate (stretched near 1)"}
            ),
            yaxis=style.rows_axis(rows, showgrid=True),
            shapes=[style.level_line("x", 0, style.LEAST_BY_CHANCE)],
        ),
        style.columns(symbols=names, rate=rates),
    )


def headline(windows: pd.DataFrame, planted: bool, lagging: bool) -> str:
    """The Lab's headline. A test is credited only with the months that it could judge."""
    truths = [*compress(["has a pattern", "follows the market late"], [planted, lagging])]
    said = []
    for name, test in (("The verdict", OVERALL), ("the paper's test", PAPER)):
        count = test.tally(windows)
        if not count.judged:
            said.append(f"{name} cannot tell")
        elif truths:
            said.append(f"{name} fires in {count.rejected} of {counted(count.judged, 'month')}")
        else:
            months = counted(count.judged, "month")
            said.append(f"{name} wrongly flags {count.rejected} of {months}")
    return f"This simulated stock {' and '.join(truths) or 'is efficient'}. {', and '.join(said)}."
