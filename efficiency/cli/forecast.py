"""``efficiency forecast``: a row per ticker and month."""

import argparse

from efficiency.api.forecast import forecast
from efficiency.cli.analyze import add_scheduler_option
from efficiency.cli.method_flags import add_window_options, window_arguments
from efficiency.cli.output import add_format_option, note, report_problems, write_table
from efficiency.cli.terminal import progress_bar
from efficiency.present.forecast_sentences import closing_note


def configure(parser: argparse.ArgumentParser) -> None:
    add_window_options(parser)
    add_format_option(parser)
    add_scheduler_option(parser)


def run(args: argparse.Namespace) -> int:
    with progress_bar("Forecasting") as progress:
        found = forecast(
            args.paths, scheduler=args.scheduler, progress=progress, **window_arguments(args)
        )
    write_table(found.table(), args.format)
    for text in (*found.notes, *closing_note(found)):
        note(text)
    return report_problems(found.problems)
