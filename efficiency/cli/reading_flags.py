"""The paths and flags of every command that reads price files."""

import argparse
from dataclasses import fields
from typing import Any

from efficiency.prices.hours import parse_hours
from efficiency.reader import DateOrder, ReadOptions, Stamp, ZeroVolume

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_COLUMN_ROLES = {
    "date": "dates, when the time of day has its own",
    "time": "stamps, or times of day",
    "price": "closing prices",
    "volume": "volumes",
    "ticker": "tickers",
}


def add_read_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="+", metavar="PATH", help="a price file, a folder of them, or a saved study"
    )
    add = parser.add_argument_group(
        "reading files", "Each of these is worked out from the file unless you give it."
    ).add_argument
    add(
        "--hours",
        default="auto",
        metavar="moex|us|24h|auto|CODE|HH:MM-HH:MM",
        help="trading hours; CODE is an exchange's, such as XSHG",
    )
    add("--zone", help="the time zone of stamps without an offset, such as UTC")
    add("--market-zone", metavar="ZONE", help="the market's time zone, such as Europe/Berlin")
    add("--stamp", choices=[*map(str, Stamp)], help="the moment of a bar that its stamp names")
    add("--date-order", choices=[*map(str, DateOrder)], help="the order of day, month and year")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="of text files, such as cp1251")
    add("--separator", help="between fields: tab, space, or a character such as ';'")
    add("--sheet", help="the sheet of a workbook")
    for role, content in _COLUMN_ROLES.items():
        add(f"--{role}-column", metavar="COLUMN", help=f"name or number of the column of {content}")
    add("--interval", metavar="LENGTH", help="of the files' bars, such as 5s, 10min, 1d or 1w")
    add("--ticker", help="the name for files of one stock")
    add("--zero-volume", choices=[*map(str, ZeroVolume)], help="for rows whose volume is 0")


def read_options(args: argparse.Namespace) -> ReadOptions:
    converted: dict[str, Any] = {
        "hours": parse_hours(args.hours),
        "separator": _SEPARATOR_NAMES.get(args.separator, args.separator),
    }
    given = vars(args) | converted
    return ReadOptions(**{field.name: given[field.name] for field in fields(ReadOptions)})
