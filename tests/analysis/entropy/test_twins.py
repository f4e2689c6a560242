"""Efficient twins: a stock's frictions without its patterns."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency.analysis.hypotheses import DIRECTION
from efficiency.analysis.results import Parts
from efficiency.analysis.run import analyze_prices
from efficiency.cli import main
from efficiency.core.settings import Settings
from efficiency.method.filters.pipeline import prepare
from efficiency.method.twins import estimate_traits, twin_prices
from efficiency.prices.simulated import MarketModel, simulate_prices


@pytest.mark.parametrize(
    "truth",
    [
        {"tick": 0.2},
        {"tick": 0.2, "staleness": 0.3, "untraded": 0.1},
        {"tick": 0.3, "bounce": 4},
        {"tick": 1.0, "staleness": 0.2, "bounce": 2},
    ],
    ids=str,
)
def test_known_frictions_are_recovered_and_the_twin_has_them(truth):
    model = MarketModel(volatility="constant", **truth)
    prepared = prepare(simulate_prices(model, 12).prices)
    traits = estimate_traits(prepared)
    sigma, staleness, bounce = np.median(traits, axis=0)
    assert staleness == pytest.approx(model.staleness, abs=0.03)
    assert bounce == pytest.approx(model.bounce, abs=0.5)
    assert sigma == pytest.approx(model.sigma, rel=0.1)

    twin = prepare(twin_prices(prepared, traits, 0))
    assert twin.simulated and twin.ticks == pytest.approx(prepared.ticks)
    assert np.isnan(twin.grid.price).mean() == pytest.approx(model.untraded, abs=0.01)
    assert np.mean(twin.returns == 0) == pytest.approx(np.mean(prepared.returns == 0), abs=0.02)
    assert np.nanstd(twin.returns) == pytest.approx(np.nanstd(prepared.returns), rel=0.05)


def test_twins_lose_the_pattern_and_repeat_with_their_number():
    prepared = prepare(simulate_prices(MarketModel(planted=0.3), 12).prices)
    traits = estimate_traits(prepared)
    first, again, second = (twin_prices(prepared, traits, index) for index in (0, 0, 1))
    assert first.digest == again.digest != second.digest
    found = (analyze_prices([twin], Settings(), Parts.OWN_PAST) for twin in (first, second))
    tallies = [DIRECTION.tally(each.windows) for each in found]
    assert sum(each.judged for each in tallies) == 24
    assert sum(each.rejected for each in tallies) <= 1


def test_the_twins_of_two_stocks_are_unrelated():
    stocks = [prepare(simulate_prices(MarketModel(), 1, seed).prices) for seed in (1, 2)]
    moves = [np.diff(twin_prices(each, estimate_traits(each), 0).close) for each in stocks]
    size = min(map(len, moves))
    assert abs(np.corrcoef(moves[0][:size], moves[1][:size])[0, 1]) < 4 / np.sqrt(size)


def test_twins_on_longer_bars_keep_the_stocks_tick():
    stock = simulate_prices(MarketModel(), 3).prices
    settings, finest = Settings(bar_minutes=60), prepare(stock)
    own = prepare(stock, settings)
    twin = prepare(twin_prices(finest, estimate_traits(finest), 0), settings)
    assert twin.grid.bar.minutes == 60
    assert np.isfinite(twin.returns).sum() == pytest.approx(
        np.isfinite(own.returns).sum(), rel=1e-3
    )
    assert twin.ticks == pytest.approx(own.ticks, rel=0.1)


def test_twins_of_an_efficient_market_are_flagged_as_often_as_it_is():
    stocks = [
        simulate_prices(model, 12, ticker=name).prices
        for name, model in {"FINE": MarketModel(tick=0), "COARSE": MarketModel(tick=1)}.items()
    ]
    coarse, fine = efficiency.analyze(stocks, direction=False, twins=2).degrees().itertuples()
    assert max(fine.degree, fine.degree_twins) < 0.2
    assert coarse.degree == coarse.degree_twins == 1


@pytest.mark.slow
def test_the_command_gives_twins_by_month_and_for_the_market(price_folder, capsys):
    main(["analyze", str(price_folder), "--twins", "2", "--from", "2020-02", "--format", "csv"])
    out, err = capsys.readouterr()
    table = pd.read_csv(io.StringIO(out))
    assert list(table.loc[:, "simulated":])[:4] == [
        "simulated",
        "twins",
        "twins_inefficient",
        "twins_lowest_rate",
    ]
    assert table["twins"].tolist() == [2] * 8
    assert ((table["twins_inefficient"] > 0) == (table["twins_lowest_rate"] < 1)).all()
    share = table["twins_inefficient"].sum() / 16
    assert f"and {share:.0%} of those of efficient twins" in " ".join(err.split())
    assert efficiency.analyze(price_folder, twins=2, first_month="2020-02").twins_degree() == share
    assert main(["analyze", str(price_folder), "--twins", "-1"]) == 1


@pytest.mark.slow
def test_frictions_explain_a_part_of_moscows_alarms_but_not_all(real_data):
    """A separate implementation flags 37% of the twins' months. 240 months give ±6 points."""
    analysis = efficiency.analyze(real_data / "moex-2015", direction=False, twins=3)
    assert analysis.twins_degree() == pytest.approx(0.37, abs=0.09)
    assert analysis.degree() > analysis.twins_degree() + 0.15


def test_a_twin_has_the_right_tick_on_both_sides_of_a_split():
    stock = simulate_prices(MarketModel(tick=0.5), 1).prices
    before = stock.times < np.datetime64("2020-01-15")
    prepared = prepare(replace(stock, close=np.where(before, stock.close, 100 * stock.close)))
    twin = prepare(twin_prices(prepared, estimate_traits(prepared), 0))
    assert twin.day_ticks == pytest.approx(prepared.day_ticks)
    assert np.mean(twin.returns == 0) == pytest.approx(np.mean(prepared.returns == 0), abs=0.02)


@pytest.mark.parametrize("command", ["analyze", "forecast", "compare"])
def test_too_many_twins_are_refused_before_anything_is_read(command, capsys):
    assert main([command, "no-such-file.csv", "--twins", "100000"]) == 1
    assert "up to 100 twins, not 100,000" in capsys.readouterr().err
