"""The one sidebar of all pages: data, stocks, months and the method's settings."""

import statistics

import numpy as np
import streamlit as st

from efficiency.filters.arma import ORDERS
from efficiency.runtime.plurals import counted
from efficiency.serving.catalog import Catalog, SourceName
from efficiency.settings import Estimator, Period, Settings
from efficiency.ui import limits, params, sources, state
from efficiency.ui.view import View

_BAR_LENGTHS = (1, 2, 3, 5, 10, 15, 20, 30, 60)
_ESTIMATORS = {Estimator.SIG1: "Absolute returns (Sig1)", Estimator.SIG2: "Squared returns (Sig2)"}


def choose() -> View:
    """Draw the sidebar. Messages go to the page, since a phone hides the sidebar."""
    with st.sidebar:
        source = _source()
    catalog = sources.catalog(source)
    sectors = {
        ticker: sector
        for ticker, sector in (catalog.sectors | state.get(params.SECTORS)).items()
        if sector and ticker in catalog.stocks
    }
    with st.sidebar:
        chosen = _tickers(catalog, sectors)
        months = _months(catalog)
    view = View(catalog, limits.within_limit(catalog, chosen), months, _settings(), sectors)
    with st.sidebar:
        _alpha(view)
        with st.expander("Advanced settings"):
            _advanced(view)
            if source is SourceName.SIMULATED:
                _simulated_market()
    return view


def _source() -> SourceName:
    offered = sources.offered()
    source = state.one_of(params.SOURCE, offered, next(iter(offered)))
    st.selectbox(
        "Prices",
        list(offered),
        format_func=offered.__getitem__,
        help="Where the prices come from. Add your own on the Data page.",
        **state.mirror(params.SOURCE.name, source, sources.switch_to),
    )
    return source


def _tickers(catalog: Catalog, sectors: dict[str, str]) -> tuple[str, ...]:
    # By sector, so that charts show like beside like.
    everything = tuple(
        sorted(catalog.stocks, key=lambda ticker: (sectors.get(ticker, "~"), ticker))
    )
    if not everything:
        return ()
    picked = state.some_of(params.TICKERS, everything)
    chosen = everything if picked is None else tuple(t for t in everything if t in picked)
    state.pin(params.TICKERS, chosen)

    def members(sector: str) -> set[str]:
        return {ticker for ticker in everything if sectors.get(ticker) == sector}

    def choose_sector(sector: str | None) -> None:
        state.put(params.TICKERS, tuple(members(sector)) if sector else None)
        state.reset(*params.GROUPS.values())

    if names := sorted(set(sectors.values())):
        current = next((name for name in names if members(name) == set(chosen)), None)
        st.selectbox(
            "Sector",
            names,
            index=None,
            placeholder="All sectors" if chosen == everything else "Any",
            help="Choose all stocks of one sector at once.",
            **state.mirror("sector", current, choose_sector),
        )
    st.multiselect(
        "Stocks",
        everything,
        placeholder="Choose stocks",
        help="The stocks to analyse. A stock's results are the same whichever others are shown.",
        **state.bind(
            params.TICKERS,
            *params.GROUPS.values(),
            shown=list(everything if picked is None else picked),
        ),
    )
    return chosen


def _months(catalog: Catalog) -> tuple[str, str]:
    spans = [stock.months for stock in catalog.stocks.values()]
    if not spans:
        return "", ""
    ends = np.array(
        [min(span[0] for span in spans), max(span[1] for span in spans)], "datetime64[M]"
    )
    months = np.arange(ends[0], ends[1] + 1).astype(str).tolist()
    first = state.one_of(params.FIRST, months, months[0])
    last = state.one_of(params.LAST, months[months.index(first) :], months[-1])

    def changed(both: tuple[str, str]) -> None:
        state.put(params.FIRST, both[0])
        state.put(params.LAST, both[1])

    if len(months) > 1:
        st.select_slider(
            "Months",
            months,
            value=(months[0], months[-1]),
            help="The months to look at. A month's result is the same whichever others are shown.",
            **state.mirror(f"months_{months[0]}_{months[-1]}", (first, last), changed),
        )
    return first, last


def _settings() -> Settings:
    return Settings(
        alpha=state.pin(params.ALPHA, state.get(params.ALPHA)),
        estimator=state.get(params.ESTIMATOR),
        staleness=state.get(params.STALENESS),
        arma=state.get(params.ARMA),
        bar_minutes=state.get(params.BAR_MINUTES),
        window=state.get(params.WINDOW),
        weekends=state.get(params.WEEKENDS),
    )


def _alpha(view: View) -> None:
    low, high = params.ALPHA.limits
    st.slider(
        "Volatility speed α",
        low,
        high,
        step=0.001,
        format="%.3f",
        help="How quickly the estimate of volatility follows new moves. The paper uses 0.05.",
        **state.bind(params.ALPHA),
    )
    wanted = st.button(
        "Find the best α",
        icon=":material/auto_fix_high:",
        disabled=not view.tickers,
        help="Finds each stock's best α for forecasting volatility, and takes their median.",
    )
    if wanted:
        best = view.best_alphas()
        message = "These prices move too little to fit α."
        if best:
            state.put(params.ALPHA, min(max(round(statistics.median(best), 3), low), high))
            message = (
                f"α is now {state.get(params.ALPHA)}. The best values of "
                f"{counted(len(best), 'stock')} run from {min(best):.3f} to {max(best):.3f}."
            )
        st.session_state["best_alpha"] = message
        st.rerun()
    st.caption(st.session_state.pop("best_alpha", ""))


def _advanced(view: View) -> None:
    st.selectbox(
        "Volatility from",
        list(Estimator),
        format_func=_ESTIMATORS.__getitem__,
        help="The paper tries both, and prefers absolute returns.",
        **state.bind(params.ESTIMATOR),
    )
    st.toggle(
        "Remove stale zeros",
        help="Drop unchanged prices that rounding cannot explain. Off gives the plain EWMA.",
        **state.bind(params.STALENESS),
    )
    st.selectbox(
        "ARMA order",
        sorted(ORDERS),
        index=None,
        format_func=lambda order: "P = {}, Q = {}".format(*order),
        placeholder="By BIC, a year ahead",
        help="The size of the model that removes simple links between neighbouring moves.",
        **state.bind(params.ARMA),
    )
    st.selectbox(
        "Bar length",
        sorted({*_BAR_LENGTHS, view.settings.bar_minutes or 1}),
        index=None,
        format_func=lambda minutes: counted(minutes, "minute"),
        placeholder="As loaded",
        help="Longer bars suffer less from sticky prices, and leave fewer moves to test.",
        **state.bind(params.BAR_MINUTES),
    )
    st.toggle(
        "Keep weekends",
        help="Brokers' weekend quotes and weekend trading are thin, so they are left out. Official "
        "working Saturdays always count, and so do all days of a round-the-clock market.",
        **state.bind(params.WEEKENDS),
    )
    st.selectbox(
        "Judge each",
        list(Period),
        help="Longer windows find fainter patterns, and say less about when they came.",
        **state.bind(params.WINDOW, params.MONTH),
    )


def _simulated_market() -> None:
    sizes = (
        ("Simulated stocks", params.MARKET_STOCKS, "How many stocks the invented market has."),
        ("Simulated months", params.MARKET_MONTHS, "How long the invented market runs."),
        ("Seed", params.MARKET_SEED, "Another number gives another invented market."),
    )
    for label, param, meaning in sizes:
        bound = state.bind(param, *params.DEPEND_ON_PRICES)
        st.number_input(label, *param.limits, help=meaning, **bound)
    st.toggle(
        "A lagging stock",
        help="In the later half of the months, one stock takes a part of the market's moves late.",
        **state.bind(params.MARKET_LAG),
    )
