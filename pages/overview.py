"""Three answers about a market, what follows a move, its course over time, and a map."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from efficiency.analysis.registry import LAG, PAPER, reads_market
from efficiency.analysis.tables import degree_table, window_table, with_fdr
from efficiency.errors import EfficiencyError
from efficiency.present import sentences
from efficiency.present.caveats import other_notes
from efficiency.present.charts import market
from efficiency.present.charts.history import history_chart
from efficiency.present.charts.sizes import brief_response_chart
from efficiency.present.classic_sentences import classic_tally
from efficiency.present.forecast_sentences import lag_against_truth, lag_limits
from efficiency.present.notes import explain
from efficiency.present.page_tables import block_table
from efficiency.present.twin_sentences import beside_the_map
from efficiency.ui import router
from efficiency.ui.blocks import controls, first_screen, yardsticks
from efficiency.ui.drawing import show
from efficiency.ui.drawing.later import later
from efficiency.ui.link import navigation, params, state

view = router.enter()
first_screen.introduce(view)
if view.catalog.problems and view.correctable:
    show.reading_problems(view.catalog.problems)
    navigation.link("data", "Correct how files are read, on the Data page")
elif view.catalog.stocks:
    show.reading_problems(view.catalog.problems)
# What the analysis warns of stands right below the answers.
answers = st.container(key="answers")
analysis = view.analysis()
period, shown, fdr = view.period, state.get(params.TEST_SHOWN), state.get(params.FDR)
panel = view.panel(analysis.stocks, fdr, reads_market(shown))
names, spells, lags = view.catalog.names, view.catalog.spells, view.catalog.lags
found = first_screen.Findings(view, analysis.stocks)


def curves() -> None:
    charts = {}
    with suppress(EfficiencyError):  # The second answer says why.
        if found.response.share().known:
            charts["response"] = brief_response_chart(found.response, view.simulated)
    if panel.tally(PAPER).judged:
        charts["over-time"] = history_chart(found.twinned, period, view.catalog.about.events)
    for column, name in zip(st.columns(len(charts) or 1, gap="large"), charts, strict=False):
        with column:
            show.chart(charts[name], name)


def draw_map() -> None:
    reveal = view.truth_known and state.get(params.REVEAL)
    planted = lags if shown == LAG.name else spells
    drawn = market.verdict_map(panel, shown, period, planted if reveal else (), names=names)
    drawn = replace(drawn, subtitle=f"{drawn.subtitle} Click one.")
    show.chart(drawn, "map", on_click=controls.open_stock)
    if shown == PAPER.name:
        later(lambda: st.markdown(beside_the_map(found.twinned, period)))
    elif shown == LAG.name:
        st.caption(show.plain(lag_limits(panel)))
    with st.container(horizontal=True, vertical_alignment="center"):
        controls.choose_test()
        controls.reveal_truth(view, lag=shown == LAG.name)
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
        return  # Without the lag test no alarm is known to stand alone.
    if cell := with_lag.doubtful(found.twinned).least_efficient():
        st.button(
            "A false alarm" if view.truth_known else "A doubtful alarm",
            help="Only the paper's test fires, and an efficient twin looks just as inefficient.",
            on_click=controls.open_stock,
            args=(cell.ticker, cell.window.label, True),
        )


def how_sure() -> None:
    lines = sentences.limits(panel, view.settings)
    if not view.settings.cadence.has_spread:
        lines.append(classic_tally(analysis.stocks, view.settings))
    st.markdown("\n".join(f"- {line}" for line in lines))
    later(doubtful_alarm, width="content")
    later(lambda: yardsticks.alpha_curve(view, analysis.stocks))


first_screen.three_answers(found, answers)
if panel.tally(PAPER).judged:
    with st.container(key="curves"):
        later(curves)
    navigation.link("compare", "Compare with other markets")
    draw_map()
    if (doubts := show.folded("How sure is this?", "doubts")).open:
        with doubts:
            how_sure()
    if len(panel.tickers) > 1:
        by_stock = show.folded("One by one: the paper's Table 4 and Figure 1", "stocks")
        if by_stock.open:
            left, right = by_stock.columns(2, gap="large")
            with left:
                show.chart(market.degree_chart(panel, period, names), "degree-of-inefficiency")
            with right:
                show.chart(market.lowest_rate_chart(analysis.stocks, period, names), "lowest-rates")
else:
    later(curves)

numbers = show.folded("The numbers", "numbers")
if numbers.open:
    with numbers:
        later(lambda: first_screen.offer_figures(found))
        st.caption(sentences.degrees(analysis, panel if fdr else None))
        show.table(with_fdr(degree_table(analysis.stocks), panel, fdr), "degrees")
        show.table(with_fdr(window_table(analysis.stocks, explain), panel, fdr), "verdicts")
        show.download(
            lambda: block_table(analysis.stocks), "blocks", "Download the commonest blocks as CSV"
        )
        notes = [*view.catalog.notes(view.tickers), *analysis.notes]
        show.notes(other_notes(notes, analysis.stocks))
