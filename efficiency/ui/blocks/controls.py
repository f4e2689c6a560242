"""Controls and blocks that several pages share."""

import math

import streamlit as st

from efficiency.analysis.alarms import Alarm, Lens
from efficiency.analysis.results import StockResult, WindowResult
from efficiency.errors import NotEnoughDataError
from efficiency.present import sentences
from efficiency.ui.blocks import yardsticks
from efficiency.ui.drawing import show
from efficiency.ui.drawing.later import later
from efficiency.ui.link import navigation, params, state, widgets
from efficiency.ui.view import View
from efficiency.verdicts.direction import LONGER_WINDOW

# Short, so that all four fit across a phone.
_LENS_NAMES = {
    Lens.PAPER: "Paper's test",
    Lens.DIRECTION: "Direction",
    Lens.LAG: "Lag",
    Lens.BOTH: "Compare",
}


def choose_lens() -> None:
    tie = widgets.to(params.LENS)
    widgets.buttons(st.segmented_control, "Verdict", _LENS_NAMES, tie, label_visibility="collapsed")
    discount_luck()


def discount_luck() -> None:
    widgets.toggle(
        "Discount luck",
        widgets.to(params.FDR),
        help="Among many tests, some raise an alarm by luck. This keeps only those that survive a "
        "false discovery rate of 5%: at most 1 in 20 of them should be luck.",
    )


def reveal_truth(view: View, lag: bool) -> None:
    """For the simulated market. ``lag`` says that the lag test is on show."""
    if not view.truth_known:
        return
    widgets.toggle(
        "Reveal the truth",
        widgets.to(params.REVEAL),
        help="This market is invented. Outline the only spells in which something was planted for "
        "this test to find.",
    )
    if lag and not view.catalog.lags:
        st.button(
            "Make one stock lag",
            help="No stock of this market lags. Plant a lag, and see whether the test finds it.",
            on_click=state.put,
            args=(params.MARKET_LAG, True),
        )


def select(ticker: str, window: str) -> None:
    state.put(params.STOCK, ticker)
    state.put(params.MONTH, window)


def open_stock(ticker: str, window: str, placebo: bool = False) -> None:
    select(ticker, window)
    state.put(params.PLACEBO, placebo)
    navigation.go_to("stock")


def chosen_stock(view: View) -> str:
    view.require_stocks()
    spells = [spell.ticker for spell in view.catalog.spells if spell.ticker in view.tickers]
    # In the simulated market, start at a stock with something to find.
    return state.starting_at(
        params.STOCK, view.tickers, spells[len(spells) // 2] if spells else view.tickers[0]
    )


def stock_and_window(view: View) -> tuple[StockResult, WindowResult]:
    """Two pickers. Only this stock is analysed, so a new α shows here without waiting for all."""
    ticker = chosen_stock(view)
    left, right = st.columns(2, width=640)
    with left:
        widgets.select(
            "Stock",
            {each: view.catalog.title(each) for each in view.tickers},
            widgets.to(params.STOCK),
            help="One of the stocks chosen in the sidebar.",
        )
    stocks = view.analysis([ticker]).stocks
    if not stocks or not stocks[0].windows:
        raise NotEnoughDataError("Choose another stock, or other months in the sidebar.")
    windows = {window.label: window for window in stocks[0].windows}
    lowest = min(
        windows.values(), key=lambda window: math.inf if window.rate is None else window.rate
    ).label
    label = state.starting_at(params.MONTH, windows, lowest)
    with right:
        widgets.select(
            view.period.capitalize(),
            {each: sentences.window_name(each) for each in windows},
            widgets.to(params.MONTH),
            help=f"The {view.period} to look into. It starts at the least efficient one.",
        )
    return stocks[0], windows[label]


def require_verdict(view: View, window: WindowResult) -> None:
    if not window.tests:
        raise NotEnoughDataError(
            f"There are too few price moves in a row for a verdict on "
            f"{sentences.window_name(window.label)}. Choose another.{view.longer_window}"
        )


def verdict_cards(view: View, stock: StockResult, alarm: Alarm) -> None:
    window, period = alarm.window, view.period
    paper, direction, lag = st.columns(3, border=True, gap="small")
    paper.markdown(
        f"The paper's test  \n{_badge(sentences.paper_verdict(alarm), alarm.paper, 'orange')}"
    )
    paper.caption(sentences.paper_reason(window, period))
    if window.tests:
        with paper:
            later(lambda: yardsticks.firmness(view, stock, window))
    verdict = _badge(sentences.direction_verdict(alarm), alarm.direction, "violet")
    direction.markdown(f"The stricter direction test  \n{verdict}")
    if window.direction:
        reason = window.direction.reason.removesuffix("" if view.longer_window else LONGER_WINDOW)
        direction.caption(_with_p_value(reason, window.direction.p_value))
    with lag:
        later(lambda: _lag_card(view, stock, window.label))


def _lag_card(view: View, stock: StockResult, label: str) -> None:
    alarm = view.alarms([stock], state.get(params.FDR), lag=True).at(label)
    st.markdown(f"The lag test  \n{_badge(sentences.lag_verdict(alarm), alarm.lag, 'red')}")
    if test := alarm.lag_test:
        st.caption(_with_p_value(test.reason, test.p_value))


def _with_p_value(reason: str, p_value: float) -> str:
    unbroken = show.plain(f"({sentences.p_value_text(p_value)})").replace(" ", "\N{NBSP}")
    return f"{show.plain(reason)} {unbroken}"


def _badge(verdict: str, flagged: bool | None, color: str) -> str:
    text = f"**{verdict.capitalize()}**"
    return f":{color}[:material/notifications_active: {text}]" if flagged else text
