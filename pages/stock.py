"""One stock over time, and one month of it in detail."""

import streamlit as st

from efficiency.analysis.registry import reads_market
from efficiency.analysis.tables import window_table, with_fdr
from efficiency.experiments.twins import MOST_TWINS_SHOWN
from efficiency.present import sentences
from efficiency.present.caveats import other_notes
from efficiency.present.charts import month
from efficiency.present.charts.classic import variance_ratio_chart
from efficiency.present.charts.companies import in_full
from efficiency.present.charts.timeline import timeline
from efficiency.present.classic_sentences import classic_tally, random_walk_table
from efficiency.present.notes import explain
from efficiency.present.page_tables import block_table, classic_table
from efficiency.ui import router
from efficiency.ui.blocks import controls, yardsticks
from efficiency.ui.drawing import show
from efficiency.ui.drawing.later import later
from efficiency.ui.link import params, state, widgets
from efficiency.ui.view import null_draws

MOST_COMPARED = 5
OPINIONS = "Second opinions: the classic tests"

view = router.enter()
stock, window = controls.stock_and_window(view)
period, simulated, cadence = view.period, view.simulated, view.settings.cadence
others = [ticker for ticker in view.tickers if ticker != stock.ticker]
compared = (state.some_of(params.COMPARE, others) or ())[:MOST_COMPARED]
if compared:
    state.keep(params.COMPARE, compared)
shown = [stock, *(view.analysis(compared).stocks if compared else ())]
which, fdr = state.get(params.TEST_SHOWN), state.get(params.FDR)
panel = view.panel(shown, fdr, reads_market(which))
own = panel.of(stock.ticker)
show.name_files(view.subject(stock.ticker, sentences.span_code(view.months)))
of_window = view.subject(stock.ticker, window.label)


def classics_over_time() -> None:
    if any(each.classics for each in stock.windows):
        drawn = variance_ratio_chart(stock, view.settings)
        show.chart(drawn, "variance-ratio", on_click=controls.select)
        st.markdown(classic_tally([stock], view.settings))


def classics_of_window() -> None:
    if window.classics:
        show.heading(
            f"The classic tests of a random walk in {sentences.window_name(window.label)}",
            "On the plain returns, allowing for calm and wild times. A p-value below 0.01 rejects.",
        )
        rows = random_walk_table(window.classics, cadence)
        show.table(rows, "classic-tests", {"ratio": "%.3f", "statistic": "%.2f"}, of_window)


twinned = view.with_twins([stock], MOST_TWINS_SHOWN)[0] if state.get(params.PLACEBO) else stock
chart, closes = st.container(), {}
with show.or_why_not():
    closes = {s.ticker: view.answers.closes(s.ticker, view.months) for s in shown if s.windows}
drawn = timeline(
    panel, which, period, closes, window.label, twinned.twins, view.catalog.about.events
)
with chart:
    show.chart(drawn, "timeline", on_click=controls.select)
with st.container(horizontal=True, vertical_alignment="center"):
    controls.choose_test(view)
    widgets.toggle(
        "Placebo",
        widgets.to(params.PLACEBO),
        help="Draw efficient twins with the same tick, price, volatility, staleness and "
        "bounce. Any alarm on a twin is false.",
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
later(lambda: yardsticks.stock_twins(view, stock))
# Where trades bounce, the classic tests see little else, so they are folded away.
if not cadence.has_spread:
    classics_over_time()
numbers = show.folded(f"Every {period} in numbers: rates, commonest blocks and strategy", "months")
if numbers.open:
    with numbers:
        show.table(with_fdr(window_table(shown, explain), panel, fdr), "verdicts")
        show.download(lambda: block_table(shown), "blocks", "Download the commonest blocks as CSV")
        show.notes(other_notes((), [stock]))

company = in_full(stock.ticker, view.catalog.names)
st.header(show.plain(f"{company} in {sentences.window_name(window.label)}"), anchor=False)
controls.verdict_cards(view, stock, own.at(window.label), fdr)
if not cadence.has_spread:
    st.caption(sentences.how_little(view.settings))
    classics_of_window()
controls.require_verdict(view, window)
tests = list(zip(window.tests, null_draws(window.tests, period), strict=True))
for draw, name in ((month.chance_chart, "entropy"), (month.blocks_chart, "blocks")):
    for column, (test, draws) in zip(st.columns(2, gap="large"), tests, strict=True):
        with column:
            show.chart(
                draw(test, draws, simulated), f"{name}-{test.alphabet}-symbols", of=of_window
            )

if window.filtered:
    left, right = st.columns(2, gap="large")
    with left:
        show.chart(
            month.success_chart(window.filtered, window.raw, simulated), "strategy", of=of_window
        )
    with right:
        if (cost := state.get(params.COST)) is None and not cadence.has_spread:
            show.heading("Would it pay?", "Daily closes show no spread. Give your own cost.")
        else:
            costs = cost, view.answers.spread(stock.ticker, window.label), window.tick
            payoff = month.payoff_chart(window.filtered, window.raw, *costs, simulated)
            show.chart(payoff, "payoff", of=of_window)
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
        "counts as a fall or a rise, which flatters both guesses when prices are sticky. And the "
        "last price may be on the wrong side of the spread."
        if cadence.intraday
        else "Each bet is placed at the very close that it learns from, and bets followed by a "
        "stale day are not counted.",
    )
else:
    st.caption("The simple strategy has no bets here.")

if cadence.has_spread and (opinions := show.folded(OPINIONS, "opinions")).open:
    with opinions:
        classics_over_time()
        classics_of_window()
        st.caption(
            "And on the cleaned moves. These tests see straight-line links only, which is what the "
            "ARMA step takes out."
        )
        found = classic_table(view.answers.classic_results(stock.ticker, window.label))
        show.table(found, "second-opinions", {"statistic": "%.2f"}, of_window)
