"""Can the next move be guessed, who follows whom, and would it pay?"""

import streamlit as st

from efficiency.analysis.tables import forecast_table
from efficiency.errors import NotEnoughDataError
from efficiency.present import forecast_sentences
from efficiency.present.charts import forecast
from efficiency.present.forecast_sentences import lag_against_truth, lag_limits
from efficiency.present.notes import explain
from efficiency.present.page_tables import lead_table
from efficiency.present.sentences import span_name
from efficiency.ui import router
from efficiency.ui.blocks import controls
from efficiency.ui.drawing import show
from efficiency.ui.drawing.later import later
from efficiency.ui.link import params, state

view = router.enter()
st.title("How much can be foretold, and what it is worth", anchor=False)
found, period = view.forecast(), view.period
show.warnings([*found.problems, *forecast_sentences.clock_warnings(found.stocks, period)])
show.notes(found.notes)
pooled = view.bets()
if not pooled[0].bets:
    raise NotEnoughDataError(
        "The forecaster learns from earlier days, and these months have too few days or changes "
        "of price for a bet. Choose other stocks or months."
    )

st.header("1. Can the next move be guessed?", anchor=False)
show.chart(forecast.hit_chart(pooled, view.twin_bets(), view.simulated), "hits-by-wait")

st.header("2. Who follows whom, and when?", anchor=False)
reveal = view.truth_known and state.get(params.REVEAL)


def who_follows() -> None:
    panel = view.panel(view.analysis().stocks, state.get(params.FDR), in_market=True)
    truth = view.catalog.lags if reveal else ()
    drawn = forecast.lag_chart(panel, view.leads(), period, truth, view.catalog.names)
    show.chart(drawn, "lag-map", on_click=controls.open_stock)
    if reveal:
        st.success(lag_against_truth(panel, truth, period), icon=":material/fact_check:")
    wider = f" Who follows whom is measured over {span_name(view.pair_span)}."
    st.caption(show.plain(lag_limits(panel) + wider * (view.pair_span != view.months)))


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
        show.table(forecast_table(found.stocks, explain), "forecast")
        later(lambda: show.table(lead_table(view.leads()), "leads"))
