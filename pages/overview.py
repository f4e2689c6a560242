"""The finding, a map of every stock and month, and the paper's Table 4 and Figure 1."""

from dataclasses import replace

import streamlit as st

from efficiency.analysis.alarms import Agreement, Lens
from efficiency.analysis.history import market_history
from efficiency.errors import EfficiencyError
from efficiency.present import sentences
from efficiency.present.charts import market
from efficiency.present.charts.history import history_chart
from efficiency.present.forecast_sentences import lag_against_truth, lag_finding, lag_limits
from efficiency.present.reading_labels import merged_notes
from efficiency.ui import controls, params, router, show, state, yardsticks
from efficiency.ui.later import later

BARS_SWEPT_UNASKED = 4_000_000

view = router.enter()
if view.catalog.problems:
    show.reading_problems(view.catalog.problems)
    router.link("data", "Correct how files are read, on the Data page")
analysis = view.analysis()
period, lens, fdr = view.period, state.get(params.LENS), state.get(params.FDR)
alarms = view.alarms(analysis.stocks, fdr, lag=lens is Lens.LAG)
spells, lags = view.catalog.spells, view.catalog.lags


def over_time() -> None:
    try:
        with_lag = view.alarms(analysis.stocks, fdr, lag=True)
    except EfficiencyError as error:
        with_lag, limits = alarms, f"The lag test is left out. {error}"
    else:
        limits = lag_limits(with_lag)
    show.chart(history_chart(market_history(with_lag), period, view.simulated), "over-time")
    if finding := lag_finding(with_lag, period):
        st.markdown(show.plain(f"{finding}."))
    st.caption(show.plain(limits))


with st.container(gap=None):
    st.markdown(":gray[Can past prices foretell the next move?]")
    st.title(sentences.headline(alarms, period), anchor=False)
if alarms.paper.judged:
    later(lambda: yardsticks.market_twins(view, analysis.stocks))
    st.markdown(sentences.how_sure(alarms, period))
    reveal = view.simulated and state.get(params.REVEAL)
    planted = lags if lens is Lens.LAG else spells
    drawn = market.verdict_map(alarms, lens, period, planted if reveal else ())
    drawn = replace(drawn, subtitle=f"{drawn.subtitle} Click one to open it.")
    show.chart(drawn, "map", on_click=controls.open_stock)
    with st.container(horizontal=True, vertical_alignment="center"):
        controls.choose_lens()
        controls.reveal_truth(view, lag=lens is Lens.LAG)
    if lens is Lens.LAG and not alarms.lag.judged:
        st.caption(show.plain(lag_limits(alarms)))
    if reveal:
        st.success(
            lag_against_truth(alarms, lags, period)
            if lens is Lens.LAG
            else sentences.against_truth(alarms, spells, lags, period),
            icon=":material/fact_check:",
        )

    st.subheader("Have a look at", anchor=False)
    with st.container(horizontal=True):
        worst = alarms.least_efficient()
        doubtful = alarms.outside([*spells, *lags]).least_efficient(Agreement.PAPER_ONLY)
        examples = (
            (f"The least efficient {period}", worst, False, "Where the rate is lowest of all."),
            (
                "A false alarm" if view.simulated else "A doubtful alarm",
                doubtful,
                True,
                "Only the paper's test fires. Would it also fire on efficient look-alikes?",
            ),
        )
        for label, alarm, placebo, meaning in examples:
            if alarm:
                where = (alarm.ticker, alarm.window.label, placebo)
                st.button(label, help=meaning, on_click=controls.open_stock, args=where)
        meaning = router.PAGES["forecast"].meaning
        st.button("Would it pay?", help=meaning, on_click=router.go_to, args=("forecast",))
        if len(view.tickers) > 2:
            meaning = "Do stocks of one sector move together?"
            st.button(
                "Sectors as clusters", help=meaning, on_click=router.go_to, args=("clusters",)
            )
        meaning = router.PAGES["how"].meaning
        st.button("How it works", help=meaning, on_click=router.go_to, args=("how",))

    later(over_time)
    left, right = st.columns(2, gap="large")
    with left:
        show.chart(market.degree_chart(alarms, period), "degree-of-inefficiency")
    with right:
        show.chart(market.lowest_rate_chart(analysis.stocks, period), "lowest-rates")
    # The curve costs ten analyses, which a large market spends only on request.
    if view.bars <= BARS_SWEPT_UNASKED or st.toggle("Show how the verdicts change with α"):
        later(lambda: yardsticks.alpha_curve(view, analysis.stocks))

numbers = show.folded("The numbers", "numbers")
if numbers.open:
    with numbers:
        st.caption(sentences.degrees(analysis))
        show.table(analysis.degrees(), "degrees")
        show.table(analysis.table(), "verdicts")
        show.notes(
            merged_notes([*view.catalog.notes(view.tickers), *analysis.all_notes()], view.tickers)
        )
