"""``efficiency report``: one self-contained HTML file."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from efficiency.analysis.distances import Distances, Measure
from efficiency.analysis.market import Analysis
from efficiency.api.analyze import analyze, analyze_with_residuals
from efficiency.api.distances import comparison
from efficiency.api.forecast import forecast
from efficiency.api.studies import stored_distances, study_in
from efficiency.cli.analyze import add_twins_option
from efficiency.cli.method_flags import add_method_options, method_arguments
from efficiency.cli.output import note, report_problems
from efficiency.cli.terminal import progress_bar
from efficiency.errors import SettingsError
from efficiency.present.report import ReportChoices, render_report
from efficiency.runtime.atomic_files import require_writable, write_whole
from efficiency.serving.sectors import find_sectors
from efficiency.serving.study.study import Study

_TWINS = 3
_Parts = tuple[Analysis, Callable[[Measure], Distances], ReportChoices]


def configure(parser: argparse.ArgumentParser) -> None:
    add_method_options(parser)
    add_twins_option(parser, default=_TWINS)
    parser.set_defaults(twins=None)  # A study may have fewer.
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
    require_writable(args.output)
    chosen = method_arguments(args)
    if study := study_in(args.paths, chosen["options"]):
        analysis, compare, choices = _from_study(study, args, chosen)
    else:
        analysis, compare, choices = _from_prices(args, chosen)
    with progress_bar("Holding each stock against the others") as progress:
        forecasts = partial(forecast, args.paths, progress=progress, **chosen)
        page = render_report(analysis, forecasts, compare, choices)
    write_whole(args.output, page.encode())
    note(f"Wrote {args.output}")
    return report_problems(analysis.problems)


def _from_prices(args: argparse.Namespace, chosen: dict[str, Any]) -> _Parts:
    twins = _TWINS if args.twins is None else args.twins
    with progress_bar("Analysing stocks") as progress:
        analysis, residuals = analyze_with_residuals(
            args.paths, twins=twins, progress=progress, **chosen
        )
    sectors, problems = find_sectors(args.paths, [stock.ticker for stock in analysis.stocks])
    analysis = replace(analysis, problems=(*analysis.problems, *problems))
    return analysis, comparison(residuals, args.paths, **chosen), ReportChoices(sectors, args.fdr)


def _from_study(study: Study, args: argparse.Namespace, chosen: dict[str, Any]) -> _Parts:
    twins = min(_TWINS, study.kept.twins) if args.twins is None else args.twins
    months = args.first_month, args.last_month
    return (
        analyze(args.paths, twins=twins, **chosen),
        partial(stored_distances, study, chosen["settings"], *months, False),
        ReportChoices(study.catalog.sectors, args.fdr, study.catalog.about),
    )
