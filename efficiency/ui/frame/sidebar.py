"""The one sidebar of all pages: data, stocks, months and the method's settings."""

import numpy as np
import streamlit as st

from efficiency.analysis.months import years_within
from efficiency.serving.catalog import Catalog, SourceName
from efficiency.ui.drawing import show
from efficiency.ui.frame import method_settings
from efficiency.ui.host import limits
from efficiency.ui.link import params, state
from efficiency.ui.markets import sources
from efficiency.ui.view import View


def choose() -> View:
    """Draw the sidebar. Messages go to the page, since a phone hides the sidebar."""
    markets = sources.offered()
    market = sources.chosen(markets)
    st.sidebar.selectbox(
        "Market",
        list(markets),
        format_func=markets.__getitem__,
        help="A saved study of a real market, an invented one, or prices from the Data page.",
        **state.mirror(params.SOURCE.name, market, sources.switch_to),
    )
    source = sources.source_of(market, markets[market])
    catalog = source.catalog
    show.credit_charts(catalog.about.source if catalog.kept else "")
    sectors = {
        ticker: sector
        for ticker, sector in (catalog.sectors | state.get(params.SECTORS)).items()
        if sector and ticker in catalog.stocks
    }
    with st.sidebar:
        chosen = _tickers(catalog, sectors)
        months = _months(catalog)
    tickers, settings = limits.within_limit(catalog, chosen), method_settings.settings(catalog.kept)
    view = View(source, market, markets, tickers, months, settings, sectors)
    with st.sidebar:
        method_settings.choose_alpha(view)
        with st.expander("Advanced settings"):
            method_settings.choose_the_rest(view)
            if catalog.source is SourceName.SIMULATED:
                _simulated_market()
    return view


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

    whole = months[0], months[-1]
    years = {year[0][:4]: year for year in years_within(whole)}
    if len(years) > 1:
        shown = next((name for name, year in years.items() if year == (first, last)), None)
        st.selectbox(
            "Year",
            list(years),
            index=None,
            placeholder="All years" if (first, last) == whole else "Any",
            help="Choose all months of one year at once.",
            **state.mirror("year", shown, lambda name: changed(years.get(name, whole))),
        )
    if len(months) > 1:
        st.select_slider(
            "Months",
            months,
            value=(months[0], months[-1]),
            help="The months to look at. A month's result is the same whichever others are shown.",
            **state.mirror(f"months_{months[0]}_{months[-1]}", (first, last), changed),
        )
    return first, last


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
