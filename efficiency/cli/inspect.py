"""``efficiency inspect``: how price files are understood."""

import argparse
import json
import textwrap

from efficiency.cli.output import add_format_option, note, report_problems, write_table
from efficiency.cli.reading_flags import add_read_options, read_options
from efficiency.reader import plan_reading
from efficiency.sources.inspection import Inspection, inspect_loaded, summary_table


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
    elif inspections and args.format != "table":
        write_table(summary_table(inspections), args.format, "The prices that were read.")
    elif inspections:
        print("\n\n".join(map(_described, inspections)))
    for text in notes:
        note(text)
    if not (inspections or problems):
        note("efficiency: the files hold no rows.")
    return report_problems(problems) or int(not inspections)


def _described(inspection: Inspection) -> str:
    months = [f"{month.month}\u00a0{month.share:.0%}" for month in inspection.coverage]
    if inspection.of_closes:
        months = [f"{year}:\u00a0{days}" for year, days in inspection.days_by_year().items()]
    facts = inspection.facts() | {
        f"{inspection.bar.cadence.unit}s" if inspection.of_closes else "coverage": [
            ", ".join(months) or "no bar within the hours"
        ],
        "notes": list(inspection.report.notes),
    }
    lines = [inspection.report.ticker]
    for label, paragraphs in facts.items():
        wrapped = [line for paragraph in paragraphs for line in _wrapped(paragraph)]
        lines += [f"  {'' if i else label:<9} {line}" for i, line in enumerate(wrapped)]
    return "\n".join(lines).replace("\u00a0", " ")


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, 88, break_on_hyphens=False, break_long_words=False)
