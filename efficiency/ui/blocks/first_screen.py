"""The top of the Overview: which market this is, and three answers about it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from efficiency.analysis.panel import Panel
from efficiency.analysis.pooled_response import Responses
from efficiency.analysis.results import StockResult
from efficiency.errors import EfficiencyError
from efficiency.forecasting.response import Signal
from efficiency.paper.stocks import CITATION
from efficiency.present import answers
from efficiency.present.answers import Answer
from efficiency.ui.blocks import ticker_box
from efficiency.ui.drawing import show
from efficiency.ui.drawing.later import later
from efficiency.ui.host.server import HOSTING
from efficiency.ui.link import navigation, widgets
from efficiency.ui.markets import sources
from efficiency.ui.view import View

_OWN_PRICES = "own"
_MOST_PILLS = 8
# On a phone the markets are small, which leaves room for the first answer.
_STYLE = """<style>@media (max-width: 640px) {
[class*=st-key-widget_market_pill] [role=radio] { padding: 0 8px; min-height: 0; height: 27px; }
[class*=st-key-widget_market_pill] [role=radio] p { font-size: 0.75rem; }
}</style>"""


def introduce(view: View) -> None:
    st.markdown(
        "In an efficient market, past prices cannot foretell the next move. Here you can test that "
        "with the method of *Efficiency of the Moscow Stock Exchange before 2022* (“the paper”).",
        help=f"{CITATION}. It cleans prices of known habits, and asks whether what is left is as "
        "random as chance.",
    )
    ticker_box.draw()
    _other_markets(view)
    about = view.catalog.about
    facts = [view.chosen_in_words] * bool(view.tickers) + [*filter(None, [view.catalog.credit])]
    with st.container(gap=None):
        st.header(show.plain(view.title), anchor=False)
        if about.description:
            st.markdown(show.plain(about.description))
        st.caption(show.plain(". ".join(facts)))


def _other_markets(view: View) -> None:
    keys = sources.ready(view.markets)[:_MOST_PILLS]
    names = {key: show.plain(view.markets[key]) for key in (*keys, view.market)}
    if HOSTING.uploads or HOSTING.downloads:
        names[_OWN_PRICES] = ":material/upload: Your own prices"

    def chosen(key: str) -> None:
        if key == _OWN_PRICES:
            navigation.go_to("data")
        else:
            sources.switch_to(key)

    st.html(_STYLE)
    tie = widgets.Tie("market_pill", view.market, chosen)
    widgets.buttons(st.pills, "Market", names, tie, label_visibility="collapsed")


def three_answers(view: View, stocks: Sequence[StockResult], panel: Panel) -> None:
    """All but the first figure take long on prices, and must not hold up the map."""

    def beside_twins() -> None:
        twinned = view.with_twins(stocks)
        st.markdown(answers.pattern_sentence(panel, twinned, view.period))

    def offer_figures() -> None:
        twinned = view.with_twins(stocks)
        bets: Sequence[Any] = (), ()
        with suppress(EfficiencyError):  # The answers say why.
            bets = view.bets(), view.twin_bets(), view.trades()
        figures = partial(answers.answer_table, panel, twinned, *bets)
        show.download(figures, "answers", "Download these figures as CSV")

    whole = st.container(key="answers", gap=None)
    pattern, foretold, pay = whole.columns(3, border=True)
    with pattern:
        st.markdown("**Is there a pattern?**")
        _figure(answers.pattern_figure(panel, view.period))
        later(beside_twins)
    with foretold:
        st.markdown("**Could moves be foretold?**")
        later(lambda: _answer(partial(_foretold, view)))
    with pay:
        st.markdown("**Would it pay?**")
        later(lambda: _answer(lambda: answers.payoff(view.trades())))
    with whole.container(key="answers_figures"):
        later(offer_figures)


def _foretold(view: View) -> Answer:
    if view.settings.cadence.intraday:
        return answers.foretold(view.bets(), view.twin_bets())
    return answers.follows(Responses.of(view.forecast().stocks, Signal.OWN))


def _answer(find: Callable[[], Answer]) -> None:
    try:
        answer = find()
    except EfficiencyError as error:
        answer = answers.cannot_tell(error)
    _figure(answer.figure)
    st.markdown(show.plain(answer.sentence))


def _figure(text: str) -> None:
    st.header(show.plain(text), anchor=False)
