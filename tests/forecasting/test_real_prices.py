"""Against a separate implementation, and against quoted spreads."""

import pandas as pd
import pytest

from efficiency import forecast


@pytest.mark.slow
def test_moscow_agrees_with_a_separate_implementation(real_data):
    table = forecast(real_data / "moex-2018-2023").table()
    both = table.merge(pd.read_csv(real_data / "cross-check-lag.csv"))
    assert len(both) == len(table) == 275
    assert both.lag_z.corr(both.z) > 0.98
    assert (both.lag_z - both.z).mean() == pytest.approx(0, abs=0.1)
    hits = table.groupby(table.month.str[:4])[["hit_0", "hit_1", "hit_2"]].mean()
    assert (hits.loc["2021"] >= [0.562, 0.512, 0.506]).all()
    assert (hits.loc["2022"] >= [0.574, 0.525, 0.513]).all()


def test_the_spread_is_near_the_quoted_one(real_data):
    spreads = forecast(real_data / "quotes").table().set_index("ticker").spread
    assert len(spreads) == 4
    for ticker, spread in spreads.items():
        quotes = pd.read_csv(real_data / "quotes" / f"{ticker}.csv.gz")
        quoted = 10_000 * ((quotes.ask - quotes.bid) / quotes.close).median()
        assert spread == pytest.approx(quoted, rel=0.25)
