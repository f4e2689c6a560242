"""``efficiency compare``: a row per measure and group."""

import argparse

from efficiency.api.compare import compare
from efficiency.cli.analyze import add_scheduler_option, add_twins_option
from efficiency.cli.forecast import add_fee_option
from efficiency.cli.method_flags import add_method_options, comparison_arguments
from efficiency.cli.output import add_format_option, note, report_problems, write_table
from efficiency.cli.terminal import progress_bar


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Each path is one group, named by its study's title or its folder."
    add_method_options(parser)
    add_comparison_options(parser)
    add_twins_option(parser, default=None)
    add_format_option(parser)
    add_scheduler_option(parser)


def add_comparison_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--at", metavar="YYYY-MM[-DD]", help="compare one market before this date and from it on")
    add("--same-months", action="store_true", help="keep only the months that all groups span")
    add_fee_option(parser)


def run(args: argparse.Namespace) -> int:
    with progress_bar("Measuring") as progress:
        found = compare(
            *args.paths,
            at=args.at,
            same_months=args.same_months,
            fee=args.fee,
            twins=args.twins,
            scheduler=args.scheduler,
            progress=progress,
            **comparison_arguments(args, args.paths),
        )
    table = found.table()
    if args.format in ("table", "latex"):
        # The reasons follow as notes.
        table = table.drop(columns="reason").dropna(axis="columns", how="all")
    write_table(table, args.format)
    for text in (*found.notes, found.finding):
        note(text)
    return report_problems(found.problems)
