"""Make the studies that ship: python -m scripts.make_studies FOLDER_OF_REAL_PRICES [NAME...]"""

import sys
from pathlib import Path
from typing import NamedTuple

from efficiency.api.publish import publish
from efficiency.cli.terminal import progress_bar
from efficiency.experiments.twins import MOST_TWINS_SHOWN
from efficiency.serving.study.finding import MOSCOW, NEW_YORK, SHIPPED
from efficiency.settings import Period, Settings


class Recipe(NamedTuple):
    folder: str
    title: str
    description: str
    credit: str
    settings: Settings = Settings()
    twins: int = MOST_TWINS_SHOWN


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
        "shares do not compare with those of one-minute prices.",
        "Moscow Exchange, by way of nilysenok/PhD_Vol_trading",
        Settings(window=Period.QUARTER),
        twins=3,  # With five, the file would pass 3 MB.
    ),
    NEW_YORK: Recipe(
        "us-2019-2020",
        "New York in 2019 and 2020",
        "One-minute prices of US stocks in regular hours, through the crash of March 2020.",
        "US exchanges, by way of AhmedKhattab1993/zac_qc",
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
    "eurusd-2008-2024": {"2015-01-22": "ECB announces QE"} | _LEHMAN | _COVID,
}


def make(name: str, data: Path, path: Path) -> None:
    folder, title, description, credit, settings, twins = RECIPES[name]
    with progress_bar(title) as progress:
        done = publish(
            data / folder,
            path,
            settings,
            title=title,
            description=description,
            credit=credit,
            events=EVENTS.get(name, {}),
            twins=twins,
            progress=progress,
        )
    if done.problems:
        raise SystemExit("\n".join(map(str, done.problems)))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    for name in sys.argv[2:] or RECIPES:
        make(name, Path(sys.argv[1]), SHIPPED[name])
        print(f"{SHIPPED[name].name}: {SHIPPED[name].stat().st_size:,} bytes")
