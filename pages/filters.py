"""What each cleaning step does to one stock."""

from dataclasses import replace

import streamlit as st

from efficiency.core.errors import NotEnoughDataError
from efficiency.present.caveats import other_notes
from efficiency.present.filters import effects as filters
from efficiency.present.sentences import span_code
from efficiency.ui import router
from efficiency.ui.blocks import controls
from efficiency.ui.drawing import show

view = router.enter()
st.title("What is cleaned away before the test", anchor=False)
stock, window = controls.stock_and_window(view)
if not stock.stocks["moves"].item():
    raise NotEnoughDataError("The filters have nothing to work on. Choose another ticker.")
ticker, label = window["ticker"], window["month"]
simulated, answers, cadence = view.simulated, view.answers, view.settings.cadence
has_arma = cadence.intraday or any(view.settings.arma or ())
totals, steps = answers.detail("filters", [ticker]).iloc[0], answers.detail("steps", [ticker])
steps = steps[steps["month"].isin(stock.windows["month"])]
show.name_files(view.subject(ticker, "whole history"))
of_window, of_months = (view.subject(ticker, s) for s in (label, span_code(view.span)))

left, right = st.columns(2, gap="large")
with left:
    show.chart(filters.losses_chart(totals, simulated, cadence), "bars-by-step")
with right:
    drawn = filters.entropy_steps_chart(steps[steps["month"] == label].iloc[0], simulated)
    show.chart(drawn, "entropy-by-step", of=of_window)

if cadence.intraday:
    left, right = st.columns(2, gap="large")
    with left:
        rhythm = answers.detail("seasonality", [ticker]).iloc[0]
        show.chart(filters.intraday_chart(rhythm, simulated), "daily-rhythm")
else:
    st.caption(
        "Closes have no bad ticks or time of day to remove. Equal moves would pass for a "
        "pattern, so those that rounding made are spread at random by up to a tick."
    )
    right = st.container()
with right:
    show.chart(filters.zeros_chart(steps, totals["stale"], simulated), "zeros", of=of_months)

with show.or_why_not():
    stretch = answers.sigma_stretch(ticker, label)
    show.chart(filters.sigma_chart(stretch, simulated, cadence), "volatility", of=of_window)

left, right = st.columns(2, gap="large")
with left:
    for fit in view.best_alphas([ticker]).to_dict("records"):
        show.chart(filters.error_chart(fit, window["alpha"], simulated), "error-by-alpha")
with right:
    show.later(lambda: controls.alpha_curve(view, stock))

left, right = st.columns([2, 3], gap="large") if has_arma else (st.container(), st.container())
with left:
    show.chart(
        filters.autocorrelation_chart(totals, has_arma, simulated, cadence), "autocorrelation"
    )
with right:
    if has_arma:
        show.heading(
            "The ARMA model of each year",
            "It forecasts a move from the last few (P) and from their surprises (Q). Only what it "
            "cannot forecast is tested.",
        )
        show.table(filters.model_table(answers.detail("models", [ticker])), "arma-models")
    else:
        st.caption("Days get no ARMA step unless asked: it would remove the very links sought.")
    show.notes(other_notes(replace(stock, notes=())))

lost = f"{cadence.bar.capitalize()}s lost"
numbers = show.folded(f"{lost} and ticks in numbers, over the whole history", "filters")
if numbers.open:
    with numbers:
        show.table(filters.loss_table(totals), "bars-lost")
        with show.or_why_not():
            show.table(filters.tick_table(answers.ticks(ticker)), "ticks")
