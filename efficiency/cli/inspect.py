"""``efficiency inspect``: how price files are understood."""

import argparse
import json
import math
import textwrap

from efficiency.cli.output import add_format_option, note, write_table
from efficiency.cli.reading import add_read_options, read_options
from efficiency.data.files import FileReport, plan_reading
from efficiency.inspection import Inspection, inspect_loaded, summary_table

_FILES_SHOWN = 5
_SEPARATOR_NAMES = {"\t": "tabs", " ": "spaces", ",": "commas", ";": "semicolons"}


def configure(parser: argparse.ArgumentParser) -> None:
    add_read_options(parser)
    add_format_option(parser)


def run(args: argparse.Namespace) -> int:
    plan = plan_reading(args.paths, read_options(args))
    inspections: list[Inspection] = []
    problems, notes = list(plan.problems), list(plan.notes)
    for batch in plan.batches:
        loaded = batch.load()
        inspections += inspect_loaded(loaded)
        problems += loaded.problems
        notes += loaded.notes
    inspections.sort(key=lambda inspection: inspection.report.ticker)
    if inspections and args.format == "json":
        print(json.dumps([one.record() for one in inspections], indent=1, allow_nan=False))
    elif inspections and args.format == "csv":
        write_table(summary_table(inspections), "csv")
    elif inspections:
        print("\n\n".join(map(_described, inspections)))
    for text in notes:
        note(text)
    for problem in problems:
        note(f"efficiency: {problem}")
    if not (inspections or problems):
        note("efficiency: the files hold no rows.")
    return 0 if inspections and not problems else 1


def _described(inspection: Inspection) -> str:
    report = inspection.report
    hours = report.hours
    files = [_file_line(file) for file in report.files[:_FILES_SHOWN]]
    if len(report.files) > _FILES_SHOWN:
        files.append(f"and {len(report.files) - _FILES_SHOWN:,} more; --format json lists them all")
    months = [f"{month.month}\u00a0{month.share:.0%}" for month in inspection.coverage]
    facts = {
        "files": files,
        "first": [f"{report.first} at {report.first_close:.10g}"],
        "last": [f"{report.last} at {report.last_close:.10g}"],
        "rows": [f"{report.rows:,} read, {report.rows - report.bars:,} dropped"],
        "bars": [
            f"{report.bars:,} of {inspection.bar_minutes} min, "
            f"{inspection.bars_outside_hours:,} of them outside the hours"
        ],
        "hours": [f"{hours} {hours.zone or 'on the clock of the stamps'} ({hours.name})"],
        "tick": ["none: no move" if math.isnan(inspection.tick) else f"{inspection.tick:g}"],
        "coverage": [", ".join(months) or "no bar within the hours"],
        "notes": list(report.notes),
    }
    lines = [report.ticker]
    for label, paragraphs in facts.items():
        wrapped = [line for paragraph in paragraphs for line in _wrapped(paragraph)]
        lines += [f"  {'' if i else label:<9} {line}" for i, line in enumerate(wrapped)]
    return "\n".join(lines).replace("\u00a0", " ")


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, 88, break_on_hyphens=False, break_long_words=False)


def _file_line(file: FileReport) -> str:
    layout = file.layout
    time = " + ".join(filter(None, [layout.date_column, layout.time_column]))
    parts = [
        layout.encoding or layout.form,
        layout.separator and _SEPARATOR_NAMES.get(layout.separator, layout.separator),
        layout.sheet and f"sheet {layout.sheet}",
        layout.decimal == "," and "decimal comma",
        f"time in {time}",
        layout.date_order and f"dates {layout.date_order}",
        f"price in {layout.price_column}",
        layout.volume_column and f"volume in {layout.volume_column}",
        layout.ticker_column and f"ticker in {layout.ticker_column}",
        f"zone {file.zone or 'unknown'}",
        f"bar {file.stamp}s" if file.stamp else "single trades",
    ]
    line = f"{file.name}: {', '.join(part for part in parts if part)}"
    return "".join(filter(str.isprintable, line))
