"""Build a market whose truth is known, and see whether the tests get it right."""

from dataclasses import replace
from functools import partial

import streamlit as st

from efficiency.analysis.paper.hidden_pattern import hidden_pattern
from efficiency.analysis.tables import window_table
from efficiency.present import lab
from efficiency.present.entropy.timeline import timeline
from efficiency.present.notes import in_words
from efficiency.prices.simulated import VolatilityModel
from efficiency.ui import router
from efficiency.ui.drawing import show
from efficiency.ui.host.server import ENGINE
from efficiency.ui.link import params, widgets
from efficiency.ui.markets.lab import SUBJECT, chosen

SLIDERS = (
    (
        "Staleness",
        params.LAB_STALENESS,
        5,
        "%d%%",
        "The share of minutes that repeat the last price.",
    ),
    ("Tick", params.LAB_TICK, 0.05, "%.2f σ", "The smallest price step, against a usual move σ."),
    ("Bounce", params.LAB_BOUNCE, 1, "%d ticks", "The gap between buying and selling prices."),
    (
        "Planted pattern",
        params.LAB_PATTERN,
        5,
        "%d%%",
        "The share of minutes whose direction follows from the two before. At 0 nobody can "
        "foretell a move from this stock's past.",
    ),
    (
        "Lag",
        params.LAB_LAG,
        5,
        "%d%%",
        "The share of the market's move that reaches this stock only over the next minutes.",
    ),
)

view = router.enter()
setup = chosen(view.settings)
show.name_files(SUBJECT)
with show.progress("Simulating a year", show.FIRST_START) as progress:
    progress(0, 1)
    experiment = setup.run()
windows = experiment.results.windows

st.title(lab.headline(windows, setup.model.planted > 0, setup.lag > 0), anchor=False)
knobs, results = st.columns([1, 2.6], gap="large")
with knobs:
    for label, param, step, form, meaning in SLIDERS:
        widgets.slider(label, param.limits, widgets.to(param), step=step, format=form, help=meaning)
    widgets.buttons(
        st.segmented_control,
        "Volatility",
        {kind: kind.upper() for kind in VolatilityModel} | {VolatilityModel.CONSTANT: "Constant"},
        widgets.to(params.LAB_VOLATILITY),
        help="Whether large moves come in short bursts (ARCH), in long storms (GARCH), or neither.",
    )
    widgets.number(
        "Seed",
        params.LAB_SEED.limits,
        widgets.to(params.LAB_SEED),
        help="Another number gives another year of the same market.",
    )
    st.caption("Of the sidebar, only α and the first three advanced settings apply here.")
with results:
    drawn = timeline(experiment.results)
    every_month = partial(window_table, experiment.results, in_words)
    show.chart(replace(drawn, rows=every_month), "lab-timeline")
    show.chart(lab.sigma_chart(experiment), "lab-volatility")

st.header("Why two alphabets?", anchor=False)
hidden = ENGINE.remember("appendix C", hidden_pattern)
series, rates = lab.hidden_series_chart(hidden), lab.hidden_rates_chart(hidden)
show.charts({"hidden-series": series, "hidden-rates": rates}, of=["Simulated Appendix C"])
