import pandas as pd
import pytest

import efficiency
from efficiency.cli import main
from efficiency.prices.simulated.daily import DailyModel, daily_prices
from efficiency.sources.study.finding import SHIPPED

YEARLY = {"twins": 0, "jobs": 1}


@pytest.fixture(scope="module")
def prices():
    """Momentum from 2000 to 2009 only."""
    calm, moving = (daily_prices(DailyModel(correlation=each), 30) for each in (0, 0.35))
    returns = [pd.Series(each.close, each.times).pct_change() for each in (calm, moving)]
    inside = (returns[0].index.year >= 2000) & (returns[0].index.year < 2010)
    return (100 * (1 + returns[1].where(inside, returns[0]).fillna(0)).cumprod()).rename("X")


def test_each_change_is_between_neighbours_and_allows_for_the_other_dates(prices):
    found = efficiency.compare(prices, at=["2010-01", "2000-01-01", "2010-01-01"], **YEARLY)
    rows = found.table().query("measure == 'carry_on'").set_index("group")
    periods = ["before 2000-01-01", "from 2000-01-01 to 2009-12-31", "from 2010-01-01"]
    assert [*rows.index] == [*periods, "change at 2000-01-01", "change at 2010-01-01"]
    for at, part in (("2000-01-01", prices[:"2009"]), ("2010-01-01", prices["2000":])):
        alone = efficiency.compare(part, at=at, **YEARLY).table()
        alone = alone.query("measure == 'carry_on' and group == 'difference'").iloc[0]
        change = rows.loc[f"change at {at}"]
        assert [*change[["value", "low", "high"]]] == pytest.approx(
            [*alone[["value", "low", "high"]]]
        )
        assert change["p"] == pytest.approx(2 * alone["p"])
    assert "allow for having tested 2 dates" in found.finding
    assert "change at 2010-01-01" in found.latex()


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        (["2000-01", "2030-01"], "no prices from 2030-01-01"),
        (["1970-01", "2000-01"], "no prices before 1970-01-01"),
        (["2000-01-08", "2000-01-10"], "no prices from 2000-01-08 to 2000-01-09"),
        ([], "from 1 to 20 dates"),
        (["2000-01", "soon"], "not 'soon'"),
    ],
)
def test_dates_that_leave_a_period_empty_are_refused(prices, dates, cause):
    with pytest.raises(efficiency.EfficiencyError, match=cause):
        efficiency.compare(prices, at=dates, **YEARLY)


def test_the_command_keeps_every_date_and_names_the_clear_change(capsys):
    study = str(SHIPPED["moscow-2018-2023"])
    assert not main(["compare", study, "--at", "2022-02-24", "--at", "2020-02", "--format", "csv"])
    out, err = capsys.readouterr()
    assert "change at 2020-02-01" in out
    assert "change at 2022-02-24" in out
    assert "rose from 24 February 2022." in " ".join(err.split())
