"""``efficiency rank``: the tickers in the order of one size."""

import argparse

import efficiency
from efficiency.analysis.ranking.sizes import SIZES
from efficiency.cli.analyses import _call, _finish, _write
from efficiency.cli.method_flags import add_method_options
from efficiency.cli.output import add_format_option
from efficiency.present.ranking import shown_ranking


def configure(parser: argparse.ArgumentParser) -> None:
    add_method_options(parser)
    add_format_option(parser)
    add = parser.add_argument
    told = "the size (default: late_share, and for daily prices autocorrelation)"
    add("--by", choices=[*SIZES], help=told)
    add("--verbose", action="store_true", help="give every note, not one of each kind")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def run(args: argparse.Namespace) -> int:
    found = _call("Analysing prices", efficiency.rank, args, args.paths, by=args.by)
    _write(args, found.finding, found.table(), shown_ranking(found.ranking))
    return _finish(args, found, found.notes, found.results.tickers)
