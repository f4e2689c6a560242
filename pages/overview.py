"""Three answers about a market, what follows a move, its course over time, and a map."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from efficiency.analysis.entropy.rates import doubtful_alarms
from efficiency.analysis.hypotheses import LAG
from efficiency.analysis.months import in_spells
from efficiency.analysis.paper.stocks import CITATION
from efficiency.analysis.results import Results
from efficiency.analysis.tables import degree_table, span_table
from efficiency.present.caveats import other_notes
from efficiency.present.compare.sentences import day_name
from efficiency.present.entropy.degrees import degree_chart, lowest_rate_chart
from efficiency.present.entropy.sentences import degrees
from efficiency.present.notes import in_words
from efficiency.present.verdict.sentences import limits, single_windows
from efficiency.ui import router
from efficiency.ui.blocks import controls, market_choice, ticker_box, uploader
from efficiency.ui.content import overview as content
from efficiency.ui.content import robustness
from efficiency.ui.content.rivals import BEFORE, turning_point
from efficiency.ui.drawing import show
from efficiency.ui.link import navigation, params, state

view = router.enter()
catalog = view.catalog
st.markdown(
    "In an efficient market, past prices foretell nothing. Based on "
    "*Efficiency of the Moscow Stock Exchange before 2022* (“the paper”).",
    help=f"{CITATION}. It cleans prices of known habits, and asks whether what is left is as "
    "random as chance.",
)
with st.container(gap="xsmall"):
    beside_studies = market_choice.draw(view)
with (own_prices := beside_studies.container(gap="xsmall", width=350)):
    ticker_box.draw()
uploader.drop_zone(own_prices, view.market)
with st.container(gap=None):
    st.header(show.plain(view.title), anchor=False)
    if catalog.about.description:
        st.markdown(show.plain(catalog.about.description))
    facts = view.chosen_in_words if view.tickers else "", catalog.credit
    st.caption(show.plain(". ".join(filter(None, facts))))
if catalog.problems and view.correctable:
    show.reading_problems(catalog.problems)
    navigation.link("data", "Correct how files are read, on the Data page")
elif catalog.stocks:
    show.reading_problems(catalog.problems)
# What the analysis warns of stands right below the answers.
answers = st.container(key="answers", gap="xsmall")
shown, fdr = state.get(params.TEST_SHOWN), state.get(params.FDR)
verdicts = content.verdicts(view, shown, fdr, view.truth_known and state.get(params.REVEAL))
summary = content.summary(view, fdr)


def lead_to_compare() -> None:
    """Link to the market's turning point, or else to the chart of all markets."""
    if not (day := turning_point(view)):
        return navigation.link("compare", "Compare markets")

    def go() -> None:
        state.put(params.AGAINST, BEFORE)
        state.put(params.AT, day)
        navigation.go_to("compare")

    st.button(f"What changed after {day_name(day)}?", icon=":material/compare_arrows:", on_click=go)


def curves() -> None:
    rates = content.rates(view, fdr) if verdicts and verdicts.has_rates else None
    show.charts({"response": content.response(view), "over-time": rates})


def offer_doubtful_alarm(results: Results) -> None:
    alarms = doubtful_alarms(view.with_twins(results))
    for alarm in alarms[~in_spells(alarms, [*catalog.spells, *catalog.lags])][:1].itertuples():
        st.button(
            "See a mistaken finding" if view.truth_known else "See a doubtful finding",
            help="Only the paper's test flags it, and an efficient twin looks just as inefficient.",
            on_click=controls.open_stock,
            args=(alarm.ticker, alarm.month, True),
        )


def doubts(results: Results) -> None:
    lines = single_windows(results), *limits(view.settings)
    st.markdown("\n".join(f"- {line}" for line in lines))
    show.later(partial(offer_doubtful_alarm, results), width="content")
    show.later(partial(controls.alpha_curve, view, results))


def other_lengths() -> None:
    drawn, rows, meaning = robustness.grid(view)
    show.chart(drawn, "bars-and-windows")
    st.table(rows, hide_index=True)
    st.caption(show.plain(meaning))


def by_stock(results: Results) -> None:
    shares, rates = (draw(results, catalog.names) for draw in (degree_chart, lowest_rate_chart))
    show.charts({"degree-of-inefficiency": shares, "lowest-rates": rates})


def numbers(results: Results) -> None:
    show.download(summary.table, "answers", "Download the three answers as CSV")
    if len(spans := span_table(results, in_words)):
        show.table(spans, "spans")
    st.caption(degrees(results))
    show.table(degree_table(results), "degrees")
    controls.every_window(view, results)
    show.notes(other_notes(results, catalog.notes(view.tickers)))


def fold(label: str, draw: Callable[[Results], None], key: str) -> None:
    show.fold(label, key, lambda: draw(view.analysis(fdr=fdr)))


answers.markdown(f"##### {show.plain(summary.headline)}", anchors=False)
cards = answers.columns(len(summary.answers), gap="xsmall", border=True)
for card, (question, answer) in zip(cards, summary.answers.items(), strict=True):
    figure, sentence, detail = map(show.plain, (answer.figure, answer.sentence, answer.detail))
    card.markdown(f"**{question}**\n#### {figure}\n{sentence}", help=detail or None, anchors=False)
if summary.footnote:
    answers.caption(summary.footnote)
if verdicts:
    # The simulated market is there for its map, on which the truth is drawn.
    first, second = st.container(), st.container()
    of_map, of_curves = (first, second) if view.truth_known else (second, first)
    with of_curves:
        with st.container(key="curves"):
            show.later(curves)
        lead_to_compare()
    with of_map:
        controls.reveal_truth(view, lag=shown == LAG.name)
        show.chart(verdicts.chart, "map", on_click=controls.open_stock)
        if verdicts.against_truth:
            st.success(verdicts.against_truth, icon=":material/fact_check:")
        if verdicts.limits:
            st.caption(show.plain(verdicts.limits))
        with st.container(horizontal=True, vertical_alignment="center"):
            controls.choose_test(view)
    fold("How sure is this?", doubts, "doubts")
    show.fold("Other bars and windows", "lengths", lambda: show.later(other_lengths))
    if verdicts.stocks > 1 and verdicts.has_rates:
        fold("The paper's table", by_stock, "stocks")
else:
    show.later(curves)
fold("The numbers", numbers, "numbers")
