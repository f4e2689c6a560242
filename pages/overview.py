"""Three answers about a market, what follows a move, its course over time, and a map."""

from functools import cache, partial

import streamlit as st

from efficiency.analysis.market import Analysis
from efficiency.analysis.panel import Panel
from efficiency.analysis.registry import LAG, PAPER, reads_market
from efficiency.analysis.tables import degree_table, window_table, with_fdr
from efficiency.errors import EfficiencyError
from efficiency.present import sentences
from efficiency.present.caveats import other_notes
from efficiency.present.charts import market
from efficiency.present.classic_sentences import classic_tally
from efficiency.present.notes import explain
from efficiency.present.page_tables import block_table
from efficiency.ui import router
from efficiency.ui.blocks import controls, first_screen, yardsticks
from efficiency.ui.content import overview as content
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
period, shown, fdr = view.period, state.get(params.TEST_SHOWN), state.get(params.FDR)
verdicts = content.verdicts(view, shown, fdr, view.truth_known and state.get(params.REVEAL))
# These take long on prices, and must not hold up the map.
pattern = cache(partial(content.pattern, view, judged=verdicts is not None))
sizes = cache(partial(content.sizes, view))


def curves() -> None:
    both = {"response": sizes().chart, "over-time": pattern().chart}
    charts = {name: chart for name, chart in both.items() if chart}
    for column, name in zip(st.columns(len(charts) or 1, gap="large"), charts, strict=False):
        with column:
            show.chart(charts[name], name)


def draw_map(found: content.Verdicts) -> None:
    show.chart(found.chart, "map", on_click=controls.open_stock)
    if shown == PAPER.name:
        later(lambda: st.markdown(pattern().beside_the_map))
    elif found.limits:
        st.caption(show.plain(found.limits))
    with st.container(horizontal=True, vertical_alignment="center"):
        controls.choose_test(view)
        controls.reveal_truth(view, lag=shown == LAG.name)
    if found.against_truth:
        st.success(found.against_truth, icon=":material/fact_check:")


def results() -> tuple[Analysis, Panel]:
    """For what is folded away."""
    analysis = view.analysis()
    return analysis, view.panel(analysis.stocks, fdr, reads_market(shown))


def doubtful_alarm(analysis: Analysis) -> None:
    planted = [*view.catalog.spells, *view.catalog.lags]
    try:
        with_lag = view.panel(analysis.stocks, fdr, in_market=True).outside(planted)
    except EfficiencyError:
        return  # Without the lag test no alarm is known to stand alone.
    if cell := with_lag.doubtful(view.with_twins(analysis.stocks)).least_efficient():
        st.button(
            "A false alarm" if view.truth_known else "A doubtful alarm",
            help="Only the paper's test fires, and an efficient twin looks just as inefficient.",
            on_click=controls.open_stock,
            args=(cell.ticker, cell.window.label, True),
        )


def how_sure() -> None:
    analysis, panel = results()
    lines = sentences.limits(panel, view.settings)
    if not view.settings.cadence.has_spread:
        lines.append(classic_tally(analysis.stocks, view.settings))
    st.markdown("\n".join(f"- {line}" for line in lines))
    later(partial(doubtful_alarm, analysis), width="content")
    later(lambda: yardsticks.alpha_curve(view, analysis.stocks))


first_screen.three_answers(
    answers, lambda: pattern().answer, lambda: sizes().speed, lambda: sizes().payoff
)
if verdicts:
    with st.container(key="curves"):
        later(curves)
    navigation.link("compare", "Compare with other markets")
    draw_map(verdicts)
    if (doubts := show.folded("How sure is this?", "doubts")).open:
        with doubts:
            how_sure()
    if verdicts.stocks > 1:
        by_stock = show.folded("One by one: the paper's Table 4 and Figure 1", "stocks")
        if by_stock.open:
            (analysis, panel), names = results(), view.catalog.names
            left, right = by_stock.columns(2, gap="large")
            with left:
                show.chart(market.degree_chart(panel, period, names), "degree-of-inefficiency")
            with right:
                show.chart(market.lowest_rate_chart(analysis.stocks, period, names), "lowest-rates")
else:
    later(curves)

numbers = show.folded("The numbers", "numbers")
if numbers.open:
    analysis, panel = results()
    with numbers:
        later(lambda: first_screen.offer_figures(view, analysis.stocks))
        st.caption(sentences.degrees(analysis, panel if fdr else None))
        show.table(with_fdr(degree_table(analysis.stocks), panel, fdr), "degrees")
        show.table(with_fdr(window_table(analysis.stocks, explain), panel, fdr), "verdicts")
        show.download(
            lambda: block_table(analysis.stocks), "blocks", "Download the commonest blocks as CSV"
        )
        notes = [*view.catalog.notes(view.tickers), *analysis.notes]
        show.notes(other_notes(notes, analysis.stocks))
