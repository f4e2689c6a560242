"""From sources to groups on equal terms: of several markets, or of one between dates."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from efficiency.analysis.compare.comparison import (
    AFTER,
    BEFORE,
    DIFFERENCE,
    Comparison,
    compare_groups,
    compare_neighbours,
)
from efficiency.analysis.compare.measures import Group
from efficiency.analysis.months import Months, with_dates
from efficiency.analysis.results import Results
from efficiency.core.arrays import Bools, Times
from efficiency.core.errors import NotEnoughDataError, SettingsError
from efficiency.core.messages import Note
from efficiency.core.settings import Bar, Settings
from efficiency.core.threads import Progress
from efficiency.prices.common_bar import common_bar, fit_to_bars
from efficiency.sources.catalog import Catalog
from efficiency.sources.price_source import PriceSource
from efficiency.sources.source import Source

# How many twins of each stock, from the source's catalog and the stocks' own results.
Twins = Callable[[Catalog, Results], int]
MOST_DATES = 20


class _Between(NamedTuple):
    """The time from one date up to another, where None leaves an end open."""

    first: date | None
    stop: date | None

    def holds(self, times: Times) -> Bools:
        first, stop = np.datetime64(self.first or date.min), np.datetime64(self.stop or date.max)
        return (times >= first) & (times < stop)

    def __str__(self) -> str:
        if not (self.first and self.stop):
            return f"from {self.first}" if self.first else f"before {self.stop}"
        return f"from {self.first} to {self.stop - timedelta(days=1)}"


@dataclass(frozen=True)
class Choice:
    """Some stocks and months of a source. The late share is against all its stocks."""

    name: str
    source: Source
    settings: Settings
    tickers: tuple[str, ...]
    months: Months = (None, None)

    @property
    def bars(self) -> dict[str, Bar]:
        stocks = self.source.catalog.stocks
        return {t: self.settings.bars or stocks[t].layout[0] for t in self.tickers}


def parse_date(text: str | date) -> date:
    """A month stands for its first day."""
    written = text.isoformat()[:10] if isinstance(text, date) else str(text).strip()
    try:
        if not re.fullmatch(r"[12]\d{3}-\d\d(-\d\d)?", written, re.ASCII):
            raise ValueError(written)
        return date.fromisoformat(f"{written}-01"[:10])
    except ValueError:
        raise SettingsError(
            f"A date is written YYYY-MM-DD or YYYY-MM, such as 2022-02-24, not {written[:40]!r}."
        ) from None


def parse_dates(given: str | date | Iterable[str | date]) -> list[date]:
    """One date or several, in the order of time and each once."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    dates = sorted({*map(parse_date, cast(Iterable[str | date], given if several else [given]))})
    if not 0 < len(dates) <= MOST_DATES:
        raise SettingsError(f"Give from 1 to {MOST_DATES} dates, not {len(dates):,}.")
    return dates


def compare_markets(
    choices: Sequence[Choice],
    twins: Twins,
    same_months: bool = False,
    fee: float = 0.0,
    progress: Progress | None = None,
) -> Comparison:
    choices, notes = _on_one_bar(_named_apart(choices))
    found = [measure_group(choice, twins, progress) for choice in choices]
    groups = [_within(group, group.results.windows, "in the months chosen") for group in found]
    if same_months:
        spans = {group.name: group.results.months for group in groups}
        first = max(span[0] for span in spans.values())
        last = min(span[1] for span in spans.values())
        if first > last:
            listed = "; ".join(f"{name} has {a} to {b}" for name, (a, b) in spans.items())
            raise NotEnoughDataError(f"There is no month in common: {listed}.")
        when = f"from {first} to {last}"
        groups = [_within(g, g.results.between(first, last).windows, when) for g in groups]
    return _completed(compare_groups(groups, fee), found, notes)


def compare_periods(
    choice: Choice,
    at: date | Sequence[date],
    twins: Twins,
    fee: float = 0.0,
    progress: Progress | None = None,
) -> Comparison:
    """Prices are cut at each date and each period filtered alone, since the filters look ahead."""
    (choice,), notes = _on_one_bar([choice])
    dates = parse_dates(at)
    periods = [_Between(*ends) for ends in pairwise([None, *dates, None])]
    if isinstance(source := choice.source, PriceSource):
        parts = [_period(choice, source, period) for period in periods]
        found = [measure_group(part, twins, progress) for part in parts]
        sides = [(group, group.results.windows) for group in found]
    else:
        found = [measure_group(choice, twins, progress)]
        windows = found[0].results.windows
        starts, ends = with_dates(windows[["month"]])[["start", "end"]].to_numpy().T
        within = [period.holds(starts) & period.holds(ends) for period in periods]
        sides = [(found[0], windows[each]) for each in within]
        cut = sorted(set(windows.loc[~np.any(within, axis=0), "month"]))
        notes += (*(Note("window_cut", {"window": each}) for each in cut), Note("filtered_as_one"))
    names = [BEFORE, AFTER] if len(dates) == 1 else [*map(str, periods)]
    groups = [
        replace(_within(*side, str(period)), name=name)
        for side, name, period in zip(sides, names, periods, strict=True)
    ]
    return _completed(compare_neighbours(groups, fee, dates, len(found) == 1), found, notes)


def _named_apart(choices: Sequence[Choice]) -> list[Choice]:
    taken, named = {DIFFERENCE}, []
    for choice in choices:
        name, number = choice.name, 1
        while name in taken:
            name = f"{choice.name} ({(number := number + 1)})"
        taken.add(name)
        named.append(replace(choice, name=name))
    return named


def _on_one_bar(choices: Sequence[Choice]) -> tuple[list[Choice], tuple[Note, ...]]:
    """Prices are made into the longest bars. A study has only the bars that it was made with."""
    own = {each.name: common_bar(each.bars)[0] for each in choices}
    mixed = [each for each in choices if len(set(each.bars.values())) > 1]
    bar, notes = common_bar(own if len(set(own.values())) > 1 or not mixed else mixed[0].bars)
    # Moves are followed by the second only if those of all can be.
    seconds = {choice.source.catalog.seconds_bar(unasked=True) for choice in choices}
    fitted = []
    for choice in choices:
        settings, is_study = choice.settings, bool(choice.source.catalog.scope)
        if (differs := set(choice.bars.values()) != {bar}) and is_study:
            raise _unequal_bars(choice, own, bar)
        if differs or (len(seconds) > 1 and not is_study):
            settings = replace(settings, bars=bar)
        fitted.append(replace(choice, settings=fit_to_bars(settings, choice.bars)[0]))
    return fitted, notes


def _unequal_bars(study: Choice, own: dict[str, Bar], bar: Bar) -> SettingsError:
    lengths = [f"{name} has {length.plural}" for name, length in own.items()]
    if len(set(study.bars.values())) > 1:
        lengths = [f"the tickers of {study.name} have bars of several lengths"]
    return SettingsError(
        f"These cannot be compared: {', and '.join(lengths)}. Every size depends on the length of "
        f"a bar, and a saved study has no prices from which to make {bar.plural}. Give the prices "
        f"of {study.name} instead, or publish them again with such bars."
    )


def _period(choice: Choice, source: PriceSource, period: _Between) -> Choice:
    """Its stocks are those that have prices in that period."""
    stocks = {}
    for ticker, stock in source.catalog.stocks.items():
        cut = stock.between(period.first or date.min, period.stop or date.max)
        first, last = cut.months
        # Only in the month of a date, or between two dates, does it take the prices to tell.
        sure = first < last and not all(period)
        if sure or (first <= last and period.holds(stock.load().times).any()):
            stocks[ticker] = cut
    part = replace(source, catalog=replace(source.catalog, stocks=stocks))
    tickers = tuple(ticker for ticker in choice.tickers if ticker in stocks)
    if not tickers:
        raise NotEnoughDataError(f"{choice.name} has no prices {period}.")
    return replace(choice, source=part, tickers=tickers)


def measure_group(choice: Choice, twins: Twins, progress: Progress | None) -> Group:
    """Analyse the choice with its twins. Its results also have what reading had to say."""
    catalog, answers = choice.source.catalog, choice.source.at(choice.settings, progress)
    alone = answers.analyze(choice.tickers).between(*choice.months)
    count = twins(catalog, alone)
    found = answers.analyze(choice.tickers, twins=count).between(*choice.months)
    problems = (*catalog.problems, *found.problems)
    notes = (*catalog.notes(choice.tickers), *found.notes)
    results = replace(found, settings=choice.settings, problems=problems, notes=notes)
    return Group(choice.name, results, common_bar(choice.bars)[0])


def _within(group: Group, windows: pd.DataFrame, when: str) -> Group:
    """The group with only these of its windows, and the stocks that have any."""
    results = group.results
    if windows.empty:
        raise NotEnoughDataError(f"{group.name} has no whole {results.settings.window} {when}.")
    return replace(group, results=replace(results, windows=windows).of(windows["ticker"].unique()))


def _completed(comparison: Comparison, found: Sequence[Group], notes: Sequence[Note]) -> Comparison:
    problems = dict.fromkeys(problem for each in found for problem in each.results.problems)
    of_groups = (note for each in found for note in each.results.notes)
    remarks = dict.fromkeys([*notes, *comparison.remarks, *of_groups])
    return replace(comparison, problems=tuple(problems), remarks=tuple(remarks))
