"""``efficiency report``: one self-contained HTML file."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

from efficiency.api.analyze import analyze
from efficiency.api.distances import comparison
from efficiency.api.forecast import forecast
from efficiency.api.sources import study_in
from efficiency.cli.analyze import add_twins_option
from efficiency.cli.method_flags import add_method_options, method_arguments
from efficiency.cli.output import note, report_problems
from efficiency.cli.terminal import progress_bar
from efficiency.errors import SettingsError
from efficiency.present.report import ReportChoices, render_report
from efficiency.runtime.atomic_files import require_writable, write_whole
from efficiency.serving.sectors import find_sectors

_TWINS = 3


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
    study = study_in(args.paths, chosen["options"])
    twins = min(_TWINS, study.scope.twins) if study else _TWINS
    with progress_bar("Analysing stocks") as progress:
        twins = twins if args.twins is None else args.twins
        analysis = analyze(args.paths, twins=twins, progress=progress, **chosen)
    if study:
        choices = ReportChoices(study.catalog.sectors, args.fdr, study.catalog.about)
    else:
        sectors, problems = find_sectors(args.paths, [stock.ticker for stock in analysis.stocks])
        analysis = replace(analysis, problems=(*analysis.problems, *problems))
        choices = ReportChoices(sectors, args.fdr)
    compare = comparison(args.paths, **chosen)
    with progress_bar("Holding each stock against the others") as progress:
        forecasts = partial(forecast, args.paths, progress=progress, **chosen)
        page = render_report(analysis, forecasts, lambda measure: compare(measure, False), choices)
    write_whole(args.output, page.encode())
    note(f"Wrote {args.output}")
    return report_problems(analysis.problems)
