"""Which market this is, three answers about it, its course over time, and a map of every month."""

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
from efficiency.ui import router
from efficiency.ui.blocks import controls, first_screen, yardsticks
from efficiency.ui.drawing import show
from efficiency.ui.drawing.later import later
from efficiency.ui.link import navigation, params, state

BARS_SWEPT_UNASKED = 4_000_000

view = router.enter()
first_screen.introduce(view)
if view.catalog.problems and view.correctable:
    show.reading_problems(view.catalog.problems)
    navigation.link("data", "Correct how files are read, on the Data page")
elif view.catalog.stocks:
    show.reading_problems(view.catalog.problems)
analysis = view.analysis()
period, lens, fdr = view.period, state.get(params.LENS), state.get(params.FDR)
alarms = view.alarms(analysis.stocks, fdr, lag=lens is Lens.LAG)
names, spells, lags = view.catalog.names, view.catalog.spells, view.catalog.lags


def over_time() -> None:
    try:
        with_lag = view.alarms(analysis.stocks, fdr, lag=True)
    except EfficiencyError as error:
        with_lag, remark = alarms, f"The lag test is left out. {error}"
    else:
        remark = f"{found}." if (found := lag_finding(with_lag, period)) else lag_limits(with_lag)
    show.chart(history_chart(market_history(with_lag), period, view.simulated), "over-time")
    st.markdown(show.plain(remark))


def draw_map() -> None:
    reveal = view.truth_known and state.get(params.REVEAL)
    planted = lags if lens is Lens.LAG else spells
    drawn = market.verdict_map(alarms, lens, period, planted if reveal else (), names=names)
    drawn = replace(drawn, subtitle=f"{drawn.subtitle} Click one to open it.")
    show.chart(drawn, "map", on_click=controls.open_stock)
    with st.container(horizontal=True, vertical_alignment="center"):
        controls.choose_lens()
        controls.reveal_truth(view, lag=lens is Lens.LAG)
    if lens is Lens.LAG:
        st.caption(show.plain(lag_limits(alarms)))
    if reveal:
        st.success(
            lag_against_truth(alarms, lags, period)
            if lens is Lens.LAG
            else sentences.against_truth(alarms, spells, lags, period),
            icon=":material/fact_check:",
        )


def examples() -> None:
    worst = alarms.least_efficient()
    doubtful = alarms.outside([*spells, *lags]).least_efficient(Agreement.PAPER_ONLY)
    months = (
        (f"The least efficient {period}", worst, False, "Where the rate is lowest of all."),
        (
            "A false alarm" if view.truth_known else "A doubtful alarm",
            doubtful,
            True,
            "Only the paper's test fires. Would it also fire on efficient look-alikes?",
        ),
    )
    for label, alarm, placebo, meaning in months:
        if alarm:
            where = (alarm.ticker, alarm.window.label, placebo)
            st.button(label, help=meaning, on_click=controls.open_stock, args=where)
    pages = {"forecast": "The forecaster", "clusters": "Sectors as clusters", "how": "How it works"}
    for page, label in pages.items():
        if page != "clusters" or len(view.tickers) > 2:
            st.button(
                label, help=navigation.PAGES[page].meaning, on_click=navigation.go_to, args=(page,)
            )


first_screen.three_answers(view, analysis.stocks, alarms)
if alarms.paper.judged:
    history = st.container(key="over_time")
    if view.shipped:
        history, beside = history.columns([2, 1], gap="large")
        with beside:
            later(lambda: yardsticks.moscow_beside_new_york(view))
    with history:
        later(over_time)
    draw_map()

    st.subheader("What this does not show", anchor=False)
    st.markdown("\n".join(f"- {line}" for line in sentences.limits(alarms, period)))
    # The curve costs ten analyses, which a large market spends only on request.
    if view.bars <= BARS_SWEPT_UNASKED or st.toggle("Show how the verdicts change with α"):
        later(lambda: yardsticks.alpha_curve(view, analysis.stocks))
    st.subheader("Have a look at", anchor=False)
    with st.container(horizontal=True):
        examples()

    by_stock = show.folded("Stock by stock: the paper's Table 4 and Figure 1", "stocks")
    if by_stock.open:
        left, right = by_stock.columns(2, gap="large")
        with left:
            show.chart(market.degree_chart(alarms, period, names), "degree-of-inefficiency")
        with right:
            show.chart(market.lowest_rate_chart(analysis.stocks, period, names), "lowest-rates")

numbers = show.folded("The numbers", "numbers")
if numbers.open:
    with numbers:
        st.caption(sentences.degrees(analysis))
        show.table(analysis.degrees(), "degrees")
        show.table(analysis.table(), "verdicts")
        show.notes(
            merged_notes([*view.catalog.notes(view.tickers), *analysis.all_notes()], view.tickers)
        )
