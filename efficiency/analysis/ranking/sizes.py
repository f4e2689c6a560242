"""The sizes that tickers are ranked by: each ticker's estimate, and its sums by window."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from efficiency.analysis.forecast.pooled_response import Responses
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.hypotheses import OVERALL
from efficiency.analysis.intervals import Estimate, Ratio
from efficiency.analysis.results import Results
from efficiency.analysis.verdict import autocorrelations, span_verdicts
from efficiency.core.arrays import Floats
from efficiency.core.messages import Note

_LEAST_VARIANCE = 1e-12


class Sums(NamedTuple):
    """A size is a ratio of sums over windows, and ``cells`` has a column for each of ``labels``.

    Its rows are the numerator, the denominator, the variance that chance within the window gives
    the numerator, and the degrees of freedom of that.
    """

    size: Estimate
    labels: Sequence[str]
    cells: Floats


Measured = Iterator[tuple[str, Sums | Note]]


def _of_ratio(ratio: Ratio) -> Sums:
    residuals = ratio.numerator - ratio.value * ratio.denominator
    folds = residuals.shape[1]
    variance = folds * residuals.var(axis=1, ddof=1) if folds > 1 else np.zeros(len(residuals))
    df = np.maximum(np.count_nonzero(ratio.denominator, axis=1) - 1, 1)
    cells = [ratio.numerator.sum(axis=1), ratio.denominator.sum(axis=1), variance, df]
    return Sums(ratio.estimate(), ratio.labels, np.array(cells))


def _late_shares(results: Results) -> Measured:
    """All are followed for as long as the whole market's move is."""
    whole = Responses.of(results.windows, Signal.MARKET)
    for ticker, own in results.windows.groupby("ticker", sort=False):
        found = whole.why_not or Responses.of(own, Signal.MARKET, whole).ratio()
        yield str(ticker), found if isinstance(found, Note) else _of_ratio(found)


def _autocorrelations(results: Results) -> Measured:
    spans, windows = whole_spans(results), results.windows
    if spans.empty and len(windows):
        yield from ((ticker, Note("not_in_study")) for ticker in results.tickers)
    known = windows[["ticker", "month", "autocorrelation_se", "own_moments"]].dropna()
    rows = known.groupby("ticker").indices
    reasons = spans[OVERALL.note_column]
    for (ticker, reason), size in zip(reasons.items(), autocorrelations(spans), strict=True):
        if ticker not in rows:
            yield str(ticker), reason
            continue
        own = known.iloc[rows[ticker]]
        blocks, square, lagged = np.array([*own["own_moments"]], float).T[:3]
        cells = [lagged, square, (own["autocorrelation_se"].to_numpy() * square) ** 2, blocks - 1]
        yield str(ticker), Sums(size, own["month"].tolist(), np.array(cells))


def whole_spans(results: Results) -> pd.DataFrame:
    """The verdict on all of each ticker's windows, by ticker."""
    spans = span_verdicts(results)
    return spans[spans["part"] == "whole"].set_index("ticker")


def _deficits(results: Results) -> Measured:
    windows = results.windows
    for ticker, own in windows[["month", "deficit"]].groupby(windows["ticker"], sort=False):
        if (known := own.dropna()).empty:
            yield str(ticker), Note("no_deficit" if windows["deficit"].any() else "no_deficits")
        else:
            yield str(ticker), _of_ratio(Ratio.of(*known.to_numpy().T, np.ones(len(known))))


AUTOCORRELATION = "autocorrelation"
SIZES: dict[str, Callable[[Results], Measured]] = {
    Signal.MARKET.value: _late_shares,
    AUTOCORRELATION: _autocorrelations,
    "deficit": _deficits,
}


def side_by_side(tickers: Sequence[Sums]) -> Floats:
    """The four kinds of cells, each by ticker and window. A window that a ticker lacks has 0."""
    labels = sorted({label for own in tickers for label in own.labels})
    cells = np.zeros((4, len(tickers), len(labels)))
    for row, own in enumerate(tickers):
        cells[:, row, np.searchsorted(labels, own.labels)] = own.cells
    # A size without an error of its own in a window has only the scatter between windows.
    cells[2] += _LEAST_VARIANCE * (cells[3] > 0)
    return cells
