"""Controls and blocks that several pages share."""

import math

import streamlit as st

from efficiency.analysis.columns import Row
from efficiency.analysis.hypotheses import DIRECTION, LAG, OVERALL, PAPER, TESTS
from efficiency.analysis.results import Results
from efficiency.analysis.tables import window_table
from efficiency.core.errors import NotEnoughDataError
from efficiency.present.entropy.degrees import alpha_chart
from efficiency.present.entropy.sentences import across_alphas
from efficiency.present.entropy.window import block_table
from efficiency.present.notes import in_words
from efficiency.present.sentences import span_code, window_name
from efficiency.present.verdict import sentences
from efficiency.ui.drawing import show
from efficiency.ui.link import navigation, params, state, widgets
from efficiency.ui.markets import sources
from efficiency.ui.view import View


def choose_test(view: View, paper: bool = True) -> None:
    """Offer the verdict, its two halves where it has both, and the ``paper``'s test."""
    binding, offered = widgets.to(params.TEST_SHOWN), [OVERALL.name]
    if view.settings.cadence.intraday and not view.one_series:
        offered += [DIRECTION.name, LAG.name]
    if paper:
        offered += [PAPER.name, sentences.BOTH]
    # Short, so that all fit across a phone.
    labels = {name: test.label for name, test in TESTS.items()}
    labels |= {LAG.name: "Other tickers", PAPER.name: "Paper", sentences.BOTH: "Both"}
    names = {name: label for name, label in labels.items() if name in (*offered, binding.shown)}
    if len(names) > 1:
        widgets.buttons(
            st.segmented_control, "Verdict", names, binding, label_visibility="collapsed"
        )
    discount_luck()


def discount_luck() -> None:
    widgets.toggle(
        "Allow for luck",
        widgets.to(params.FDR),
        help="Among many tests, some find a pattern by luck. This keeps only those that survive a "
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
    """For the simulated market. ``lag`` says that the verdict from the others is on show."""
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


def stock_and_window(view: View) -> tuple[Results, Row]:
    """Pick a stock and its window. Only that stock is filtered, so a new α shows quickly."""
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
    stock = view.analysis([ticker])
    if stock.windows.empty:
        raise NotEnoughDataError("Choose another ticker, or other months in the sidebar.")
    windows = stock.windows.set_index("month", drop=False)
    labels, lowest = windows.index.tolist(), windows["rate"].fillna(math.inf).idxmin()
    label = state.starting_at(params.MONTH, labels, lowest)
    with pickers[-1]:
        widgets.select(
            view.period.capitalize(),
            {each: window_name(each) for each in labels},
            widgets.to(params.MONTH),
            help=f"The {view.period} to look into. It starts at the lowest efficiency rate.",
        )
    window = windows.loc[label].to_dict()
    if label == lowest and len(labels) > 1 and not math.isnan(window["rate"]):
        st.caption(f"Of {len(labels)} {view.period}s, this one has the lowest efficiency rate.")
    return stock, window


def require_entropies(view: View, window: Row) -> None:
    if math.isnan(window["rate"]):
        raise NotEnoughDataError(
            f"There are too few price moves in a row for the paper's test of "
            f"{window_name(window['month'])}. Choose another.{view.longer_window}"
        )


def verdict_cards(view: View, stock: Results, label: str) -> None:
    """Show the verdict on a stock's window of that label, and the paper's test beside it."""
    rows = stock.windows[stock.windows["month"] == label]
    (window,) = rows.to_dict("records")
    for test, card in zip((OVERALL, PAPER), st.columns(2, border=True), strict=True):
        verdict = f"**{show.plain(sentences.verdict(window, test).capitalize())}**"
        if sentences.is_flagged(window, test):
            color = "orange" if test is PAPER else "violet"
            verdict = f":{color}[:material/notifications_active: {verdict}]"
        card.markdown(f"The {test.label.lower()}  \n{verdict}")
        card.caption(show.plain(sentences.reason(window, test, view.longer_window)))
    if not math.isnan(rate := window["rate"]):
        with card:
            show.later(lambda: st.caption(across_alphas(view.alpha_curve(rows), rate < 1)))


def every_window(view: View, results: Results) -> None:
    show.table(window_table(results, in_words, view.fee), "verdicts")
    show.download(lambda: block_table(results), "blocks", "Download the commonest patterns as CSV")


def offer_market(view: View, lead: str, study: str) -> None:
    """A button that opens a shipped study."""
    if (key := sources.of_study(study)) != view.market:
        st.button(f"{lead} {show.plain(view.markets[key])}", on_click=sources.switch_to, args=[key])


def alpha_curve(view: View, results: Results) -> None:
    """Show how the share that the paper's test flags depends on α."""
    tickers = results.tickers
    drawn = alpha_chart(results, view.alpha_curve(results.windows), view.best_alphas(tickers))
    whose = tickers if len(tickers) == 1 else ()
    show.chart(drawn, "share-by-alpha", of=view.subject(*whose, span_code(view.span)))
