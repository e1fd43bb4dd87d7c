"""Check a set against its format, the sum rules and its own evolution."""

import argparse

from lhagen.cli import shared
from lhagen.inputs.options import CHECK, RUN, THEORY
from lhagen.reports.terminal import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE")
    shared.add_report_outputs(parser)
    shared.add_options(parser, THEORY, CHECK, RUN)


def run(parsed: argparse.Namespace) -> int:
    flags = shared.options_of(parsed)
    from lhagen.audit.validation import validate
    from lhagen.inputs.source import open_source

    source = open_source(parsed.source)
    shared.refuse_overwriting([source], parsed.json, parsed.report)
    options = flags.over(source.card)
    with progress_bar(bool(options.quiet)) as progress:
        report = validate(source, options, progress)
    return shared.deliver(report, parsed)
