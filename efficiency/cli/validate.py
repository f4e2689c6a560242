"""``efficiency validate``: both tests' false alarms and detections, on simulated markets."""

import argparse

from efficiency.cli.output import add_format_option, note, show_progress, write_table
from efficiency.validation import MONTHS_PER_STOCK, validate


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--months",
        type=int,
        default=960,
        metavar="N",
        help=f"of each market, rounded up to a multiple of {MONTHS_PER_STOCK} (default: 960)",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="(default: 0)")
    parser.add_argument("--jobs", type=int, metavar="N", help="threads (default: one per core)")
    add_format_option(parser)


def run(options: argparse.Namespace) -> int:
    table = validate(options.months, options.seed, options.jobs, show_progress)
    note(
        "Simulated prices. Figures are shares of months. Where nothing is planted the market is "
        "efficient, and every alarm is false."
    )
    write_table(table, options.format)
    return 0
