"""The finding, a map of every stock and month, and the paper's Table 4 and Figure 1."""

from dataclasses import replace

import streamlit as st

from efficiency.analysis.alarms import Agreement, count_alarms
from efficiency.present import sentences
from efficiency.present.charts import market
from efficiency.present.reading_labels import merged_notes
from efficiency.ui import controls, params, router, show, state, yardsticks
from efficiency.ui.later import later

BARS_SWEPT_UNASKED = 4_000_000

view = router.enter()
if view.catalog.problems:
    show.reading_problems(view.catalog.problems)
    router.link("data", "Correct how files are read, on the Data page")
analysis = view.analysis()
alarms = count_alarms(analysis.stocks, state.get(params.FDR))
period = view.period

with st.container(gap=None):
    st.markdown(":gray[Can past prices foretell the next move?]")
    st.title(sentences.headline(alarms, period), anchor=False)
if alarms.paper.judged:
    later(lambda: yardsticks.market_twins(view, analysis.stocks))
    st.markdown(sentences.how_sure(alarms, period))
    spells = view.catalog.spells if state.get(params.REVEAL) else ()
    drawn = market.verdict_map(alarms, state.get(params.LENS), period, spells)
    drawn = replace(drawn, subtitle=f"{drawn.subtitle} Click one to open it.")
    show.chart(drawn, "map", on_click=controls.open_stock)
    with st.container(horizontal=True, vertical_alignment="center"):
        controls.choose_lens()
        if view.simulated:
            st.toggle(
                "Reveal the truth",
                help="This market is invented. Outline the only spells in which a pattern was "
                "planted: every alarm outside them is false.",
                **state.bind(params.REVEAL),
            )
    if spells:
        st.success(sentences.against_truth(alarms, spells, period), icon=":material/fact_check:")

    st.subheader("Have a look at", anchor=False)
    with st.container(horizontal=True):
        worst = alarms.least_efficient()
        doubtful = alarms.outside(view.catalog.spells).least_efficient(Agreement.PAPER_ONLY)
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
        if len(view.tickers) > 2:
            meaning = "Do stocks of one sector move together?"
            st.button(
                "Sectors as clusters", help=meaning, on_click=router.go_to, args=("clusters",)
            )
        meaning = router.PAGES["how"].meaning
        st.button("How it works", help=meaning, on_click=router.go_to, args=("how",))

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
