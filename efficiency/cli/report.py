"""``efficiency report``: one self-contained HTML file."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

from efficiency.api.analyze import analyze_with_residuals
from efficiency.api.distances import comparison
from efficiency.api.forecast import forecast
from efficiency.cli.analyze import add_twins_option
from efficiency.cli.method_flags import add_method_options, method_arguments
from efficiency.cli.output import note, report_problems
from efficiency.cli.terminal import progress_bar
from efficiency.errors import SettingsError
from efficiency.present.report import ReportChoices, render_report
from efficiency.serving.sectors import find_sectors


def configure(parser: argparse.ArgumentParser) -> None:
    add_method_options(parser)
    add_twins_option(parser, default=3)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.html")
    parser.add_argument(
        "--fdr",
        action="store_true",
        help="keep only alarms that survive a false discovery rate of 5%%",
    )


def run(args: argparse.Namespace) -> int:
    # A slip of the hand must not put a report in the place of a price file.
    if args.output.suffix.lower() not in (".html", ".htm"):
        raise SettingsError(f"The report's name must end in .html, which {args.output} does not.")
    if not args.output.parent.is_dir():
        raise SettingsError(f"The folder {args.output.parent} for the report does not exist.")
    chosen = method_arguments(args)
    with progress_bar("Analysing stocks") as progress:
        analysis, residuals = analyze_with_residuals(
            args.paths, twins=args.twins, progress=progress, **chosen
        )
    sectors, problems = find_sectors(args.paths, [stock.ticker for stock in analysis.stocks])
    analysis = replace(analysis, problems=(*analysis.problems, *problems))
    with progress_bar("Holding each stock against the others") as progress:
        page = render_report(
            analysis,
            partial(forecast, args.paths, progress=progress, **chosen),
            comparison(residuals, args.paths, **chosen),
            ReportChoices(sectors, args.fdr),
        )
    args.output.write_text(page, encoding="utf-8")
    note(f"Wrote {args.output}")
    return report_problems(analysis.problems)
