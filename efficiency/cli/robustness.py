"""``efficiency robustness``: the three tests over a grid of bars and windows."""

import argparse

import efficiency
from efficiency.analysis.robustness.lengths import MOST_LENGTHS
from efficiency.cli.analyses import _call, _finish, _write
from efficiency.cli.method_flags import add_method_options
from efficiency.cli.output import add_format_option
from efficiency.present.robustness import shown_cells


def configure(parser: argparse.ArgumentParser) -> None:
    add_method_options(parser)
    add_format_option(parser)
    add = parser.add_argument
    add("--verbose", action="store_true", help="give every note, not one of each kind")
    add("--twins", type=int, default=1, metavar="N", help="efficient twins a stock (default: 1)")
    parser.epilog = (
        f"Here --bars and --window take up to {MOST_LENGTHS} lengths each, as in --bars 1min,5min "
        "--window 1w,1mo. By default both follow from the prices' own bars and span."
    )


def run(args: argparse.Namespace) -> int:
    bars = args.bars if args.bar_minutes is None else f"{args.bar_minutes}min"
    lists = {"bars": bars or (), "windows": args.window or ()}
    args.bars = args.bar_minutes = args.window = None
    found = _call("Trying bars", efficiency.robustness, args, args.paths, **lists)
    shown = shown_cells(found)
    _write(args, f"{shown.about}\n{found.finding}", found.table(), shown)
    return _finish(args, found, found.notes, found.tickers)
