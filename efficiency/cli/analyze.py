"""``efficiency analyze``: a row per ticker and month."""

import argparse

from efficiency.analysis.classic_columns import CLASSIC_COLUMNS
from efficiency.analysis.panel import build_panel
from efficiency.api.analyze import analyze
from efficiency.cli.method_flags import add_method_options, method_arguments
from efficiency.cli.output import add_format_option, note, report_problems, write_table
from efficiency.cli.terminal import progress_bar
from efficiency.experiments.twins import MOST_TWINS, MOST_TWINS_SHOWN
from efficiency.present.classic_sentences import classic_tally
from efficiency.present.sentences import headline, how_little
from efficiency.present.twin_sentences import beside_twins


def configure(parser: argparse.ArgumentParser) -> None:
    add_method_options(parser)
    add_format_option(parser)
    tests = parser.add_mutually_exclusive_group().add_argument
    tests("--paper-only", action="store_true", help="leave out the direction and classic tests")
    tests("--classic", action="store_true", help="show only the verdict and the classic tests")
    add_twins_option(parser, default=0)
    add_scheduler_option(parser)


def add_scheduler_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def add_twins_option(parser: argparse.ArgumentParser, default: int | None) -> None:
    usual = f"{MOST_TWINS_SHOWN}, or all of a study that has fewer" if default is None else default
    meaning = f"also judge N efficient twins of each stock, up to {MOST_TWINS} (default: {usual})"
    parser.add_argument("--twins", type=int, default=default, metavar="N", help=meaning)


def run(args: argparse.Namespace) -> int:
    with progress_bar("Analysing stocks") as progress:
        analysis = analyze(
            args.paths,
            direction=not args.paper_only,
            twins=args.twins,
            scheduler=args.scheduler,
            progress=progress,
            **method_arguments(args),
        )
    table = analysis.table()
    if args.classic:
        table = table.filter(["ticker", "month", "verdict", *CLASSIC_COLUMNS])
    elif args.format in ("table", "latex"):
        # The later columns are for programs, and would not fit a terminal.
        first = table.loc[:, : "success_raw" if args.paper_only else "direction"]
        table = first.join(table.filter(regex="twins|deficit"))
    write_table(table, args.format)
    for text in analysis.all_notes():
        note(text)
    note(headline(build_panel(analysis.stocks), analysis.settings.window))
    if not args.paper_only and (args.classic or not analysis.settings.cadence.has_spread):
        note(classic_tally(analysis.stocks, analysis.settings))
    if caution := how_little(analysis.settings):
        note(caution)
    if args.twins:
        note(beside_twins(analysis.stocks, analysis.settings.window))
    return report_problems(analysis.problems)
