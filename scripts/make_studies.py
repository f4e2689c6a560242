"""Make the studies that ship: python -m scripts.make_studies FOLDER_OF_REAL_PRICES [NAME...]"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from efficiency.api.sources import price_source
from efficiency.cli.terminal import progress_bar
from efficiency.core.atomic_files import write_whole
from efficiency.core.settings import Bar, Period, Settings
from efficiency.method.twins import MOST_TWINS_SHOWN
from efficiency.sources.catalog import About
from efficiency.sources.price_source import PriceSource
from efficiency.sources.study.finding import MOSCOW, NEW_YORK, SHIPPED, WORLD
from efficiency.sources.study.manifest import read_events
from efficiency.sources.study.publishing import Request, make_study
from scripts import world_indices
from scripts.profiles import write_profiles

# Model-labelled, for the prices that come without.
SECTORS = Path(__file__).with_name("sectors.csv")


class Recipe(NamedTuple):
    prices: str
    title: str
    description: str
    credit: str
    settings: Settings = Settings()
    # With five twins, or with each year's trees, some files would pass 3 MB.
    twins: int = MOST_TWINS_SHOWN
    by_year: bool = True
    aside: tuple[str, ...] = ()


_BY_SECOND = Settings(bars=Bar(1))
RECIPES = {
    MOSCOW: Recipe(
        "moex-2018-2023",
        "Moscow before and after 2022",
        "One-minute prices. Soon after Russia invaded Ukraine in February 2022, the exchange "
        "closed for nearly four weeks.",
        "T-Bank, by way of rame0/LSTM-Tests",
    ),
    "moscow-2015": Recipe(
        "moex-2015",
        "Moscow in 2015",
        "One-minute prices of eight of the paper's own 18 stocks.",
        "Moscow Exchange, by way of dv-lebedev/pair-trading-view",
    ),
    "moscow-2014-2025": Recipe(
        "moex-10min",
        "Moscow from 2014 to 2025",
        "Ten-minute prices, judged by the quarter. Longer bars leave fewer moves to test, so these "
        "results do not compare with those of one-minute prices.",
        "Moscow Exchange, by way of nilysenok/PhD_Vol_trading",
        Settings(window=Period.QUARTER),
        twins=3,
    ),
    NEW_YORK: Recipe(
        "us-2019-2020",
        "New York in 2019 and 2020",
        "One-minute prices of US stocks in regular hours, through the crash of March 2020.",
        "US exchanges, by way of AhmedKhattab1993/zac_qc",
    ),
    "new-york-2013": Recipe(
        "seconds/us-2013-*",
        "New York in 2013",
        "Each second's last trade of three large stocks and a fund, in one week of October.",
        "AlgoSeek, by way of QuantConnect/Lean",
        _BY_SECOND,
        twins=3,
    ),
    "mumbai-2021": Recipe(
        "seconds/india-2021-seconds.parquet",
        "Mumbai in 2021",
        "Each second's last price of ten large stocks. They are a broker's snapshots, so a part "
        "of any delay may be the feed's own.",
        "National Stock Exchange of India, by way of ShabbirHasan1/NSE-Data",
        _BY_SECOND,
        twins=3,
    ),
    "moscow-smaller-2020-2023": Recipe(
        "moex-smaller",
        "Moscow's smaller stocks",
        "Ten-minute prices of 46 mostly smaller stocks, judged by the quarter. The paper's Mechel "
        "is among them.",
        "Moscow Exchange, by way of WISEPLAT/MOEX_Hackathon_trade_robots_examples",
        Settings(window=Period.QUARTER),
        twins=3,
        by_year=False,
    ),
    "crypto-2013-2019": Recipe(
        "crypto-2013-2019",
        "Seven coins on Bitfinex",
        "One-minute prices, round the clock. The coins grow from two to seven, and the early years "
        "are sparse.",
        "Bitfinex, by way of Zombie-3000/Bitfinex-historical-data",
        twins=3,
    ),
    "eurusd-2008-2024": Recipe(
        "eurusd-2008-2024",
        "The euro against the dollar",
        "One-minute quotes, probably bids. They gain a fifth decimal late in 2011, and 2023 has "
        "gaps.",
        "HistData, by way of euro-macromechanica-backtest/data-hub",
    ),
    "us-market-1926-2024": Recipe(
        "daily/US-MARKET.csv.gz",
        "The US market since 1926",
        "Daily closes of an index of all US stocks, with dividends.",
        "Kenneth French's data library, by way of EMK6025/letf-mean-reversion",
    ),
    "us-stocks-1990-2022": Recipe(
        "daily/us-stocks-1990-2022.csv.gz",
        "Twenty US stocks by day",
        "Adjusted daily closes of large companies, all of which survived.",
        "The skfolio package",
        twins=3,
    ),
    WORLD: Recipe(
        "world",
        "The world's indices",
        "Daily closes of 45 countries. They close at different hours, so each is judged alone.",
        "Stooq, by way of Naunn/Analysis-of-Stock-Indices; funds by way of "
        "dsturdy/Factor_Attribution",
        Settings(window=Period.DECADE),
        by_year=False,
        aside=world_indices.FUNDS,
    ),
}


_INVASION = {"2022-02-24": "Invasion of Ukraine", "2022-02-28": "Exchange closes"}
_COVID = {"2020-02-20": "Covid crash"}
_LEHMAN = {"2008-09-15": "Lehman fails"}
# The first of each is where a comparison of its periods starts.
EVENTS = {
    MOSCOW: _INVASION | _COVID,
    "moscow-2014-2025": _INVASION | _COVID | {"2014-12-16": "Rouble crisis"},
    "moscow-smaller-2020-2023": _INVASION,
    NEW_YORK: _COVID,
    "us-stocks-1990-2022": {"2001-04-09": "Prices in cents"} | _LEHMAN | _COVID,
    "us-market-1926-2024": {
        "1975-05-01": "Fixed commissions end",
        "1929-10-28": "Great Crash",
        "1987-10-19": "Black Monday",
    }
    | _LEHMAN,
    "crypto-2013-2019": {"2017-12-17": "Bitcoin peaks", "2016-08-02": "Bitfinex hacked"},
    "eurusd-2008-2024": {"2011-12-01": "Fifth decimal"} | _LEHMAN | _COVID,
}


def source_of(name: str, data: Path) -> PriceSource:
    prices = sorted(data.glob(RECIPES[name].prices))
    if name == WORLD:
        return world_indices.source(*prices)
    source = price_source([*prices, SECTORS], None, None, None)
    # Mumbai's file has its index too, which nobody can trade.
    stocks = {ticker: own for ticker, own in source.catalog.stocks.items() if ticker != "NIFTY"}
    return replace(source, catalog=replace(source.catalog, stocks=stocks))


def make(name: str, data: Path, path: Path) -> None:
    recipe, source = RECIPES[name], source_of(name, data)
    about = About(
        recipe.title, recipe.description, recipe.credit, read_events(EVENTS.get(name, {}))
    )
    request = Request(
        about,
        recipe.settings,
        ("0000-01", "9999-12"),
        recipe.twins,
        by_year=recipe.by_year,
        aside=recipe.aside,
    )
    with progress_bar(recipe.title) as progress:
        content, left_out = make_study(source, [*source.catalog.stocks], request, progress)
    if problems := (*source.catalog.problems, *left_out):
        raise SystemExit("\n".join(map(str, problems)))
    write_whole(path, content)
    if name == WORLD:
        write_whole(
            path.with_suffix(".csv"), world_indices.spans(source).to_csv(index=False).encode()
        )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    for name in sys.argv[2:] or RECIPES:
        make(name, Path(sys.argv[1]), SHIPPED[name])
        print(f"{SHIPPED[name].name}: {SHIPPED[name].stat().st_size:,} bytes")
    write_profiles()
