"""What each cleaning step does to one stock."""

import streamlit as st

from efficiency.analysis import filter_effects
from efficiency.errors import NotEnoughDataError
from efficiency.present.charts import filters
from efficiency.present.page_tables import loss_table, model_table, tick_table
from efficiency.ui import controls, router, show, yardsticks
from efficiency.ui.later import later
from efficiency.ui.server import BENCH

view = router.enter()
st.title("What is cleaned away before the test", anchor=False)
stock, window = controls.stock_and_window(view)
if not stock.moves:
    raise NotEnoughDataError("The filters have nothing to work on. Choose another stock.")
ticker, simulated = stock.ticker, view.simulated
filtered = view.filtered(ticker)
steps = filtered.grid.spans(view.period)[window.label]
losses = filter_effects.rows_lost(filtered)

left, right = st.columns(2, gap="large")
with left:
    show.chart(filters.losses_chart(losses, simulated), "bars-lost")
with right:
    rates = view.derived(
        ticker, ("steps", window.label), lambda each: filter_effects.entropy_by_step(each, steps)
    )
    show.chart(filters.entropy_steps_chart(rates, window.label, simulated), "entropy-by-step")

left, right = st.columns(2, gap="large")
with left:
    show.chart(filters.intraday_chart(filtered.prepared, simulated), "daily-rhythm")
with right:
    zeros = filter_effects.zeros_by_window(filtered, view.period)
    chosen = [zeros[each.label] for each in stock.windows]
    show.chart(filters.zeros_chart(chosen, filtered.volatility.stale, simulated), "zeros")

left, right = st.columns(2, gap="large")
with left:
    stretch = view.derived(
        ticker,
        ("sigma", window.label),
        lambda each: filter_effects.sigma_stretch(each, steps, view.settings),
    )
    show.chart(filters.sigma_chart(stretch, simulated), "volatility")
with right:
    with show.progress("Trying other α") as progress:
        fits = BENCH.best_alphas(view.stocks([ticker]), view.settings, progress)
    for fit in fits:
        show.chart(filters.error_chart(fit, stock.alpha, simulated), "error-by-alpha")

later(lambda: yardsticks.alpha_curve(view, [stock]))

left, right = st.columns(2, gap="large")
with left:
    part = filtered.window("", filtered.grid.between(*view.months))
    before, after = view.derived(
        ticker,
        ("autocorrelation", view.months),
        lambda _: tuple(map(filter_effects.autocorrelation, (part.standardized, part.residuals))),
    )
    show.chart(filters.autocorrelation_chart(before, after, simulated), "autocorrelation")
with right:
    show.heading(
        "The ARMA model of each year",
        "It forecasts a move from the last few (P) and from their surprises (Q). Only what it "
        "cannot forecast is tested.",
    )
    show.table(model_table(stock), "arma-models")
    show.notes(stock.notes)

numbers = show.folded("Bars lost and ticks in numbers", "filters")
if numbers.open:
    with numbers:
        show.table(loss_table(losses), "bars-lost")
        show.table(tick_table(filtered.prepared.ticks), "ticks")
