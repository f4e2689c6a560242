"""Controls and blocks that several pages share."""

import math
from functools import partial

import streamlit as st

from efficiency.analysis.panel import Cell
from efficiency.analysis.registry import PAPER, TESTS, HypothesisTest, reads_market
from efficiency.analysis.results import StockResult, WindowResult
from efficiency.errors import NotEnoughDataError
from efficiency.present import sentences
from efficiency.present.caveats import is_caveat
from efficiency.present.charts import style
from efficiency.present.notes import explain
from efficiency.ui.blocks import yardsticks
from efficiency.ui.drawing import show
from efficiency.ui.drawing.later import later
from efficiency.ui.link import navigation, params, state, widgets
from efficiency.ui.view import View

# Those who are used to this level would take a lower p-value for an alarm.
_NEAR_MISS = 0.05


def _tests(view: View) -> list[HypothesisTest]:
    return [test for test in TESTS.values() if not (view.one_series and reads_market(test.name))]


def choose_test(view: View) -> None:
    # Short, so that all fit across a phone.
    tie = widgets.to(params.TEST_SHOWN)
    offered = (test for test in TESTS.values() if test in _tests(view) or test.name == tie.shown)
    names = {test.name: test.label.removesuffix(" test") for test in offered}
    names |= {PAPER.name: PAPER.label, sentences.BOTH: "Together"}
    widgets.buttons(st.segmented_control, "Verdict", names, tie, label_visibility="collapsed")
    discount_luck()


def discount_luck() -> None:
    widgets.toggle(
        "Discount luck",
        widgets.to(params.FDR),
        help="Among many tests, some raise an alarm by luck. This keeps only those that survive a "
        "false discovery rate of 5%: at most 1 in 20 of them should be luck.",
    )


def choose_fee() -> None:
    widgets.number(
        "Fee (bp a trade)",
        params.FEE.limits,
        widgets.to(params.FEE),
        step=0.5,
        format="%g",
        width=160,
        help="What buying and selling again costs beyond the spread, in hundredths of a percent.",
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
    pickers = st.columns(1, width=320) if view.one_series else st.columns(2, width=640)
    if not view.one_series:
        with pickers[0]:
            widgets.select(
                "Ticker",
                {each: view.catalog.title(each) for each in view.tickers},
                widgets.to(params.STOCK),
                help="One of those chosen in the sidebar.",
            )
    stocks = view.analysis([ticker]).stocks
    if not stocks or not stocks[0].windows:
        raise NotEnoughDataError("Choose another stock, or other months in the sidebar.")
    windows = {window.label: window for window in stocks[0].windows}
    lowest = min(
        windows.values(), key=lambda window: math.inf if window.rate is None else window.rate
    ).label
    label = state.starting_at(params.MONTH, windows, lowest)
    with pickers[-1]:
        widgets.select(
            view.period.capitalize(),
            {each: sentences.window_name(each) for each in windows},
            widgets.to(params.MONTH),
            help=f"The {view.period} to look into. It starts at the least efficient one.",
        )
    if label == lowest and len(windows) > 1 and windows[label].rate is not None:
        st.caption(f"The {view.period} chosen is the least efficient of {len(windows)}.")
    return stocks[0], windows[label]


def require_verdict(view: View, window: WindowResult) -> None:
    if not window.tests:
        raise NotEnoughDataError(
            f"There are too few price moves in a row for a verdict on "
            f"{sentences.window_name(window.label)}. Choose another.{view.longer_window}"
        )


def verdict_cards(view: View, stock: StockResult, cell: Cell, fdr: bool) -> None:
    """One for each test. Those that ``cell`` lacks read every stock, and come later."""

    def in_market(test: HypothesisTest) -> None:
        _card(view, view.panel([stock], fdr, in_market=True).at(cell.window.label), test)

    tests = _tests(view)
    for test, column in zip(tests, st.columns(len(tests), border=True), strict=True):
        with column:
            if test.name in cell.results:
                _card(view, cell, test)
            else:
                later(partial(in_market, test))
            if test is PAPER and cell.window.tests:
                later(lambda: yardsticks.firmness(view, stock, cell.window))


def _card(view: View, cell: Cell, test: HypothesisTest) -> None:
    verdict = f"**{show.plain(sentences.verdict(cell, test).capitalize())}**"
    if cell.rejected(test):
        verdict = (
            f":{style.look_of(test.name).text_color}[:material/notifications_active: {verdict}]"
        )
    st.markdown(f"The {test.label.lower()}  \n{verdict}")
    result = cell.results.get(test.name)
    if result and result.reason and is_caveat(result.reason):
        st.caption("The note above says why.")
    elif result:
        said = show.plain(explain(test, result, longer_window=bool(view.longer_window)))
        # The paper's verdict comes from its critical values, and its p-value is only approximate.
        if test is PAPER:
            said += " A day more of data could flip it." * result.borderline
        elif cell.tested(test):
            p_value = sentences.p_value_text(result.p_value).replace(" ", "\N{NBSP}")
            near = result.p_value < _NEAR_MISS and not result.rejected
            said += f" ({p_value}" + f", and an alarm takes {test.level:g}" * near + ")"
        st.caption(said)
