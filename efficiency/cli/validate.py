"""``efficiency validate``: both tests' false alarms and detections, on simulated markets."""

import argparse

from efficiency.cli.method_flags import add_run_options
from efficiency.cli.output import add_format_option, note, write_table
from efficiency.cli.terminal import progress_bar
from efficiency.experiments.validation import MONTHS_PER_STOCK, validate


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--months",
        type=int,
        default=960,
        metavar="N",
        help=f"of each market, rounded up to a multiple of {MONTHS_PER_STOCK} (default: 960)",
    )
    add_run_options(parser)
    add_format_option(parser)


def run(options: argparse.Namespace) -> int:
    with progress_bar("Simulating markets") as progress:
        table = validate(options.months, options.seed, options.jobs, progress)
    note(
        "Simulated prices. Figures are shares of months. Where nothing is planted the market is "
        "efficient, and every alarm is false."
    )
    write_table(table, options.format)
    return 0
