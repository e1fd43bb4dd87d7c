"""Evolve a source and write a new LHAPDF set."""

import argparse

from lhagen.cli import shared
from lhagen.findings import Finding, listening, report
from lhagen.inputs.options import OUTPUT, RUN, THEORY
from lhagen.reports.terminal import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s SOURCE -o DIR/NAME [options]"
    parser.add_argument("source", metavar="SOURCE", help="a set, a table or a run card")
    shared.add_options(parser, THEORY, OUTPUT, RUN)


def run(parsed: argparse.Namespace) -> int:
    flags = shared.options_of(parsed)
    from lhagen.generation.generate import generate
    from lhagen.inputs.source import open_source
    from lhagen.reports import summaries

    warnings: dict[str, Finding] = {}  # each once, however many members give it
    try:
        with listening(lambda finding: warnings.update({finding.message: finding})):
            source = open_source(parsed.source)
            options = flags.over(source.card)
            with progress_bar(bool(options.quiet), is_logged=bool(options.verbose)) as progress:
                written = generate(source, options, progress)
    except BaseException:
        report(*warnings.values())  # they may explain the error
        raise
    summaries.show_written(written, list(warnings.values()), bool(options.verbose))
    return 0
