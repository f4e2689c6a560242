"""Can the next move be guessed, who follows whom, and would it pay?"""

import streamlit as st

from efficiency.analysis.tables import forecast_table, with_fdr
from efficiency.errors import NotEnoughDataError
from efficiency.present import forecast_sentences
from efficiency.present.caveats import is_caveat
from efficiency.present.charts import forecast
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
pooled = view.bets()
if not pooled[0].bets:
    raise NotEnoughDataError(
        "There is no bet to show. The forecaster needs a stock that can be traded, with enough "
        "days and changes of price to learn from. Choose other stocks or months."
    )

st.header("1. Can the next move be guessed?", anchor=False)
show.chart(forecast.hit_chart(pooled, view.twin_bets(), view.simulated), "hits-by-wait")

st.header("2. Who follows whom, and when?", anchor=False)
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
    rows = forecast_table(found.stocks, explain)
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

st.header("3. Would it pay?", anchor=False)
show.chart(forecast.gain_chart(pooled, view.simulated), "gain-by-wait")
st.markdown(
    "**Guessing right is not the same as earning.** A right guess wins a tiny move, a wrong one "
    "loses one, and every bet pays the spread."
)

numbers = show.folded(f"The numbers: every {period}, and every pair", "forecast")
if numbers.open:
    with numbers:
        every_window()
        later(every_pair)
