"""Catching up in clock time, against planted half-lives and figures from a separate program."""

import json

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency import Settings
from efficiency.analysis.engine import stages
from efficiency.analysis.forecast.pooled_response import Responses
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.results import Parts
from efficiency.analysis.run import analyze_prices
from efficiency.analysis.validation.cases import among_others
from efficiency.analysis.validation.half_lives import DAYS, MARKETS, REAL, half_lives
from efficiency.cli import main
from efficiency.present.forecast.catching_up import speed
from efficiency.prices.simulated.seconds import simulate_seconds
from efficiency.sources.study.finding import SHIPPED


@pytest.fixture(scope="module")
def late():
    """29% of the common move comes with a half-life of 10 seconds."""
    return simulate_seconds(MARKETS[REAL], DAYS, 0, 0.29, 10)


@pytest.mark.slow
def test_a_planted_delay_is_told_as_a_share_and_a_time(late):
    found = efficiency.speed(late)
    assert found.half_life.value == pytest.approx(10, rel=0.3) and not found.reason
    assert found.half_life.low < 10 < found.half_life.high
    assert found.late_share.low < 0.29 < found.late_share.high < 0.4
    assert "of a market-wide move arrives late, half of it within" in found.finding
    table = found.table()
    assert [*table] == ["seconds", "late_share", "low", "high"]
    assert [*table["seconds"].iloc[[0, -1]]] == [1, 3600]
    # After one half-life, half of the late part has come beside the 71% that came at once.
    assert table.set_index("seconds")["late_share"][10] == pytest.approx(0.145 / 0.855, abs=0.04)
    assert found.plot().data and "10 seconds &" in found.latex()
    assert "half-life" in found.methods()


@pytest.mark.slow
def test_a_file_of_trades_is_followed_by_the_second_unless_asked(late, tmp_path, capsys):
    path = write_trades(late, tmp_path / "trades.parquet")
    assert main(["speed", str(path), "--format", "json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)[0]["seconds"] == 1 and "arrives late" in printed.err
    coarse = efficiency.speed(path, Settings(bars="5s"))
    assert coarse.table()["seconds"][0] == 5
    assert coarse.half_life.value == pytest.approx(10, rel=0.3)


def write_trades(stocks, path):
    frames = (pd.DataFrame({"ticker": p.ticker, "time": p.times, "price": p.close}) for p in stocks)
    pd.concat(frames).to_parquet(path)
    return path


@pytest.mark.slow
def test_the_second_answer_of_trades_is_by_the_second_wherever_it_can_be(tmp_path, monkeypatch):
    stocks = simulate_seconds(MARKETS[REAL][3:], 5, 0, 0.5, 5)
    path, fixed = write_trades(stocks, tmp_path / "trades.parquet"), Settings(arma=(0, 0))
    expected = efficiency.speed(path).half_life.value
    study = efficiency.publish(path, tmp_path / "a.study", fixed, twins=1).path
    for source in (path, study):
        table = efficiency.analyze(source, fixed).summary().table().set_index("figure")
        assert table["value"]["half_life"] == expected

    minutes = efficiency.simulated_market(stocks=3, months=1).prices
    for source, told in ((path, True), (study, False)):
        table = efficiency.compare(source, minutes, twins=0, settings=fixed).table()
        late = table[table["measure"] == "late_share"].iloc[0]
        assert abs(late.value) < 0.2 if told else "different lengths" in late.reason

    monkeypatch.setattr(stages, "MOST_SECONDS_UNASKED", 1000)
    assert "followed by the minute" in " ".join(efficiency.forecast(path).warnings)
    assert efficiency.speed(path).half_life.value == expected


def test_an_efficient_market_gets_a_reason_and_no_half_life():
    found = efficiency.speed(simulate_seconds(MARKETS[REAL], 1, 0, 0, 1))
    assert found.half_life is None and found.late_share.low < 0 < found.late_share.high
    assert "No delay is clear" in found.reason and "under 1 second" in found.reason


def test_a_single_series_is_followed_after_its_own_moves():
    from scipy.signal import lfilter

    news = np.random.default_rng(0).normal(0, 1e-4, 5 * 86_400)
    left = 0.5 ** (1 / 20)
    moves = 0.6 * news + lfilter([0, 0.4 * (1 - left)], [1, -left], news)
    times = pd.date_range("2024-01-01", periods=news.size, freq="s", tz="UTC")
    found = efficiency.speed(pd.Series(100 * np.exp(moves.cumsum()), times, name="COIN"))
    assert found.half_life.value == pytest.approx(20, rel=0.3) and "own move" in found.finding


def test_the_half_life_of_two_periods_is_compared():
    quick, slow = (simulate_seconds(MARKETS[REAL][3:], 3, 1, 0.5, each) for each in (3, 30))
    table = efficiency.compare(quick, slow, twins=0, settings=Settings(arma=(0, 0))).table()
    *sizes, apart = table[table["measure"] == "half_life"].itertuples()
    assert [each.value for each in sizes] == pytest.approx([3, 30], rel=0.3)
    assert apart.low < 27 < apart.high and apart.p < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("market", MARKETS)
def test_frictions_give_no_half_life(market):
    assert not any(
        size.known for run in half_lives(market, 0, 6, [1], 1, 2) for size in run.values()
    )


@pytest.mark.slow
@pytest.mark.parametrize("planted", [40, 180])
def test_longer_half_lives_are_read_within_30_percent(planted):
    found = [run[Signal.MARKET].value for run in half_lives(REAL, planted, 3, [2], 1)]
    assert np.median(found) == pytest.approx(planted, rel=0.3)


@pytest.mark.slow
def test_a_delay_of_exactly_one_bar_is_not_read_as_none():
    stock, *others = among_others("no friction", "40%, exactly one minute late").simulate(0)
    windows = analyze_prices([stock], Settings(), Parts.RESPONSE, others=others).windows
    found = Responses.of(windows, Signal.MARKET)
    assert found.late_share().value == pytest.approx(0.4, abs=0.05)
    # Thin trading looks the same, so the interval leaves 0 open.
    assert found.late_share().low < 0.02 and found.half_life.code == "no_clear_delay"
    assert speed(found).figure == "Perhaps 1 minute late"


@pytest.mark.slow
def test_mumbai_agrees_with_a_separate_program(real_data):
    found = efficiency.speed(real_data / "seconds" / "india-2021-seconds.parquet")
    table = found.table().set_index("seconds").loc[[5, 15, 60, 300]]
    # That program leaves out what the wait for a change hides, and so does our lower end. Its
    # figures are ± 0.01 or more. Its first seconds are lower, since it takes old prices for new.
    theirs = np.array([0.29, 0.40, 0.42, 0.38])
    assert ((table["low"] < theirs + 0.01) & (theirs < table["high"])).all()
    assert found.half_life.value == pytest.approx(
        efficiency.speed(SHIPPED["mumbai-2021"]).half_life.value
    )
