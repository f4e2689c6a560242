"""Controls and blocks that several pages share."""

import math

import streamlit as st

from efficiency.analysis.alarms import Alarm, Alarms, Lens
from efficiency.analysis.results import StockResult, WindowResult
from efficiency.errors import NotEnoughDataError
from efficiency.present import sentences
from efficiency.runtime.plurals import counted
from efficiency.settings import Period
from efficiency.ui import params, router, show, state, yardsticks
from efficiency.ui.later import later
from efficiency.ui.view import View

_LENS_NAMES = {Lens.PAPER: "Paper's test", Lens.DIRECTION: "Direction test", Lens.BOTH: "Compare"}


def choose_lens() -> None:
    st.segmented_control(
        "Verdict",
        list(Lens),
        format_func=_LENS_NAMES.__getitem__,
        required=True,
        label_visibility="collapsed",
        **state.bind(params.LENS),
    )
    st.toggle(
        "Discount luck",
        help="Among many tests, some raise an alarm by luck. This keeps only those that survive a "
        "false discovery rate of 5%: at most 1 in 20 of them should be luck.",
        **state.bind(params.FDR),
    )


def explain_tests(alarms: Alarms, period: Period) -> None:
    """What each test asks, and how many alarms chance alone would give."""
    tests = (
        ("paper's test", "any pattern in the cleaned moves", alarms.paper),
        ("stricter direction test", "patterns that foretell up or down", alarms.direction),
    )
    st.caption(
        " ".join(
            f"The **{name}** looks for {what}: it flags {count.flagged:,} of "
            f"{counted(count.judged, period)}, where chance alone would flag "
            f"{sentences.by_chance(count)}."
            for name, what, count in tests
        )
    )


def select(ticker: str, window: str) -> None:
    state.put(params.STOCK, ticker)
    state.put(params.MONTH, window)


def open_stock(ticker: str, window: str, placebo: bool = False) -> None:
    select(ticker, window)
    state.put(params.PLACEBO, placebo)
    router.go_to("stock")


def chosen_stock(view: View) -> str:
    view.require_stocks()
    spells = [spell.ticker for spell in view.catalog.spells if spell.ticker in view.tickers]
    # In the simulated market, start at a stock with something to find.
    return state.one_of(
        params.STOCK, view.tickers, spells[len(spells) // 2] if spells else view.tickers[0]
    )


def stock_and_window(view: View) -> tuple[StockResult, WindowResult]:
    """Two pickers. Only this stock is analysed, so a new α shows here without waiting for all."""
    ticker = chosen_stock(view)
    left, right = st.columns(2, width=640)
    left.selectbox(
        "Stock",
        view.tickers,
        format_func=view.catalog.title,
        help="One of the stocks chosen in the sidebar.",
        **state.bind(params.STOCK, params.MONTH, shown=ticker),
    )
    stocks = view.analysis([ticker]).stocks
    if not stocks or not stocks[0].windows:
        raise NotEnoughDataError("Choose another stock, or other months in the sidebar.")
    windows = {window.label: window for window in stocks[0].windows}
    lowest = min(
        windows.values(), key=lambda window: math.inf if window.rate is None else window.rate
    ).label
    label = state.one_of(params.MONTH, windows, lowest)
    right.selectbox(
        view.period.capitalize(),
        list(windows),
        format_func=sentences.window_name,
        help=f"The {view.period} to look into. It starts at this stock's least efficient one.",
        **state.bind(params.MONTH, shown=label),
    )
    return stocks[0], windows[label]


def require_verdict(window: WindowResult) -> None:
    if not window.tests:
        raise NotEnoughDataError(
            f"There are too few price moves in a row for a verdict on "
            f"{sentences.window_name(window.label)}. Choose another, or a longer window under "
            "Advanced settings."
        )


def verdict_cards(view: View, stock: StockResult, alarm: Alarm) -> None:
    window, period = alarm.window, view.period
    paper, direction = st.columns(2, border=True, gap="small")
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
        p_value = sentences.p_value_text(window.direction.p_value)
        direction.caption(show.plain(f"{window.direction.reason} ({p_value})"))


def _badge(verdict: str, flagged: bool | None, color: str) -> str:
    text = f"**{verdict.capitalize()}**"
    return f":{color}[:material/notifications_active: {text}]" if flagged else text
