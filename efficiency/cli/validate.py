"""``efficiency validate``: the tests' false alarms and detections, on simulated markets."""

import argparse

from efficiency.cli.method_flags import add_run_options
from efficiency.cli.output import add_format_option, note, write_table
from efficiency.cli.terminal import progress_bar
from efficiency.experiments.lag_validation import validate_lag
from efficiency.experiments.validation import MONTHS_PER_STOCK, validate


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--months",
        type=int,
        default=960,
        metavar="N",
        help=f"of each market, rounded up to a multiple of {MONTHS_PER_STOCK} (default: 960)",
    )
    parser.add_argument("--lag", action="store_true", help="measure the lag test instead")
    add_run_options(parser)
    add_format_option(parser)


def run(options: argparse.Namespace) -> int:
    measure = validate_lag if options.lag else validate
    with progress_bar("Simulating markets") as progress:
        table = measure(options.months, options.seed, options.jobs, progress)
    note(
        "Simulated prices. Hits are shares of bets, and the rest shares of months. Where none of "
        "the common move is late the market is efficient, and every alarm is false."
        if options.lag
        else "Simulated prices. Figures are shares of months. Where nothing is planted the market "
        "is efficient, and every alarm is false."
    )
    write_table(table, options.format)
    return 0
