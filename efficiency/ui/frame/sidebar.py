"""The one sidebar of all pages: data, stocks, months and the method's settings."""

import numpy as np
import streamlit as st

from efficiency.analysis.months import Span, whole_windows, years_within
from efficiency.core.settings import ONE_DAY, Period
from efficiency.present.notes import in_words
from efficiency.prices.common_bar import common_bar
from efficiency.sources.catalog import Catalog, SourceName
from efficiency.ui.drawing import show
from efficiency.ui.frame import method_settings
from efficiency.ui.host import limits
from efficiency.ui.link import params, state, widgets
from efficiency.ui.markets import sources
from efficiency.ui.view import View

_ANY, _ADVANCED = "Any", "Advanced settings"


def choose(page: str) -> View:
    """Draw the sidebar. Messages go to the page, since a phone hides the sidebar."""
    in_lab, markets = page == "lab", sources.offered()
    market = sources.chosen(markets)
    with st.sidebar:
        widgets.select(
            "Market",
            markets,
            widgets.WidgetBinding(params.SOURCE.name, market, sources.switch_to),
            help="A saved study of a real market, an invented one, or prices from the Data page.",
        )
    source = sources.source_of(market, markets[market])
    catalog = source.catalog
    show.credit_charts(catalog.credit)
    sectors = {
        ticker: sector
        for ticker, sector in (catalog.sectors | state.get(params.SECTORS)).items()
        if sector and ticker in catalog.stocks
    }
    with st.sidebar:
        chosen = _tickers(catalog, sectors)
        months = _months(catalog)
    bars = catalog.bar_lengths(chosen)
    settings = method_settings.settings(catalog, chosen, in_lab)
    tickers = limits.within_limit(catalog, chosen, settings)
    if ONE_DAY in bars.values() and not in_lab:
        show.warnings([in_words(note) for note in common_bar(bars)[1]])
    months = _widened(months, catalog, settings.window)
    view = View(source, market, markets, tickers, months, settings, sectors)
    with st.sidebar:
        method_settings.choose_alpha(view)
        # A study's are locked, and seldom looked at. The server need not draw them for everyone.
        on_request = view.only_looks_up(page)
        fold = show.folded(_ADVANCED, "settings") if on_request else st.expander(_ADVANCED)
        if fold.open is not False:
            with fold:
                method_settings.choose_the_rest(view, in_lab)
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
    if chosen and len(everything) == 1 and catalog.scope:
        return chosen  # A study of one series leaves nothing to choose.

    def members(sector: str) -> set[str]:
        return {ticker for ticker in everything if sectors.get(ticker) == sector}

    def choose_sector(sector: str | None) -> None:
        state.put(params.TICKERS, tuple(members(sector)) if sector else None)
        state.reset(*params.GROUPS.values())

    if names := sorted(set(sectors.values())):
        matching = [name for name in names if members(name) == set(chosen)]
        current = None if chosen == everything else next(iter(matching), chosen)
        widgets.select(
            "Sector",
            {None: "All sectors", **{name: name for name in names}},
            widgets.WidgetBinding("sector", current, choose_sector),
            placeholder=_ANY,
            help="Choose all tickers of one sector at once.",
        )
    shown = everything if picked is None else picked
    widgets.several(
        "Tickers",
        everything,
        widgets.to(params.TICKERS, *params.GROUPS.values(), shown=shown),
        placeholder="Choose tickers",
        help="Each is held against all tickers of its source, or of a download's link.",
    )
    return chosen


def _months(catalog: Catalog) -> tuple[str, str]:
    spans = [stock.months for stock in catalog.stocks.values()]
    if not spans:
        return "", ""
    ends = np.array(
        [min(span[0] for span in spans), max(span[1] for span in spans)], "datetime64[M]"
    )
    months = np.arange(ends[0], ends[1] + np.timedelta64(1, "M")).astype(str).tolist()
    first = state.one_of(params.FIRST, months, months[0])
    last = state.one_of(params.LAST, months[months.index(first) :], months[-1])

    def changed(both: tuple[str, str]) -> None:
        state.put(params.FIRST, both[0])
        state.put(params.LAST, both[1])

    whole = months[0], months[-1]
    years = {year[0][:4]: year for year in years_within(whole)}
    if len(years) > 1:
        matching = [name for name, year in years.items() if year == (first, last)]
        shown = None if (first, last) == whole else next(iter(matching), (first, last))
        widgets.select(
            "Year",
            {None: "All years", **{name: name for name in years}},
            widgets.WidgetBinding("year", shown, lambda name: changed(years.get(name, whole))),
            placeholder=_ANY,
            help="Choose all months of one year at once.",
        )
    if len(months) > 1:
        widgets.steps(
            "Months",
            months,
            widgets.WidgetBinding("months", (first, last), changed),
            help="The months to look at. A window's result is the same whichever others are shown.",
        )
    return first, last


def _widened(months: Span, catalog: Catalog, period: Period) -> Span:
    ends = [month for stock in catalog.stocks.values() for month in stock.months]
    return whole_windows(months, period, (min(ends), max(ends))) if ends else months


def _simulated_market() -> None:
    sizes = (
        ("Simulated stocks", params.MARKET_STOCKS, "How many stocks the invented market has."),
        ("Simulated months", params.MARKET_MONTHS, "How long the invented market runs."),
        ("Seed", params.MARKET_SEED, "Another number gives another invented market."),
    )
    for label, param, meaning in sizes:
        widgets.number(
            label, param.limits, widgets.to(param, *params.DEPEND_ON_PRICES), help=meaning
        )
    widgets.toggle(
        "A lagging stock",
        widgets.to(params.MARKET_LAG),
        help="In the later half of the months, one stock takes a part of the market's moves late.",
    )
