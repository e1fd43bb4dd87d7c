"""Show what a source holds, and the theory that lhagen would assume for it."""

import argparse

from lhagen.cli import shared
from lhagen.inputs.options import THEORY


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE")
    shared.add_options(parser, THEORY)


def run(parsed: argparse.Namespace) -> int:
    flags = shared.options_of(parsed)
    from lhagen.inputs.source import open_source
    from lhagen.reports.overview import show_source

    source = open_source(parsed.source)
    show_source(source, flags.over(source.card))
    return 0
