"""The commands that call one public function on prices or on a saved study."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

import efficiency
from efficiency.analysis.clusters.distances import Measure
from efficiency.analysis.hypotheses import OVERALL, PAPER
from efficiency.analysis.results import Results
from efficiency.analysis.tables import distance_table
from efficiency.api.distances import comparison
from efficiency.api.notebook import Comparison, Distances, OfResults
from efficiency.api.robustness import Robustness
from efficiency.api.sources import check_fee, study_in
from efficiency.cli.layout import laid_out
from efficiency.cli.method_flags import add_method_options, add_window_options, method_arguments
from efficiency.cli.output import add_format_option, note, report_problems, width, write_table
from efficiency.cli.terminal import progress_bar
from efficiency.core.atomic_files import require_writable, write_whole
from efficiency.core.errors import SettingsError
from efficiency.core.memory_cache import MEGABYTE
from efficiency.method.twins import MOST_TWINS, MOST_TWINS_SHOWN
from efficiency.present.brief_notes import COLUMNS, brief_notes, wrapped
from efficiency.present.caveats import is_caveat
from efficiency.present.compare.sentences import unknowns
from efficiency.present.entropy.sentences import beside_twins
from efficiency.present.export import latex_text
from efficiency.present.forecast.lag import lag_count
from efficiency.present.notes import all_in_words
from efficiency.present.report import ReportChoices, render_report
from efficiency.present.sentences import unit
from efficiency.present.tables import (
    COUNT,
    Shown,
    shown_comparison,
    shown_distances,
    shown_horizons,
    shown_windows,
)
from efficiency.present.verdict.sentences import how_little, tally
from efficiency.sources.sectors import find_sectors

_Result = TypeVar("_Result")


def configure(parser: argparse.ArgumentParser, command: str) -> None:
    """Add the flags of that command, and the function that runs it."""
    add = parser.add_argument
    (add_window_options if command in ("forecast", "speed") else add_method_options)(parser)
    if command not in ("report", "publish"):
        add_format_option(parser)
        add("--verbose", action="store_true", help="give every note, not one of each kind")
    if command in ("analyze", "report"):
        told = "keep only the findings that survive a false discovery rate of 5%%"
        add("--fdr", action="store_true", help=told)
    if command not in ("report", "distances", "speed"):
        add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    if command not in ("distances", "speed"):
        twins = {"analyze": 0, "forecast": 0, "publish": MOST_TWINS_SHOWN}.get(command)
        usual = f"{MOST_TWINS_SHOWN}, or all of a study that has fewer" if twins is None else twins
        told = f"also judge N efficient twins of each stock, up to {MOST_TWINS} (default: {usual})"
        add("--twins", type=int, default=twins, metavar="N", help=told)
    if command in ("forecast", "compare", "report"):
        told = "what a trade costs beyond the spread, in basis points (default: 0)"
        add("--fee", type=float, default=0.0, metavar="BP", help=told)
    if command in ("compare", "report"):
        told = "compare one market before this date and from it on; can be repeated"
        add("--at", action="append", metavar="YYYY-MM[-DD]", help=told)
        add("--same-months", action="store_true", help="keep only the months that all groups span")

    match command:
        case "analyze":
            one = parser.add_mutually_exclusive_group().add_argument
            told = "give the paper's test alone, as the verdict"
            one("--paper-only", action="store_true", help=told)
            one("--classic", action="store_true", help="show the classic tests beside the verdict")
        case "speed":
            parser.epilog = "Here the bars are by default the finest that the files hold."
        case "compare":
            parser.epilog = "Each path is one group, named by its study's title or its folder."
        case "distances":
            add("--measure", choices=[*map(str, Measure)], default=Measure.KL)
            told = "for KL, the paper's block length for each pair"
            add("--per-pair-k", action="store_true", help=told)
        case "report":
            add("--against", metavar="PATH", help="compare with this market too")
            add("-o", "--output", type=Path, required=True, metavar="FILE.html")
        case "publish":
            add("-o", "--output", type=Path, required=True, metavar="NAME.study")
            add("--title", default="", help="default: the file's name")
            add("--description", default="", help="a sentence or two under the title")
            add("--credit", default="", help="whose the prices are")
            told = 'a day to mark, such as "2022-02-28=Exchange closes"; can be repeated'
            add("--event", action="append", default=[], metavar="DAY=LABEL", help=told)
    parser.set_defaults(run=_RUNS[command])


def _call(
    task: str, function: Callable[..., _Result], args: argparse.Namespace, *given: Any, **more: Any
) -> _Result:
    """Call a public function under a progress bar, with the flags that the commands share."""
    shared = {name: value for name, value in vars(args).items() if name in ("twins", "scheduler")}
    with progress_bar(task) as progress:
        return function(*given, progress=progress, **method_arguments(args) | shared | more)


def _write(args: argparse.Namespace, opening: str, table: pd.DataFrame, shown: Shown) -> None:
    """Write the finding and then the table. In a format for programs, the finding is a note."""
    opening = wrapped(opening.strip())
    if args.format != "table":
        note(opening)
        if args.format == "latex":
            print(latex_text(*shown.for_paper()), end="")
        else:
            write_table(table, args.format)
        return
    rows = shown.rows.drop(columns=COUNT) if shown.counts else shown.rows
    print(opening, end="\n\n")
    if len(rows):
        print(laid_out(rows, shown.keys, width(otherwise=COLUMNS), shorten=True))
        print(wrapped(f"{shown.legend} {shown.credit}".strip()))


def _finish(
    args: argparse.Namespace,
    found: OfResults | Comparison | Distances | Robustness,
    notes: Sequence[str],
    tickers: Sequence[str],
) -> int:
    brief = brief_notes(found.warnings, notes, tickers, "--verbose")
    for line in dict.fromkeys([*found.warnings, *notes]) if args.verbose else brief:
        note(line)
    return report_problems(found.problems)


def _analyze(args: argparse.Namespace) -> int:
    asked = {"direction": not args.paper_only, "fdr": args.fdr, "step": args.step}
    if args.classic and args.step:
        raise SettingsError("The classic tests are not rolled. Give --classic without --step.")
    found = _call("Analysing stocks", efficiency.analyze, args, args.paths, **asked)
    results, summary = found.results, found.summary()
    shown = shown_windows(results, summary.subject, args.classic)
    _write(args, f"{summary}\n\n{_counts(results, args.fdr)}", found.table(), shown)
    notes = [*filter(None, [how_little(found.settings)]), *found.all_notes()]
    return _finish(args, found, notes, results.tickers)


def _counts(results: Results, fdr: bool) -> str:
    """How many windows each test flags, and what the paper's is worth."""
    verdict = [f"{tally(results, OVERALL.name)}."] if OVERALL.tally(results.windows).judged else []
    paper = [f"{tally(results, PAPER.name)}."]
    if not PAPER.tally(results.windows).judged:
        paper = []
    elif not results.twin_count:
        paper.append("Ticks and stale prices set it off too: see --twins.")
    elif fdr:
        paper.append(beside_twins(results))
    else:
        paper = [beside_twins(results)]
    case = f"A case is one ticker in one {results.settings.window}."
    what = [case] if paper and unit(results) == "case" else []
    apart = ["These counts are of windows that do not overlap."] if results.rolled else []
    return " ".join([*verdict, *paper, *what, *apart])


def _forecast(args: argparse.Namespace) -> int:
    found = _call("Forecasting", efficiency.forecast, args, args.paths, fee=args.fee)
    results, summary = found.results, found.summary()
    shown = shown_windows(results, summary.subject)
    _write(args, f"{summary}\n\n{lag_count(results)}", found.table(), shown)
    notes = all_in_words(each for each in results.notes if not is_caveat(each))
    return _finish(args, found, notes, results.tickers)


def _speed(args: argparse.Namespace) -> int:
    found = _call("Following moves", efficiency.speed, args, args.paths)
    _write(args, found.finding, found.table(), shown_horizons(found.results, found.responses))
    return _finish(args, found, found.notes, found.results.tickers)


def _compare(args: argparse.Namespace) -> int:
    found = _call("Measuring", efficiency.compare, args, *args.paths, **_terms(args))
    _write(args, found.finding, found.table(), shown_comparison(found))
    # The table leaves out what cannot be told, so the reasons come before the routine.
    return _finish(args, found, [*unknowns(found), *found.notes], found.tickers)


def _terms(args: argparse.Namespace) -> dict[str, Any]:
    return {"at": args.at, "same_months": args.same_months, "fee": args.fee}


def _distances(args: argparse.Namespace) -> int:
    asked = {"measure": args.measure, "per_pair_k": args.per_pair_k}
    found = _call("Filtering stocks", efficiency.distances, args, args.paths, **asked)
    _write(args, found.finding, distance_table(found), shown_distances(found))
    return _finish(args, found, [*map(str, found.notes)], found.tickers)


def _publish(args: argparse.Namespace) -> int:
    about = {name: getattr(args, name) for name in ("title", "description", "credit")}
    about["events"] = [each.partition("=")[::2] for each in args.event]
    done = _call("Publishing", efficiency.publish, args, args.paths, args.output, **about)
    for line in (*done.notes, f"Wrote {done.path} ({done.path.stat().st_size / MEGABYTE:.1f} MB)"):
        note(line)
    return report_problems(done.problems)


def _report(args: argparse.Namespace) -> int:
    # A slip of the hand must not put a report in the place of a price file.
    if args.output.suffix.lower() not in (".html", ".htm"):
        raise SettingsError(f"The report's name must end in .html, which {args.output} does not.")
    require_writable(args.output)
    chosen, compared = method_arguments(args), None
    study = study_in(args.paths, chosen["options"])
    check_fee(args.fee)
    if args.at or args.against:
        groups = args.paths, *filter(None, [args.against])
        compared = _call("Comparing", efficiency.compare, args, *groups, **_terms(args))
    elif args.same_months:
        raise SettingsError("--same-months needs another market, which --against names.")

    usual = study.catalog.usual_twins if study else MOST_TWINS_SHOWN
    twins = usual if args.twins is None else args.twins
    results = _call("Analysing stocks", efficiency.analyze, args, args.paths, twins=twins).results
    if study:
        choices = ReportChoices(study.catalog.sectors, args.fdr, args.fee, study.catalog.about)
    else:
        sectors, problems = find_sectors(args.paths, results.tickers)
        results = replace(results, problems=(*results.problems, *problems))
        choices = ReportChoices(sectors, args.fdr, args.fee)
    distances = comparison(args.paths, **chosen)
    compare = (lambda: compared) if compared else None
    page = render_report(results, choices, lambda measure: distances(measure, False), compare)
    write_whole(args.output, page.encode())
    failed = (*results.problems, *(compared.problems if compared else ()))
    note(f"Wrote {args.output}")
    return report_problems([*dict.fromkeys(failed)])


_RUNS = {
    "analyze": _analyze,
    "forecast": _forecast,
    "speed": _speed,
    "compare": _compare,
    "distances": _distances,
    "report": _report,
    "publish": _publish,
}
