"""A study gives what its prices gave, and holds none of them."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency import EfficiencyError, Settings
from efficiency.analysis.entropy.rates import ALPHAS
from efficiency.analysis.filters.effects import DETAILS
from efficiency.analysis.results import KEYS, Parts
from efficiency.api.sources import price_source
from efficiency.cli import main
from efficiency.sources.study.finding import load_study
from tests.support import write_finam


def printed(capsys, *arguments):
    assert main([*map(str, arguments), "--format", "csv"]) == 0
    return capsys.readouterr().out


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("alpha", ALPHAS)
def test_every_alpha_of_the_grid(alpha, price_folder, study_file):
    found, stored = (
        efficiency.analyze(source, Settings(alpha=alpha), twins=2)
        for source in (price_folder, study_file)
    )
    pd.testing.assert_frame_equal(stored.table(), found.table(), check_exact=True)
    pd.testing.assert_frame_equal(stored.degrees(), found.degrees(), check_exact=True)


def test_a_page_gets_the_same_tables_from_either(price_folder, study_file):
    sources = price_source([price_folder], None, None, None), load_study(study_file)
    found, stored = (source.at(Settings(alpha=0.1)) for source in sources)
    tickers = [*sources[1].catalog.stocks][::-2]
    questions = [
        lambda answers: answers.analyze(tickers).windows,
        lambda answers: answers.analyze(tickers).stocks,
        lambda answers: answers.analyze(tickers, twins=2).twins,
        lambda answers: answers.analyze(tickers, Parts.MARKET, twins=1).twins,
        lambda answers: answers.leads(("2020-01", "2020-03")),
        lambda answers: answers.rates_by_alpha(tickers).sort_values(
            [*KEYS, "alpha"], ignore_index=True
        ),
        *(lambda answers, name=name: answers.detail(name, tickers) for name in DETAILS),
    ]
    for ask in questions:
        assert len(ask(found))
        pd.testing.assert_frame_equal(ask(stored), ask(found), check_exact=True, check_like=True)


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    "command",
    [
        "analyze",
        "analyze --alpha 0.02 --paper-only --from 2020-02 --twins 1",
        "forecast",
        "forecast --to 2020-02",
        "distances --measure comovement --alpha 0.1",
        "distances --measure kl",
        "distances --measure kl --per-pair-k",
    ],
)
def test_commands_print_the_same(command, price_folder, study_file, capsys):
    name, *flags = command.split()
    assert printed(capsys, name, study_file, *flags) == printed(capsys, name, price_folder, *flags)


@pytest.mark.slow
def test_the_report_has_the_same_findings_and_the_credit(price_folder, study_file, tmp_path):
    def downloads(source):
        assert main(["report", str(source), "--twins", "2", "-o", str(tmp_path / "r.html")]) == 0
        page = (tmp_path / "r.html").read_text("utf-8")
        return page, [part.split('"')[0] for part in page.split('href="data:text/csv')[1:]]

    (_, found), (page, stored) = downloads(price_folder), downloads(study_file)
    assert len(found) >= 4 and stored[:5] == found[:5]
    assert "My market: Four stocks." in page and "Prices: My broker" in page


@pytest.mark.slow
def test_its_own_settings_are_the_default_and_each_year_has_its_tree(tmp_path, capsys):
    prices = efficiency.simulated_market(stocks=3, months=15).prices
    settings = Settings(alpha=0.04, bar_minutes=5, window="quarter", arma=(0, 1))
    path = efficiency.publish(prices, tmp_path / "a.study", settings, twins=1).path
    expected = efficiency.analyze(prices, settings).table()
    pd.testing.assert_frame_equal(efficiency.analyze(path).table(), expected)
    assert expected["simulated"].all()
    assert printed(capsys, "analyze", path).count("2021-Q1") == 3
    for first, last in ((None, None), ("2020-01", "2020-12"), ("2021-01", None)):
        found, stored = (
            efficiency.distances(each, "comovement", settings, first_month=first, last_month=last)
            for each in (prices, path)
        )
        assert (stored.matrix == found.matrix).all() and stored.support == found.support
    with pytest.raises(EfficiencyError, match="2020-01 to 2020-12; 2021-01 to 2021-03"):
        efficiency.distances(path, first_month="2020-03")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--alpha 0.06", "no results for α = 0.06. It has 0.005, 0.01, 0.02, 0.03, 0.05,"),
        ("--window week", "only, not for"),
        ("--plain-ewma", "only, not for"),
        ("--twins 3", "has 2 twins of each stock, not 3"),
        ("--hours us", "takes no options for reading"),
    ],
)
def test_a_setting_that_it_lacks(flags, message, study_file, capsys):
    assert main(["analyze", str(study_file), *flags.split()]) == 1
    out, err = capsys.readouterr()
    assert out == "" and message in err


def test_a_study_stands_alone(study_file, price_folder, tmp_path):
    with pytest.raises(EfficiencyError, match="stands alone"):
        efficiency.analyze([study_file, price_folder])
    with pytest.raises(EfficiencyError, match="a saved study already"):
        efficiency.publish(study_file, tmp_path / "again.study")


@pytest.mark.slow
def test_the_same_prices_give_the_same_bytes(price_folder, study_file, tmp_path):
    about = ["--title", "My market", "--description", "Four stocks.", "--credit", "My broker"]
    again = tmp_path / "again.study"
    flags = ["-o", str(again), "--twins", "2", "--jobs", "1", *about]
    assert main(["publish", str(price_folder), *flags]) == 0
    assert again.read_bytes() == study_file.read_bytes()
    manifest = json.loads(zipfile.ZipFile(again).read("manifest.json"))
    loaded = efficiency.read_prices(price_folder).prices
    assert manifest["digests"] == {each.ticker: each.digest for each in loaded}


def tables_of(path):
    archive = zipfile.ZipFile(path)
    names = (name for name in archive.namelist() if name.endswith(".parquet"))
    return {name: pd.read_parquet(io.BytesIO(archive.read(name))) for name in names}


@pytest.mark.slow
def test_it_cannot_tell_the_level_of_prices_nor_the_authors_folder(tmp_path):
    """Were any price inside, in any form, prices ten times as high would give another table."""
    found = []
    for scale in (1, 10):
        (folder := tmp_path / f"secret{scale}").mkdir()
        for each in efficiency.simulated_market(stocks=3, months=1).prices:
            scaled = replace(each, close=np.round(each.close * scale, 8))
            # The money that changed hands is kept, and here it is the same.
            write_finam(scaled, folder / f"{each.ticker}.csv", volume=10 // scale)
        (folder / "broken.csv").write_text("123.456,789.012")
        done = efficiency.publish(folder, tmp_path / f"{scale}.study", twins=1)
        assert [problem.subject for problem in done.problems] == ["broken.csv"]
        found.append(tables_of(done.path))
    for name, table in found[0].items():
        assert "secret" not in table.to_csv() and "123.456" not in table.to_csv()
        # Twins are drawn from the digest of the prices, so they are other draws.
        if not name.startswith("twin"):
            both = [each.filter(regex="^(?!digest|twins_)") for each in (found[1][name], table)]
            pd.testing.assert_frame_equal(*both, rtol=1e-2, atol=1e-3, obj=name)
        assert "month" not in table or set(table["month"]) <= {"2020-01"}
