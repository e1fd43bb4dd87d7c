"""Check sets against their format, the sum rules and their own evolution."""

import argparse
from typing import TYPE_CHECKING

from lhagen.cli import shared
from lhagen.errors import LhagenError
from lhagen.grids.paths import user_path
from lhagen.inputs.options import CHECK, RUN, THEORY, Options
from lhagen.reports.terminal import progress_bar

if TYPE_CHECKING:
    from lhagen.inputs.source import Source
    from lhagen.validation.report import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    several = "several, or a folder of sets, give a line and a page for each"
    parser.add_argument("sources", metavar="SOURCE", nargs="+", help=several)
    shared.add_report_outputs(parser)
    shared.add_options(parser, THEORY, CHECK, RUN)


def run(parsed: argparse.Namespace) -> int:
    flags = shared.options_of(parsed)
    from lhagen.inputs.source import open_source
    from lhagen.validation.several import sets_in

    sources = [name for given in parsed.sources for name in sets_in(given) or [given]]
    if len(sources) > 1 or sources != parsed.sources:
        return _run_several(sources, flags, parsed)
    source = open_source(sources[0])
    shared.refuse_overwriting([source], parsed.json, parsed.report)
    return shared.deliver(_validated(source, flags), parsed)


def _run_several(names: list[str], flags: Options, parsed: argparse.Namespace) -> int:
    from lhagen.inputs.source import open_source
    from lhagen.reports.listing import Listing
    from lhagen.validation import several

    shared.refuse_overwriting([], parsed.json, parsed.report)
    labels = several.labels(names)
    listing = Listing(labels, user_path(parsed.report) if parsed.report else None, is_shown=parsed.json != "-")
    for name, label in zip(names, labels, strict=True):
        try:
            source = open_source(name)
        except LhagenError as error:
            listing.add(label, several.unopened(name, str(error), flags))
            continue
        shared.refuse_overwriting([source], parsed.json, parsed.report)
        try:
            report = _validated(source, flags)
        except LhagenError as error:
            report = several.unopened(source.name, str(error), flags)
        listing.add(label, report)
    listing.close()
    if parsed.json:
        shared.write_json([report.as_dict() for report in listing.reports], parsed.json)
    return int(listing.failed > 0)


def _validated(source: "Source", flags: Options) -> "Report":
    from lhagen.validation.validate import validate

    options = flags.over(source.card)
    with progress_bar(bool(options.quiet), is_logged=bool(options.verbose)) as progress:
        return validate(source, options, progress)
