import pickle
import re

import numpy as np
import pytest

from efficiency.analysis.columns import LABEL
from efficiency.analysis.months import window_span
from efficiency.analysis.results import Parts
from efficiency.analysis.rolling import rolled_windows
from efficiency.analysis.run import analyze_prices
from efficiency.analysis.verdict import autocorrelations, span_verdicts
from efficiency.core.errors import SettingsError
from efficiency.core.settings import Period, Settings
from efficiency.prices.periods import period_labels, period_starts
from efficiency.prices.simulated import simulated_market


@pytest.mark.parametrize(
    ("text", "name", "code", "label"),
    [
        ("1d", "day", "day", "2015-02-11"),
        ("7d", "week", "week", "2015-W07"),
        ("2W", "two-week period", "2w", "2015-02-09 to 2015-02-22"),
        ("3mo", "quarter", "quarter", "2015-Q1"),
        ("6 months", "six-month period", "6mo", "2015-01 to 2015-06"),
        ("60mo", "five-year period", "5y", "2015 to 2019"),
        ("10y", "decade", "decade", "2010s"),
        ("20y", "20-year period", "20y", "2010 to 2029"),
    ],
)
def test_a_length_has_a_name_a_code_and_labels_that_give_their_dates(text, name, code, label):
    period = Period(text)
    assert (period, period.code) == (name, code)
    assert Period(code) == Period(name) == pickle.loads(pickle.dumps(period)) == period
    assert period_labels(period_starts(np.array(["2015-02-11"], "M8[D]"), period), period) == [
        label
    ]
    starts = np.unique(period_starts(np.arange("1965", "2030", dtype="M8[D]"), period))[:400]
    labels = period_labels(starts, period)
    assert labels == sorted(labels)
    assert [*map(window_span, labels[:-1])] == [
        *zip(starts.tolist(), starts[1:].tolist(), strict=False)
    ]
    assert all(re.fullmatch(LABEL["month"].pattern, each) for each in labels)


@pytest.mark.parametrize("text", ["", "0d", "5", "5m", "1h", "1.5y", "101y", "-1y", 5, None])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(SettingsError, match="whole days, weeks, months or years"):
        Settings(window=text)


def test_joined_windows_are_judged_as_their_span_is():
    found = analyze_prices(simulated_market(0, 3, 4).prices, Settings(), ~Parts.PAPER)
    found = found.of(found.tickers[:1])
    rolled = rolled_windows(found.windows, Period.QUARTER, Period.MONTH)
    assert len(rolled) == 2
    for row in rolled.itertuples():
        span = span_verdicts(found.between(str(row.start)[:7], str(row.end)[:7]))
        size = autocorrelations(span)[0]
        assert row.p_value == pytest.approx(span["p_value"][0])
        assert [row.autocorrelation_low, row.autocorrelation_high] == pytest.approx(
            [size.low, size.high]
        )
    with pytest.raises(SettingsError, match="would cut the stored ones"):
        rolled_windows(found.windows, Period.QUARTER, Period.WEEK)
