"""One stock over time, and one month of it in detail."""

from dataclasses import replace
from functools import cache, partial

import streamlit as st

from efficiency.analysis.hypotheses import DIRECTION, LAG, OVERALL
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.twins import MOST_TWINS_SHOWN
from efficiency.present.caveats import other_notes
from efficiency.present.charts.companies import in_full
from efficiency.present.entropy.sentences import beside_own_twins
from efficiency.present.entropy.strategy import payoff_chart, success_chart
from efficiency.present.entropy.timeline import timeline
from efficiency.present.entropy.window import blocks_chart, chance_chart
from efficiency.present.rolling import rolling_chart
from efficiency.present.sentences import span_code, window_name
from efficiency.present.verdict import correlation
from efficiency.present.verdict.sentences import how_little, verdict_answer
from efficiency.ui import router
from efficiency.ui.blocks import controls
from efficiency.ui.drawing import show
from efficiency.ui.link import params, state, widgets
from efficiency.ui.view import null_draws

MOST_COMPARED = 5

view = router.enter()
stock, window = controls.stock_and_window(view)
ticker, label = window["ticker"], window["month"]
period, simulated, cadence = view.period, view.simulated, view.settings.cadence
others = [each for each in view.tickers if each != ticker]
compared = (state.some_of(params.COMPARE, others) or ())[:MOST_COMPARED]
if compared:
    state.keep(params.COMPARE, compared)
fdr = state.get(params.FDR)
shown = view.analysis([ticker, *compared], fdr) if compared or fdr else stock
own = shown.of([ticker])
twinned = cache(partial(view.with_twins, stock, MOST_TWINS_SHOWN))
show.name_files(view.subject(ticker, span_code(view.span)))
of_window = view.subject(ticker, label)

answer = verdict_answer(own)
st.subheader(show.plain(f"Is there a pattern in {ticker}? {answer.figure}"), anchor=False)
st.markdown(show.plain(answer.sentence))
st.caption(show.plain(answer.detail))
if step := state.get(params.STEP):
    with show.or_why_not():
        rolled = view.rolled(ticker, step, MOST_TWINS_SHOWN if state.get(params.PLACEBO) else 0)
        for size in ("autocorrelation", "rate"):
            show.chart(rolling_chart(rolled, size), f"rolling-{size}")
test = {DIRECTION.name: DIRECTION, LAG.name: LAG}.get(state.get(params.TEST_SHOWN), OVERALL)
show.chart(
    correlation.autocorrelation_chart(own, test), "autocorrelation", on_click=controls.select
)
with st.container(horizontal=True, vertical_alignment="center"):
    controls.choose_test(view, paper=False)

overlaid = replace(shown, twins=twinned().twins) if state.get(params.PLACEBO) else shown
chart, closes = st.container(), {}
with show.or_why_not():
    closes = {t: view.answers.closes(t, view.months) for t in shown.windows["ticker"].unique()}
drawn = timeline(overlaid, closes=closes, chosen=label, events=view.catalog.about.events)
with chart:
    show.chart(drawn, "timeline", on_click=controls.select)
with st.container(horizontal=True, vertical_alignment="center"):
    widgets.toggle(
        "Twins",
        widgets.to(params.PLACEBO),
        help="Draw efficient twins with the same tick, price, volatility, staleness and "
        "bounce. Whatever is flagged in a twin is a mistake.",
    )
    if others:
        widgets.several(
            "Compare with",
            others,
            widgets.to(params.COMPARE, shown=compared),
            max_selections=MOST_COMPARED,
            placeholder="Overlay other tickers",
            label_visibility="collapsed",
            width=280,
        )
show.later(lambda: st.info(show.plain(beside_own_twins(twinned())), icon=":material/science:"))

numbers = show.folded(
    f"Every {period} in numbers: rates, commonest patterns and strategy", "months"
)
if numbers.open:
    with numbers:
        controls.every_window(view, shown)
        show.notes(other_notes(replace(stock, notes=())))

company = in_full(ticker, view.catalog.names)
st.header(show.plain(f"{company} in {window_name(label)}"), anchor=False)
controls.verdict_cards(view, own, label)
if not cadence.has_spread:
    st.caption(how_little(view.settings))
controls.require_entropies(view, window)
tests = list(zip(ALPHABETS, null_draws(window, period), strict=True))
for draw, name in ((chance_chart, "entropy"), (blocks_chart, "blocks")):
    row = {f"{name}-{n}-symbols": draw(window, n, draws, simulated) for n, draws in tests}
    show.charts(row, of_window)

if window["trades_filtered"]:
    left, right = st.columns(2, gap="large")
    with left:
        show.chart(success_chart(window, simulated), "strategy", of=of_window)
    with right:
        if (cost := state.get(params.COST)) is None and not cadence.has_spread:
            show.heading("Would it pay?", "Closes show no spread. Give your own cost.")
        else:
            show.chart(payoff_chart(window, cost, simulated), "payoff", of=of_window)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            widgets.number(
                "Your cost per trade (bp)",
                params.COST.limits,
                widgets.to(params.COST),
                placeholder="The spread" if cadence.has_spread else "Such as 5",
                step=0.5,
                width=260,
                help="Fees and spread for buying and selling once, in hundredths of a percent.",
            )
            if cost is not None and cadence.has_spread:
                st.button(
                    "Use the spread", type="tertiary", on_click=state.reset, args=[params.COST]
                )
    st.caption(
        "**No one could trade this as it stands,** as the paper itself warns.",
        help="The filters look ahead: the daily rhythm uses the whole history, and ARMA the whole "
        "year. Bets followed by a stale or untraded minute are not counted. An unchanged price "
        "counts as a fall or a rise, which flatters both shares when prices are sticky. And the "
        "last price may be on the wrong side of the spread."
        if cadence.intraday
        else "Each bet is placed at the very close that it learns from, and bets followed by a "
        "stale day are not counted.",
    )
else:
    st.caption("The simple strategy has no bets here.")

# There are no lags where the classic statistics were not measured.
if (
    window["portmanteau_lags"]
    and (opinions := show.folded("The classic statistics", "opinions")).open
):
    with opinions:
        show.chart(correlation.variance_ratio_chart(twinned()), "variance-ratio")
        show.heading(
            f"In {window_name(label)}",
            "On the plain returns, beside the mean of the simulated twins.",
        )
        found = correlation.classic_table(twinned(), label)
        show.table(found, "classic-statistics", {"value": "%.2f", "twins": "%.2f"}, of_window)
