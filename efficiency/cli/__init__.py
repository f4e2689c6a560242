"""The command line. ``analyses`` has the commands that judge prices, others have a module each."""

import argparse
import contextlib
import importlib
import io
import os
import sys
from collections.abc import Sequence

from efficiency import __version__
from efficiency.core.errors import EfficiencyError

INTERRUPTED = 130
COMMANDS = {
    "app": "open the dashboard",
    "analyze": "judge each stock and month",
    "forecast": "find what follows a move, what can be guessed, and whether it would pay",
    "speed": "say how long prices take to catch up with a move",
    "compare": "say how inefficient: two markets, or one before and after a date",
    "rank": "order the tickers by inefficiency, and say which can be told apart",
    "robustness": "say whether the finding depends on the lengths of bars and windows",
    "distances": "give the distances between stocks",
    "inspect": "show how price files are understood",
    "download": "fill the local store from a provider",
    "report": "write one self-contained HTML report",
    "publish": "write a saved study: results that can be shared without their prices",
    "simulate": "run the paper's simulation study (Tables 2 and 3)",
    "validate": "measure both tests' false alarms and detections on simulated markets",
}
_ON_THEIR_OWN = ("app", "inspect", "download", "simulate", "validate")


def build_parser(only: str | None = None) -> argparse.ArgumentParser:
    """Only the named command's module is imported, which keeps a start quick."""
    parser = argparse.ArgumentParser(
        prog="efficiency", description="Measure how efficient a market is."
    )
    parser.add_argument("--version", action="version", version=f"efficiency {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # Abbreviated flags would become part of the interface, and break when one is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == only and name not in _ON_THEIR_OWN:
            importlib.import_module("efficiency.cli.analyses").configure(command, name)
        elif name == only:
            module = importlib.import_module(f"efficiency.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and give its exit status."""
    if arguments is not None:
        return _run(list(arguments))
    status = _run(sys.argv[1:])
    if status == INTERRUPTED:
        # Python's own exit would wait for threads that are compiling, reading or on the network.
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    return status


def _run(arguments: list[str]) -> int:
    _make_output_safe()
    try:
        options = build_parser(arguments[0] if arguments else None).parse_args(arguments)
        status: int = options.run(options)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader (such as `head`) has had enough; stop Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (EfficiencyError, OSError) as error:
        print(f"efficiency: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("efficiency: interrupted", file=sys.stderr)
        return INTERRUPTED


def _make_output_safe() -> None:
    """Files and pipes get UTF-8 in any locale, and no terminal fails on a σ or a Russian ticker."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
