"""``efficiency validate``: the tests' false alarms and detections, on simulated markets."""

import argparse

from efficiency.analysis.validation.cases import MONTHS_PER_STOCK
from efficiency.analysis.validation.run import validate
from efficiency.cli.method_flags import add_run_options
from efficiency.cli.output import add_format_option, note, write_table
from efficiency.cli.terminal import progress_bar

_ALONE = (
    "Figures are shares of months. Where nothing is planted the market is efficient, and every "
    "alarm is false."
)
# For each flag: what it measures, and how to read its table.
_INSTEAD = {
    "lag": (
        "the verdict on a stock among others",
        "Figures are shares of months, or of two-year spans. Where none of the common move is "
        "late the market is efficient, and every alarm is false.",
    ),
    "daily": (
        "the tests of daily prices, over N years,",
        "Figures are the shares of windows in which a test fires. Without a correlation the "
        "market is efficient, and every alarm is false.",
    ),
    "sizes": (
        "the sizes, their intervals and the trader",
        "Each value has its 95% interval. Net gains are in basis points a trade, and the rest are "
        "shares. The truth of a late share is that of a price without frictions.",
    ),
    "speed": (
        "half-lives by the second, in N/24 runs of 20 days,",
        "A half-life is the median of the runs that found one, in seconds, with their middle 80%. "
        "The rest are shares of runs, with their 95% intervals.",
    ),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--months",
        type=int,
        default=960,
        metavar="N",
        help=f"of each market, rounded up to a multiple of {MONTHS_PER_STOCK} (default: 960)",
    )
    instead = parser.add_mutually_exclusive_group()
    for name, (what, _) in _INSTEAD.items():
        meaning = f"measure {what} instead"
        instead.add_argument(f"--{name}", dest="of", action="store_const", const=name, help=meaning)
    add_run_options(parser)
    add_format_option(parser)


def run(options: argparse.Namespace) -> int:
    legend = _INSTEAD[options.of][1] if options.of else _ALONE
    with progress_bar("Simulating markets") as progress:
        table = validate(
            options.of or "alone", options.months, options.seed, options.jobs, progress
        )
    note(f"Simulated prices. {legend}")
    write_table(table, options.format, f"Simulated prices. {legend}")
    return 0
