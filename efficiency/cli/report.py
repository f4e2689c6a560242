"""``efficiency report``: one self-contained HTML file."""

import argparse
from dataclasses import replace
from pathlib import Path

from efficiency.api import analyze_with_residuals
from efficiency.cli.method import add_method_options, method_arguments
from efficiency.cli.output import note, report_problems
from efficiency.errors import SettingsError
from efficiency.report import ReportChoices, render_report
from efficiency.sectors import find_sectors
from efficiency.similarity import distance_matrix


def configure(parser: argparse.ArgumentParser) -> None:
    add_method_options(parser)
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
    analysis, residuals = analyze_with_residuals(args.paths, **method_arguments(args))
    sectors, problems = find_sectors(args.paths)
    analysis = replace(analysis, problems=(*analysis.problems, *problems))
    page = render_report(
        analysis,
        lambda measure: distance_matrix(residuals, measure, jobs=args.jobs),
        ReportChoices(sectors, args.fdr),
    )
    args.output.write_text(page, encoding="utf-8")
    note(f"Wrote {args.output}")
    return report_problems(analysis.problems)
