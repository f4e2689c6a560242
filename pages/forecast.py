"""What follows a move, would it pay, who follows whom, and can the next move be guessed?"""

import streamlit as st

from efficiency.analysis.pooled_response import telling_response
from efficiency.analysis.tables import forecast_table, with_fdr
from efficiency.errors import NotEnoughDataError
from efficiency.present import forecast_sentences, size_sentences
from efficiency.present.caveats import is_caveat
from efficiency.present.charts import forecast, sizes
from efficiency.present.forecast_sentences import lag_against_truth, lag_limits
from efficiency.present.notes import explain
from efficiency.present.page_tables import lead_table
from efficiency.present.sentences import span_code, span_name
from efficiency.ui import router
from efficiency.ui.blocks import controls
from efficiency.ui.drawing import show
from efficiency.ui.drawing.later import later
from efficiency.ui.link import params, state

view = router.enter()
st.title("How much can be foretold, and what it is worth", anchor=False)
found, period = view.forecast(), view.period
view.name_left_out(found.problems)
show.warnings(forecast_sentences.clock_warnings(found.stocks, period))
show.notes(note for note in found.notes if not is_caveat(note))
bets, trades, fee = view.bets(), view.trades(), state.get(params.FEE)
response = telling_response(found.stocks)
if not (bets[0].bets or response.share().known):
    raise NotEnoughDataError(
        "There is nothing to show. It takes a stock that can be traded, with enough days and "
        "changes of price to learn from. Choose other stocks or months."
    )

st.header("1. What happens after a move?", anchor=False)
if response.share().known:
    show.chart(sizes.response_chart({sizes.OWN: response}, view.simulated), "response")
    charts = {"response-over-time": sizes.response_over_time([response], view.simulated)}
    if len(found.stocks) > 1:
        by_stock = sizes.response_by_stock(found.stocks, response.signal, view.simulated)
        charts["response-by-stock"] = by_stock
    for column, name in zip(st.columns(len(charts), gap="large"), charts, strict=True):
        with column:
            show.chart(charts[name], name)
st.markdown(show.plain(size_sentences.beside_the_curve(found.stocks, response)))

st.header("2. Would it pay?", anchor=False)
if trades.gross.known:
    show.chart(sizes.trader_chart(found.stocks, fee, view.simulated), "trader")
    controls.choose_fee()
elif trades.measured or not bets[0].bets:
    st.markdown(show.plain(f"{size_sentences.trader_finding(trades)}."))
else:
    show.chart(forecast.gain_chart(bets, view.simulated), "gain-by-wait")

st.header("3. Who follows whom, and when?", anchor=False)
reveal = view.truth_known and state.get(params.REVEAL)
fdr, pair_span = state.get(params.FDR), view.pair_span


def who_follows() -> None:
    panel = view.panel(view.analysis().stocks, fdr, in_market=True)
    truth = view.catalog.lags if reveal else ()
    leads = view.leads() if pair_span == view.months else ()
    drawn = forecast.lag_chart(panel, leads, period, truth, view.catalog.names)
    show.chart(drawn, "lag-map", on_click=controls.open_stock)
    if reveal:
        st.success(lag_against_truth(panel, truth, period), icon=":material/fact_check:")
    no_leaders = (
        " This study knows who follows whom for each year and for all its months, but not for "
        "these. Choose such a span to see the leaders."
    )
    st.caption(show.plain(lag_limits(panel) + no_leaders * (pair_span != view.months)))


def every_window() -> None:
    rows = forecast_table(found.stocks, explain, fee)
    if fdr:
        rows = with_fdr(rows, view.panel(view.analysis().stocks, fdr, in_market=True), fdr)
    show.table(rows, "forecast")


def every_pair() -> None:
    st.caption(f"Every pair, over {span_name(pair_span)}.")
    show.table(lead_table(view.leads()), "leads", of=view.subject(span_code(pair_span)))


later(who_follows)
with st.container(horizontal=True, vertical_alignment="center"):
    controls.discount_luck()
    controls.reveal_truth(view, lag=True)

if bets[0].bets:
    st.header("4. Can the next move be guessed?", anchor=False)
    later(
        lambda: show.chart(
            forecast.hit_chart(bets, view.twin_bets(), view.simulated), "hits-by-wait"
        )
    )

numbers = show.folded(f"The numbers: every {period}, and every pair", "forecast")
if numbers.open:
    with numbers:
        every_window()
        later(every_pair)
