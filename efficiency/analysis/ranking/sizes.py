"""The sizes that tickers are ranked by: each ticker's estimate, and its sums over time."""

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


class Sums(NamedTuple):
    """A size is a ratio of sums over cells, which are the folds of the windows in ``labels``.

    ``cells`` has five tables: the numerator, the denominator, the numerator's error, the variance
    of that error where only this is known, and the degrees of freedom.
    """

    size: Estimate
    labels: Sequence[str]
    cells: Floats


Measured = Iterator[tuple[str, Sums | Note]]


def _of_ratio(ratio: Ratio) -> Sums | Note:
    if np.count_nonzero(ratio.denominator) < 2:
        return Note("one_window")
    errors = (ratio.numerator - ratio.value * ratio.denominator) / np.sqrt(1 - ratio.weights)
    cells = [ratio.numerator, ratio.denominator, errors, 0 * errors, ratio.denominator != 0]
    return Sums(ratio.estimate(), ratio.labels, np.array(cells))


def _late_shares(results: Results) -> Measured:
    """All are followed for as long as the whole market's move is."""
    whole = Responses.of(results.windows, Signal.MARKET)
    for ticker, own in results.windows.groupby("ticker", sort=False):
        found = whole.lacking or Responses.of(own, Signal.MARKET, whole).ratio()
        yield str(ticker), found if isinstance(found, Note) else _of_ratio(found)


def _autocorrelations(results: Results) -> Measured:
    """Turning back is no pattern, so the sign counts. The sizes are those of the span's verdict."""
    spans, windows = whole_spans(results), results.windows
    if spans.empty:
        yield from ((ticker, Note("not_in_study")) for ticker in results.tickers)
        return
    known = windows[["ticker", "month", "autocorrelation_se", "own_moments"]].dropna()
    rows, reasons = known.groupby("ticker").indices, spans[OVERALL.note_column]
    for (ticker, reason), size in zip(reasons.items(), autocorrelations(spans), strict=True):
        if (own := known.iloc[rows.get(ticker, [])]).empty:
            yield str(ticker), reason
            continue
        blocks, square, lagged = np.array([*own["own_moments"]], float).T[:3]
        noise = (own["autocorrelation_se"].to_numpy() * square) ** 2
        cells = np.array([lagged, square, 0 * noise, noise, blocks - 1])
        yield str(ticker), Sums(size, own["month"].tolist(), cells[..., None])


def _deficits(results: Results) -> Measured:
    for ticker, own in results.windows.groupby("ticker", sort=False):
        known = own.dropna(subset="deficit")
        ratio = Ratio.of(known["month"], known["deficit"], np.ones(len(known)))
        yield str(ticker), _of_ratio(ratio) if len(known) else Note("no_deficits")


LATE_SHARE, AUTOCORRELATION, DEFICIT = "late_share", "autocorrelation", "deficit"
SIZES: dict[str, Callable[[Results], Measured]] = {
    LATE_SHARE: _late_shares,
    AUTOCORRELATION: _autocorrelations,
    DEFICIT: _deficits,
}


def whole_spans(results: Results) -> pd.DataFrame:
    """The verdict on all of each ticker's windows, by ticker."""
    spans = span_verdicts(results)
    return spans[spans["part"] == "whole"].set_index("ticker")


def side_by_side(tickers: Sequence[Sums]) -> Floats:
    """The five tables, each by ticker, window and fold. A missing cell has 0."""
    labels = sorted({label for own in tickers for label in own.labels})
    folds = max((own.cells.shape[2] for own in tickers), default=1)
    cells = np.zeros((5, len(tickers), len(labels), folds))
    for row, own in enumerate(tickers):
        cells[:, row, np.searchsorted(labels, own.labels)] = own.cells
    return cells
