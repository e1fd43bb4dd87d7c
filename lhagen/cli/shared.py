"""Arguments and outputs that several commands have."""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from lhagen.errors import LhagenError, quoted
from lhagen.grids.text import number
from lhagen.inputs.options import DEFINITIONS, STATED_SWITCHES, THEORY, Options, flag

if TYPE_CHECKING:
    from lhagen.audit.report import Report
    from lhagen.inputs.source import Source

_TITLES = {THEORY: "theory (each defaults to what the source says)"}


def add_options(parser: argparse.ArgumentParser, *wanted: str) -> None:
    """Adds flags for whole groups of options, or for single ones."""
    groups: dict[str, argparse._ArgumentGroup] = {}
    for key, definition in DEFINITIONS.items():
        title = definition["group"]
        if key in wanted or title in wanted:
            if title not in groups:
                groups[title] = parser.add_argument_group(_TITLES.get(title, title) if title in wanted else None)
            names = ["-o"] * (key == "output") + [flag(key)]
            action = argparse.BooleanOptionalAction if key in STATED_SWITCHES else "store_true"
            kind = {"metavar": definition["metavar"]} if definition["metavar"] else {"action": action}
            groups[title].add_argument(*names, default=None, help=definition["help"], **kind)


def options_of(parsed: argparse.Namespace) -> Options:
    return Options.of({key: value for key, value in vars(parsed).items() if key in DEFINITIONS}, flag)


def numbers(text: str, name: str) -> list[float]:
    values = [number(word) for word in text.strip(", ").split(",")]
    if None in values:
        raise LhagenError(f"{name} must be numbers separated by commas, not {quoted(text)}.")
    return [value for value in values if value is not None]


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", metavar="FILE", help="write everything as JSON; - is standard output")


def add_report_outputs(parser: argparse.ArgumentParser) -> None:
    add_json(parser)
    parser.add_argument("--report", metavar="FILE.html", help="write one self-contained page with figures")


def refuse_overwriting(sources: "Sequence[Source]", *outputs: str | None) -> None:
    """No report or figure may take the place of what it was made from."""
    inputs = {path.resolve() for source in sources for path in source.paths}
    for output in outputs:
        if output and output != "-" and Path(output).resolve() in inputs:
            raise LhagenError(f"{output} is a file of the source, and is not overwritten. Choose another name.")


def write_json(content: object, target: str) -> None:
    from lhagen.grids import staging

    text = json.dumps(content, indent=1, allow_nan=False)
    if target == "-":
        print(text)
    else:
        staging.write_file(Path(target), text.encode() + b"\n")


def deliver(report: "Report", parsed: argparse.Namespace) -> int:
    from lhagen.reports import summaries

    if parsed.report:
        from lhagen.reports import page

        page.write(report, Path(parsed.report))
    if parsed.json:
        write_json(report.as_dict(), parsed.json)
    if parsed.json != "-":
        summaries.show_report(report)
    return int(report.verdict == "fail")
