"""The commands that call one public function on prices or on a saved study."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from inspect import signature
from pathlib import Path
from typing import Any

import pandas as pd

import efficiency
from efficiency.analysis.clusters.distances import Measure
from efficiency.analysis.hypotheses import OVERALL, PAPER
from efficiency.analysis.ranking.sizes import SIZES
from efficiency.analysis.results import Results
from efficiency.analysis.robustness.lengths import MOST_LENGTHS
from efficiency.analysis.tables import distance_table
from efficiency.api.distances import comparison
from efficiency.api.sources import check_fee, opened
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
from efficiency.present.tables import COUNT, Shown, shown_windows
from efficiency.present.verdict.sentences import how_little, tally
from efficiency.sources.sectors import find_sectors

_REPORT_TAKES = ("fdr", "twins", "fee", "at")


def configure(parser: argparse.ArgumentParser, command: str) -> None:
    """Add the flags of that command, which follow from its function's parameters."""
    add = parser.add_argument
    takes = dict.fromkeys(_REPORT_TAKES) if command == "report" else _parameters(command)
    (add_window_options if command in ("forecast", "speed") else add_method_options)(parser)
    if command not in ("report", "publish"):
        add_format_option(parser)
        add("--verbose", action="store_true", help="give every note, not one of each kind")
    if "fdr" in takes:
        told = "keep only the findings that survive a false discovery rate of 5%%"
        add("--fdr", action="store_true", help=told)
    if "scheduler" in takes:
        add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    if "twins" in takes:
        twins = takes["twins"]
        usual = f"{MOST_TWINS_SHOWN}, or all of a study that has fewer" if twins is None else twins
        told = f"also judge N efficient twins of each stock, up to {MOST_TWINS} (default: {usual})"
        add("--twins", type=int, default=twins, metavar="N", help=told)
    if "fee" in takes:
        told = "what a trade costs beyond the spread, in basis points (default: 0)"
        add("--fee", type=float, default=0.0, metavar="BP", help=told)
    if "at" in takes:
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
        case "rank":
            told = "the size (default: late_share, and for daily prices autocorrelation)"
            add("--by", choices=[*SIZES], help=told)
        case "robustness":
            parser.epilog = (
                f"Here --bars and --window take up to {MOST_LENGTHS} lengths each, as in --bars "
                "1min,5min --window 1w,1mo. By default both follow from the prices' bars and span."
            )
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
    parser.set_defaults(run=_RUNS.get(command, _answer))


def _parameters(function: str) -> dict[str, Any]:
    """A public function's, with their defaults."""
    found = signature(getattr(efficiency, function)).parameters
    return {name: each.default for name, each in found.items()}


def _call(function: str, args: argparse.Namespace, *given: Any, **more: Any) -> Any:
    """Call a public function under a progress bar, with each flag that names a parameter of it."""
    flags = {name: getattr(args, name) for name in _parameters(function) if name in args}
    with progress_bar("Analysing prices") as progress:
        asked = flags | method_arguments(args) | more
        return getattr(efficiency, function)(*given, progress=progress, **asked)


def _write(
    args: argparse.Namespace,
    found: Any,
    opening: str = "",
    notes: Sequence[str] | None = None,
    shown: Shown | None = None,
    table: pd.DataFrame | None = None,
) -> int:
    """Write a result's finding, table and notes, or those given, and give the exit status.

    In a format for programs, the finding is a note.
    """
    opening, shown = wrapped((opening or found.finding).strip()), shown or found.shown()
    if args.format == "table":
        rows = shown.rows.drop(columns=COUNT) if shown.counts else shown.rows
        print(opening, end="\n\n")
        if len(rows):
            print(laid_out(rows, shown.keys, width(otherwise=COLUMNS), shorten=True))
            print(wrapped(f"{shown.legend} {shown.credit}".strip()))
    elif args.format == "latex":
        note(opening)
        print(latex_text(*shown.for_paper()), end="")
    else:
        note(opening)
        write_table(found.table() if table is None else table, args.format)
    notes = found.notes if notes is None else notes
    brief = brief_notes(found.warnings, notes, found.tickers, "--verbose")
    for line in dict.fromkeys([*found.warnings, *notes]) if args.verbose else brief:
        note(line)
    return report_problems(found.problems)


def _answer(args: argparse.Namespace) -> int:
    return _write(args, _call(args.command, args, args.paths))


def _analyze(args: argparse.Namespace) -> int:
    if args.classic and args.step:
        raise SettingsError("The classic tests are not rolled. Give --classic without --step.")
    found = _call("analyze", args, args.paths, direction=not args.paper_only)
    opening = f"{found.summary()}\n\n{_counts(found.results, args.fdr)}"
    notes = [*filter(None, [how_little(found.settings)]), *found.all_notes()]
    return _write(args, found, opening, notes, shown_windows(found.results, args.classic))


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
    found = _call("forecast", args, args.paths)
    notes = all_in_words(each for each in found.results.notes if not is_caveat(each))
    return _write(args, found, f"{found.summary()}\n\n{lag_count(found.results)}", notes)


def _compare(args: argparse.Namespace) -> int:
    found = _call("compare", args, *args.paths)
    # The table leaves out what cannot be told, so the reasons come before the routine.
    return _write(args, found, notes=[*unknowns(found), *found.notes])


def _robustness(args: argparse.Namespace) -> int:
    bars = args.bars if args.bar_minutes is None else f"{args.bar_minutes}min"
    lists = {"bars": bars or (), "windows": args.window or ()}
    args.bars = args.bar_minutes = args.window = None
    found = _call("robustness", args, args.paths, **lists)
    return _write(args, found, f"{found.shown().about}\n{found.finding}")


def _distances(args: argparse.Namespace) -> int:
    found = _call("distances", args, args.paths)
    return _write(args, found, table=distance_table(found))


def _publish(args: argparse.Namespace) -> int:
    events = [each.partition("=")[::2] for each in args.event]
    done = _call("publish", args, args.paths, args.output, events=events)
    for line in (*done.notes, f"Wrote {done.path} ({done.path.stat().st_size / MEGABYTE:.1f} MB)"):
        note(line)
    return report_problems(done.problems)


def _report(args: argparse.Namespace) -> int:
    # A slip of the hand must not put a report in the place of a price file.
    if args.output.suffix.lower() not in (".html", ".htm"):
        raise SettingsError(f"The report's name must end in .html, which {args.output} does not.")
    require_writable(args.output)
    chosen, compared = method_arguments(args), None
    _, study = opened(args.paths, chosen["options"])
    check_fee(args.fee)
    if args.at or args.against:
        compared = _call("compare", args, args.paths, *filter(None, [args.against]))
    elif args.same_months:
        raise SettingsError("--same-months needs another market, which --against names.")

    usual = study.catalog.usual_twins if study else MOST_TWINS_SHOWN
    twins = usual if args.twins is None else args.twins
    results = _call("analyze", args, args.paths, twins=twins, fdr=False).results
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
    "robustness": _robustness,
    "compare": _compare,
    "distances": _distances,
    "report": _report,
    "publish": _publish,
}
