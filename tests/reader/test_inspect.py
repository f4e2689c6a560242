"""``efficiency inspect``."""

import csv
import json

import pandas as pd
import pytest

from efficiency.cli import main
from tests.reader.samples import bars, plain, written

MARCH = bars("10:00-18:40 18:45-18:50", "2021-03-29", 3)
MAY = bars("10:00-14:20", "2021-05-04", 2)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "=SIM.csv").write_text(plain(pd.concat([MARCH, MAY]).iloc[::-1], ends=True))
    return tmp_path


def test_json(folder, capsys):
    assert main(["inspect", str(folder), "--format", "json"]) == 0
    (stock,) = json.loads(capsys.readouterr().out)
    expected = {
        "ticker": "=SIM",
        "rows": 3 * 525 + 2 * 260,
        "interval_seconds": 60,
        "first": "2021-03-29T10:01:00",
        "last": "2021-05-05T14:20:00",
        "first_close": MARCH["close"].iloc[0],
        "last_close": MAY["close"].iloc[-1],
        "bars_outside_hours": 15,
        "stamp": "end",
        "market": "moex",
        "tick": 0.01,
    }
    assert {key: stock[key] for key in expected} == expected
    assert [tuple(month.values()) for month in stock["coverage"]] == [
        ("2021-03", 3, 1560, 1.0),
        ("2021-04", 0, 0, 0.0),
        ("2021-05", 2, 520, 0.5),
    ]


def test_a_bad_file_fails_the_command_but_not_the_others(folder, capsys):
    (folder / "bad.csv").write_text("")
    assert main(["inspect", str(folder), "--format", "csv"]) == 1
    out, err = capsys.readouterr()
    assert [row["ticker"] for row in csv.DictReader(out.splitlines())] == ["'=SIM"]
    assert "bad.csv: The file is empty." in err


def test_every_flag_reaches_the_reader(tmp_path, capsys):
    path = tmp_path / "x.txt"
    rows = written(bars(first="2021-03-01", days=2), "{t:%H:%M}\t{t:%d/%m/%y}\tЖ\t{o}\t{c}\t0")
    path.write_text(rows.replace(".", ","), "koi8-r")
    flags = """--hours us --zone UTC --stamp end --date-order dmy --decimal , --encoding koi8-r
        --separator tab --date-column 2 --time-column 1 --price-column 5 --volume-column 6
        --ticker-column 3 --interval 1 --zero-volume keep"""
    assert main(["inspect", str(path), *flags.split()]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert out.startswith(
        "Ж files x.txt has 1-minute bars: koi8-r, tabs, decimal comma, time in 2 + 1, dates dmy, "
        "price in 5, volume in 6, ticker in 3, zone UTC, bar ends"
    )
    assert "09:30-16:00 America/New_York" in out and "1,040 read, 0 dropped" in out
