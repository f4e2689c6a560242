"""The prices of the world's study, and the spans that are kept beside it."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from efficiency.analysis.world import COUNTRIES, FIRST_DAY, LAST_DAY, SPAN_COLUMNS, other_spans
from efficiency.api.sources import price_source
from efficiency.method.filters.pipeline import prepare
from efficiency.reader import prices_from_frame
from efficiency.sources.price_source import PriceSource

FUNDS = tuple(country.fund for country in COUNTRIES.values() if country.fund)


def source(folder: Path) -> PriceSource:
    """The funds end with the indices. The Dow is left out: a country has one index."""
    names = {each.ticker: each.name for each in COUNTRIES.values()}
    names |= {each.fund: f"{each.name}'s fund" for each in COUNTRIES.values() if each.fund}
    table = pd.concat(pd.read_csv(folder / f"{name}.csv.gz") for name in ("indices", "funds"))
    # In other studies, MOEX is the exchange's own stock.
    table["ticker"] = table["ticker"].replace("MOEX", "IMOEX")
    wanted = table["ticker"].isin(names) & table["date"].between(str(FIRST_DAY), str(LAST_DAY))
    # In 1989 Brazil's index runs from 0.001 to 0.006, so its moves are all rounding.
    wanted &= (table["ticker"] != "BVP") | (table["date"] >= "1990")
    loaded = prices_from_frame(table[wanted])
    # An index does not split, so Shanghai's doubling in May 1992 is a move.
    loaded = replace(loaded, prices=tuple(replace(each, adjusted=True) for each in loaded.prices))
    found = price_source([loaded], None, None, None)
    return replace(found, catalog=replace(found.catalog, names=names), apart=True)


def spans(source: PriceSource) -> pd.DataFrame:
    prepared = {ticker: prepare(stock.load()) for ticker, stock in source.catalog.stocks.items()}
    rows = [
        row
        for code, country in COUNTRIES.items()
        for row in other_spans(code, prepared[country.ticker], prepared.get(country.fund))
    ]
    return pd.DataFrame(rows, columns=SPAN_COLUMNS).round(5)
