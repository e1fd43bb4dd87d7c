"""Compare two sets where both are defined."""

import argparse

from lhagen.cli import shared
from lhagen.inputs.options import CHECK, RUN
from lhagen.reports.terminal import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", help="a SOURCE")
    parser.add_argument("b", metavar="B", help="the SOURCE that deviations are relative to")
    shared.add_report_outputs(parser)
    shared.add_options(parser, "members", "sigma", CHECK, RUN)


def run(parsed: argparse.Namespace) -> int:
    options = shared.options_of(parsed)
    from lhagen.inputs.source import open_source
    from lhagen.validation.comparison import compare

    a, b = open_source(parsed.a), open_source(parsed.b)
    shared.refuse_overwriting([a, b], parsed.json, parsed.report)
    with progress_bar(bool(options.quiet)) as progress:
        report = compare(a, b, options, progress)
    return shared.deliver(report, parsed)
