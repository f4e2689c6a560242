"""``efficiency forecast`` and ``efficiency.forecast``."""

import io
from dataclasses import replace

import pandas as pd
import pytest

from efficiency import EfficiencyError, Settings, forecast
from efficiency.cli import main
from efficiency.core.settings import Bar
from tests.analysis.forecast.groups import group, only, windows_of

COLUMNS = ["ticker", "month", "start", "end", "lag", "lag_p", "lag_z", "spread", "spread_ceiling"]
SIZES = [
    "late_share",
    "late_share_se",
    "carry_on",
    "carry_on_se",
    "trades",
    "gross_gain",
    "net_gain",
]


def test_the_command_prints_the_functions_table_for_the_months_chosen(price_folder, capsys):
    assert main(["forecast", str(price_folder), "--from", "2020-02", "--format", "csv"]) == 0
    output, notes = capsys.readouterr()
    table = pd.read_csv(io.StringIO(output), parse_dates=["start", "end"])
    whole = forecast(price_folder, jobs=1).table()
    assert sorted(table) == sorted([*COLUMNS, "spread_basis", *SIZES])
    chosen = whole[whole.month >= "2020-02"].reset_index(drop=True)
    pd.testing.assert_frame_equal(table, chosen, check_dtype=False)
    assert "of 8 cases" in notes and "Would it pay? " in notes and "pay? Yes" not in notes


def test_mixed_bars_are_compared_on_the_common_one():
    first, *others = stocks = group(months=1)
    ends = only(first, slice(4, None, 5))
    coarse = replace(ends, times=ends.times - 240, bar=Bar(300))
    found = forecast(iter([coarse, *others]))
    assert "bars of 5 minutes" in found.notes[0]
    expected = forecast(stocks, Settings(bar_minutes=5))
    # A spread comes from a stock's own finest bars, so only the coarse stock's differs.
    fine = (each.results.of([p.ticker for p in others]).windows for each in (found, expected))
    pd.testing.assert_frame_equal(*fine, check_exact=True)
    by_spread = ["spread", "spread_ceiling", *SIZES[-3:]]
    assert found.table().drop(columns=by_spread).equals(expected.table().drop(columns=by_spread))


def test_a_stock_that_fails_is_named_and_changes_no_other():
    stocks, settings = group(months=1), Settings(bar_minutes=2)
    odd = replace(only(stocks[0], slice(None, None, 5)), ticker="ODD", bar=Bar(300))
    found = forecast([*stocks, odd], settings)
    assert [problem.subject for problem in found.problems] == ["ODD"]
    expected = windows_of(stocks, bar_minutes=2)
    pd.testing.assert_frame_equal(found.results.windows, expected, check_exact=True)
    with pytest.raises(EfficiencyError, match="cannot be made"):
        forecast(odd, settings)
    with pytest.raises(EfficiencyError, match="months chosen"):
        forecast(stocks, first_month="2030-01")


def test_a_price_that_never_changes_gives_no_figure():
    first, *others = group(months=1)
    row = forecast([replace(first, close=first.close * 0 + 5), *others]).table().iloc[0]
    assert row.lag == "cannot_tell"
    assert row[["lag_z", "spread", "late_share"]].isna().all()
