"""Folders, and batches that load to the same as one reading."""

import pickle

import pandas as pd
import pytest

from efficiency.prices.hours import MOEX
from efficiency.reader import plan_reading, read_prices
from tests.reader.samples import assert_bars, bars, only, plain, zipped


@pytest.fixture
def folder(tmp_path):
    def long(*tickers, first):
        return pd.concat({t: bars(first=first, days=2) for t in tickers}, names=["ticker"]).to_csv()

    files = {
        "A_2021.csv": plain(bars()),
        "old/a_2020.txt": plain(bars(first="2020-03-02")),
        "first.csv": long("B", "C", first="2021-03-01"),
        "second.csv": long("C", "D", first="2021-04-01"),
        "more.zip": zipped({"D.csv": plain(bars(first="2021-05-03")), "E.csv": plain(bars())}),
        "wide.csv": pd.DataFrame({"F": bars()["close"], "G": bars(level=50)["close"]}).to_csv(),
        "broken.csv": "nothing here",
        "seldom.csv": "date,close\n" + "".join(f"2021-{m:02}-28,1.5\n" for m in (3, 6, 9, 12)),
        "README.md": "About",
        "sectors.csv": "ticker,sector\nA,Oil\n",
        ".hidden/H.csv": plain(bars()),
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return tmp_path


def test_batches_give_what_one_reading_gives(folder, monkeypatch):
    whole = read_prices([folder, folder / "A_2021.csv"])
    monkeypatch.chdir(folder)
    plan = plan_reading(".")
    monkeypatch.chdir(folder.parent)
    parts = [pickle.loads(pickle.dumps(batch)).load() for batch in plan.batches]
    assert ["".join(batch.tickers) for batch in plan.batches] == ["A", "BCDE", "FG", "seldom"]
    assert all(path.is_absolute() for batch in plan.batches for _, path in batch.files)
    assert [one.digest for part in parts for one in part.prices] == [p.digest for p in whole.prices]
    assert tuple(report for part in parts for report in part.reports) == whole.reports
    assert (*plan.problems, *(one for part in parts for one in part.problems)) == whole.problems
    assert [problem.subject for problem in whole.problems] == ["broken.csv", "seldom.csv"]
    assert plan.notes == whole.notes and "sectors.csv" in plan.notes[0]


def test_paths_that_lead_nowhere(tmp_path):
    messages = [one.message for one in plan_reading([tmp_path, tmp_path / "gone.csv"]).problems]
    assert messages == ["The folder has no price files.", "There is no such file or folder."]


def test_months_as_the_store_keeps_them(tmp_path):
    frame = bars(first="2021-03-25", days=9, kept=0.004)
    table = frame[["close", "volume"]].tz_localize("Europe/Moscow").reset_index(names="begin")
    (tmp_path / "SIM").mkdir()
    for month in (2, 3, 4):
        rows = table[table["begin"].dt.month == month].assign(ticker="SIM")
        rows.to_parquet(tmp_path / "SIM" / f"2021-{month:02}.parquet", index=False)
    plan = plan_reading(tmp_path)
    assert plan.problems == ()
    prices, _ = only(plan.batches[0].load())
    assert_bars(prices, frame)
    assert (prices.ticker, prices.hours, prices.bar.minutes) == ("SIM", MOEX, 1)
