"""The prices of the world's study, and the spans that are kept beside it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import pandas as pd
from scipy.special import stdtridf

from efficiency.analysis.intervals import Estimate
from efficiency.analysis.results import Parts, Results, stacked
from efficiency.analysis.world import (
    COUNTRIES,
    DECADES,
    FEWEST_DAYS,
    FIRST_DAY,
    LAST_DAY,
    ROLLED,
    Country,
    Finding,
    days_of,
    judge_days,
)
from efficiency.api.sources import price_source
from efficiency.core.settings import Period, Settings
from efficiency.method.filters.pipeline import prepare
from efficiency.method.verdict.predictability import LEVEL
from efficiency.reader import prices_from_frame
from efficiency.sources.price_source import PriceSource

FUNDS = tuple(country.fund for country in COUNTRIES.values() if country.fund)
_COLUMNS = ("country", "decade", "first_month", "last_month", "flagged", "value", "error", "df")


class Apart(PriceSource):
    """Each ticker is a market of its own, since their closes are struck at different hours."""

    no_trees = "These markets close at different hours, so none is held against another."

    def analyze(self, tickers: Sequence[str], parts: Parts = Parts.ALL, twins: int = 0) -> Results:
        stocks = self.catalog.stocks
        alone = [
            PriceSource(replace(self.catalog, stocks={ticker: stocks[ticker]}), self.engine)
            .at(self.settings)
            .analyze([ticker], parts, twins)
            for ticker in tickers
        ]
        return replace(
            alone[0],
            stocks=stacked(each.stocks for each in alone),
            windows=stacked(each.windows for each in alone),
            twins=stacked(each.twins for each in alone),
            problems=tuple(problem for each in alone for problem in each.problems),
            notes=tuple(note for each in alone for note in each.notes),
        )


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
    return Apart(replace(found.catalog, names=names), found.engine)


def spans(source: PriceSource) -> pd.DataFrame:
    """What a study of decades cannot give."""
    rows = [
        (code, decade, *months, flagged, size.value, size.error, round(size.df))
        for code, country in COUNTRIES.items()
        for decade, (months, size, flagged) in chain(
            _rolled(source, country), _on_its_funds_days(source, country)
        )
    ]
    return pd.DataFrame(rows, columns=_COLUMNS).round(5)


def _rolled(source: PriceSource, country: Country) -> Iterator[tuple[str, Finding]]:
    found = source.at(Settings()).rolled(country.ticker, ROLLED, Period.YEAR, Parts.OWN_PAST, 0)
    assert found.rolled
    for row in found.rolled.rows.to_dict("records"):
        value, error = row["autocorrelation"], row["autocorrelation_se"]
        df = stdtridf(0.975, (row["autocorrelation_high"] - value) / error)
        months = f"{row['start']:%Y-%m}", f"{row['end']:%Y-%m}"
        yield "", Finding(months, Estimate(value, error, df), row["p_value"] < LEVEL)


def _on_its_funds_days(source: PriceSource, country: Country) -> Iterator[tuple[str, Finding]]:
    if not country.fund:
        return
    index, fund = (prepare(source.catalog.stocks[t].load()) for t in (country.ticker, country.fund))
    for decade in DECADES:
        first, last = days_of(decade)
        first = max(first, fund.grid.days[0])
        if index.grid.days[0] <= first and (found := judge_days(index, first, last, FEWEST_DAYS)):
            yield decade, found
