"""Turn replicas into a symmetric Hessian set, or a Hessian set into replicas."""

import argparse

from lhagen.cli import shared
from lhagen.inputs.form import Form
from lhagen.inputs.options import CONVERTING, RUN, flag
from lhagen.reports.terminal import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s SOURCE --to symmhessian|replicas -o DIR/NAME [options]"
    parser.add_argument("source", metavar="SOURCE", help="a set with error members")
    parser.add_argument("--to", required=True, metavar="symmhessian|replicas", help="the form of the new set")
    parser.add_argument("--eigenvectors", metavar="N", help="keep only the leading N eigenvectors (default: all)")
    parser.add_argument("--replicas", metavar="N", help="how many to draw (default: 100, or two per eigenvector)")
    parser.add_argument("--seed", metavar="S", help="seed of the random numbers (default: 1)")
    shared.add_options(parser, *CONVERTING, RUN)


def run(parsed: argparse.Namespace) -> int:
    form, options = Form.of(vars(parsed), flag), shared.options_of(parsed)
    from lhagen.derived.convert import convert
    from lhagen.inputs.source import open_source
    from lhagen.reports.derived import show_derived

    with progress_bar(bool(options.quiet)) as progress:
        derived = convert(open_source(parsed.source), form, options, progress)
    show_derived(derived)
    return 0
