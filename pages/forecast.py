"""What follows a move, would it pay, who follows whom, and which is least efficient?"""

import streamlit as st

from efficiency.present.forecast.lag import forecast_table, lead_table
from efficiency.present.sentences import span_code, span_name
from efficiency.ui import router
from efficiency.ui.blocks import controls, ranking
from efficiency.ui.content import forecast as content
from efficiency.ui.drawing import show
from efficiency.ui.link import params, state

view = router.enter()
st.title("How much can be foretold, and what it is worth", anchor=False)
found, period = content.sizes_of(view), view.period
# Someone with one file is told what more would show. A study of one series is whole as it is.
several = not (view.one_series and view.catalog.scope)
show.warnings(found.warnings)
show.notes(found.notes)

st.header("1. What happens after a move?", anchor=False)
for name, chart in found.responses.items():
    show.chart(chart, name)
if several or not found.responses:
    st.markdown(show.plain(found.beside_the_curve))

st.header("2. Would it pay?", anchor=False)
if isinstance(found.payoff, str):
    st.markdown(show.plain(found.payoff))
else:
    show.chart(found.payoff, "trader")
    controls.choose_fee()

reveal = view.truth_known and state.get(params.REVEAL)
fdr, pair_span = state.get(params.FDR), view.pair_span


def who_follows() -> None:
    drawn, limits, truth = content.followers(view, fdr, reveal)
    if drawn:
        show.chart(drawn, "lag-map", on_click=controls.open_stock)
    if truth:
        st.success(truth, icon=":material/fact_check:")
    st.caption(show.plain(limits))


def every_pair() -> None:
    st.caption(f"Every pair, over {span_name(pair_span)}.")
    show.table(lead_table(view.leads()), "leads", of=view.subject(span_code(pair_span)))


st.header("3. Who follows whom, and when?", anchor=False)
if not view.settings.cadence.intraday:
    st.markdown(
        "Closing prices cannot answer this. They do not say at what hour each close was struck, so "
        "a ticker that closes earlier would only seem to follow. It takes prices within the day."
    )
elif not several:
    st.markdown("This market is a single series, so there is nobody for it to follow.")
else:
    controls.reveal_truth(view, lag=True)
    show.later(who_follows)
    controls.discount_luck()

if not view.one_series:
    st.header("4. Which is least efficient?", anchor=False)
    show.later(lambda: ranking.draw(view))

pairs = several and view.settings.cadence.intraday
numbers = show.folded(
    f"The numbers: every {period}" + (", and every pair" if pairs else ""), "forecast"
)
if numbers.open:
    with numbers:
        show.table(forecast_table(view.analysis(fdr=fdr), view.fee), "forecast")
        if pairs:
            show.later(every_pair)
