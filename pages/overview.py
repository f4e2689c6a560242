"""Which market this is, three answers about it, its course over time, and a map of every month."""

from dataclasses import replace

import streamlit as st

from efficiency.analysis.history import market_history
from efficiency.analysis.registry import LAG, PAPER, reads_market
from efficiency.analysis.tables import degree_table, window_table, with_fdr
from efficiency.errors import EfficiencyError
from efficiency.present import sentences
from efficiency.present.caveats import other_notes
from efficiency.present.charts import market
from efficiency.present.charts.history import history_chart
from efficiency.present.classic_sentences import classic_tally
from efficiency.present.forecast_sentences import lag_against_truth, lag_finding, lag_limits
from efficiency.present.notes import explain
from efficiency.present.page_tables import block_table
from efficiency.ui import router
from efficiency.ui.blocks import controls, first_screen, yardsticks
from efficiency.ui.drawing import show
from efficiency.ui.drawing.later import later
from efficiency.ui.link import navigation, params, state
from efficiency.ui.view import BARS_UNASKED

view = router.enter()
first_screen.introduce(view)
if view.catalog.problems and view.correctable:
    show.reading_problems(view.catalog.problems)
    navigation.link("data", "Correct how files are read, on the Data page")
elif view.catalog.stocks:
    show.reading_problems(view.catalog.problems)
analysis = view.analysis()
period, shown, fdr = view.period, state.get(params.TEST_SHOWN), state.get(params.FDR)
panel = view.panel(analysis.stocks, fdr, reads_market(shown))
names, spells, lags = view.catalog.names, view.catalog.spells, view.catalog.lags


def over_time() -> None:
    try:
        with_lag = view.panel(analysis.stocks, fdr, in_market=True)
    except EfficiencyError as error:
        with_lag, remark = panel, f"The lag test is left out. {error}"
    else:
        remark = f"{found}." if (found := lag_finding(with_lag, period)) else lag_limits(with_lag)
    show.chart(history_chart(market_history(with_lag), period, view.simulated), "over-time")
    st.markdown(show.plain(remark))


def draw_map() -> None:
    reveal = view.truth_known and state.get(params.REVEAL)
    planted = lags if shown == LAG.name else spells
    drawn = market.verdict_map(panel, shown, period, planted if reveal else (), names=names)
    drawn = replace(drawn, subtitle=f"{drawn.subtitle} Click one to open it.")
    show.chart(drawn, "map", on_click=controls.open_stock)
    with st.container(horizontal=True, vertical_alignment="center"):
        controls.choose_test()
        controls.reveal_truth(view, lag=shown == LAG.name)
    if shown == LAG.name:
        st.caption(show.plain(lag_limits(panel)))
    if reveal:
        st.success(
            lag_against_truth(panel, lags, period)
            if shown == LAG.name
            else sentences.against_truth(panel, spells, lags, period),
            icon=":material/fact_check:",
        )


def doubtful_alarm() -> None:
    try:
        with_lag = view.panel(analysis.stocks, fdr, in_market=True).outside([*spells, *lags])
    except EfficiencyError:
        return  # Without the lag test no alarm is known to stand alone. over_time says why.
    twinned = view.with_twins(analysis.stocks)
    if cell := with_lag.doubtful(twinned).least_efficient():
        st.button(
            "A false alarm" if view.truth_known else "A doubtful alarm",
            help="Only the paper's test fires, and an efficient twin looks just as inefficient.",
            on_click=controls.open_stock,
            args=(cell.ticker, cell.window.label, True),
        )


def examples() -> None:
    if worst := panel.least_efficient():
        st.button(
            f"The least efficient {period}",
            help="Where the rate is lowest of all.",
            on_click=controls.open_stock,
            args=(worst.ticker, worst.window.label),
        )
    later(doubtful_alarm, width="content")
    pages = {
        "forecast": "What follows a move",
        "compare": "Before and after",
        "clusters": "Sectors as clusters",
        "how": "How it works",
    }
    for page, label in pages.items():
        if page != "clusters" or len(view.tickers) > 2:
            st.button(
                label, help=navigation.PAGES[page].meaning, on_click=navigation.go_to, args=(page,)
            )


first_screen.three_answers(view, analysis.stocks, panel)
if panel.tally(PAPER).judged:
    history = st.container(key="over_time")
    if view.shipped:
        history, beside = history.columns([2, 1], gap="large")
        with beside:
            later(lambda: yardsticks.moscow_beside_new_york(view))
    with history:
        later(over_time)
    draw_map()
    if not view.settings.cadence.has_spread:
        st.markdown(classic_tally(analysis.stocks, view.settings))

    st.subheader("What this does not show", anchor=False)
    st.markdown("\n".join(f"- {line}" for line in sentences.limits(panel, view.settings)))
    # The curve costs ten analyses, which a large market spends only on request.
    if view.bars <= BARS_UNASKED or st.toggle("Show how the verdicts change with α"):
        later(lambda: yardsticks.alpha_curve(view, analysis.stocks))
    st.subheader("Have a look at", anchor=False)
    with st.container(horizontal=True):
        examples()

    by_stock = show.folded("Stock by stock: the paper's Table 4 and Figure 1", "stocks")
    if by_stock.open:
        left, right = by_stock.columns(2, gap="large")
        with left:
            show.chart(market.degree_chart(panel, period, names), "degree-of-inefficiency")
        with right:
            show.chart(market.lowest_rate_chart(analysis.stocks, period, names), "lowest-rates")

numbers = show.folded("The numbers", "numbers")
if numbers.open:
    with numbers:
        st.caption(sentences.degrees(analysis, panel if fdr else None))
        show.table(with_fdr(degree_table(analysis.stocks), panel, fdr), "degrees")
        show.table(with_fdr(window_table(analysis.stocks, explain), panel, fdr), "verdicts")
        show.download(
            lambda: block_table(analysis.stocks), "blocks", "Download the commonest blocks as CSV"
        )
        notes = [*view.catalog.notes(view.tickers), *analysis.notes]
        show.notes(other_notes(notes, analysis.stocks))
