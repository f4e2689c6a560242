"""``efficiency distances``: a square matrix of stocks."""

import argparse

from efficiency.api import distances
from efficiency.cli.method import add_method_options, method_arguments
from efficiency.cli.output import add_format_option, note, report_problems, write_table
from efficiency.findings import noise_floor
from efficiency.similarity import Measure
from efficiency.tables import distance_table


def configure(parser: argparse.ArgumentParser) -> None:
    add_method_options(parser)
    add_format_option(parser)
    parser.add_argument("--measure", choices=[*map(str, Measure)], default=Measure.KL)
    parser.add_argument(
        "--per-pair-k", action="store_true", help="for KL, the paper's block length for each pair"
    )


def run(args: argparse.Namespace) -> int:
    found = distances(
        args.paths, args.measure, per_pair_k=args.per_pair_k, **method_arguments(args)
    )
    write_table(distance_table(found), args.format)
    for text in (*found.notes, noise_floor(found)):
        note(text)
    return report_problems(found.problems)
