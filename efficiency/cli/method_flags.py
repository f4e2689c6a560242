"""The flags of every command that works on prices."""

import argparse
from dataclasses import replace
from typing import Any

from efficiency.api.sources import study_path
from efficiency.cli.reading_flags import add_read_options, read_options
from efficiency.core.errors import SettingsError
from efficiency.core.settings import DAY, Estimator, Settings, parse_arma
from efficiency.sources.study.finding import load_manifest


def add_window_options(parser: argparse.ArgumentParser) -> None:
    """Files, bars, windows and months: all that a command needs if it runs no filter."""
    add_read_options(parser)
    group = parser.add_argument_group("bars and windows")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    either("--bars", metavar="LENGTH", help="1s, 5min, 1h, 1d, 1w, 1mo... (default: as loaded)")
    either("--bar-minutes", type=int, metavar="N", help=f"the same in minutes; {DAY} makes days")
    add("--weekends", action="store_true", help="keep the prices of days off")
    judged = "what is judged: 1d, 2w, 3mo, 5y... (default: month, and for daily prices year)"
    add("--window", metavar="LENGTH", help=judged)
    add("--step", metavar="LENGTH", help="roll the window by so much (analyze only)")
    add("--from", dest="first_month", metavar="YYYY-MM", help="the first month to show")
    add("--to", dest="last_month", metavar="YYYY-MM", help="the last month to show")
    _add_jobs(parser)


def add_method_options(parser: argparse.ArgumentParser) -> None:
    add_window_options(parser)
    add = parser.add_argument_group("the method").add_argument
    add("--alpha", metavar="A", help="from 0 to 1, or 'best' per stock")
    add("--arma", metavar="auto|P,Q", help="auto: by BIC, a year ahead")
    add("--estimator", choices=[*map(str, Estimator)], help="Eq. 1 or 2")
    add("--plain-ewma", action="store_true", help="remove no zero return as stale")
    add("--draws", type=int, metavar="N", help="fresh Monte Carlo draws instead of the table")
    _add_seed(parser, None)


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags of the commands that simulate their prices."""
    _add_seed(parser, Settings().seed)
    _add_jobs(parser)


def _add_seed(parser: argparse.ArgumentParser, default: int | None) -> None:
    add = parser.add_argument
    add("--seed", type=int, default=default, metavar="S", help="of everything random")


def _add_jobs(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--jobs", type=int, metavar="N", help="threads (default: one per core, up to 8)")


def method_arguments(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments that the public functions share.

    A flag that is not given is the paper's setting for prices, and a saved study's own. Among the
    groups of a comparison, that is the first study's.
    """
    if args.step is not None and args.command != "analyze":
        raise SettingsError(
            f"{args.command} counts each window as evidence of its own, but rolled windows "
            "overlap. Only analyze takes --step."
        )
    groups = [[path] for path in args.paths] if args.command == "compare" else [args.paths]
    study = next(filter(None, map(study_path, groups)), None)
    defaults = load_manifest(study).scope.settings if study else Settings()
    flags = _given(bars=args.bars, bar_minutes=args.bar_minutes)
    flags |= _given(window=args.window, weekends=args.weekends or None)
    return {
        "settings": replace(defaults, **flags, **(_method(args) if "alpha" in args else {})),
        "options": read_options(args),
        "first_month": args.first_month,
        "last_month": args.last_month,
        "jobs": args.jobs,
    }


def _method(args: argparse.Namespace) -> dict[str, Any]:
    """The settings of the filters and of the paper's test that were given."""
    try:
        alpha = args.alpha if args.alpha in (None, "best") else float(args.alpha)
    except ValueError:
        raise SettingsError(f"--alpha is a number or 'best', not {args.alpha!r}.") from None
    method = _given(alpha=alpha, estimator=args.estimator, draws=args.draws, seed=args.seed)
    if args.plain_ewma:
        method["staleness"] = False
    if args.arma is not None:
        method["arma"] = parse_arma(args.arma)
    return method


def _given(**flags: Any) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}
