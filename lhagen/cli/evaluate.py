"""Evolve straight to chosen points, with no grid."""

import argparse

from lhagen.cli import shared
from lhagen.errors import LhagenError
from lhagen.inputs.options import RUN, THEORY
from lhagen.reports.terminal import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s SOURCE --x X,... --q Q,... [options]"
    parser.add_argument("source", metavar="SOURCE", help="its member 0, unless --members names others")
    parser.add_argument("--x", required=True, metavar="X,...", help="momentum fractions")
    parser.add_argument("--q", required=True, metavar="Q,...", help="scales in GeV")
    parser.add_argument("--stored", action="store_true", help="evolve nothing: interpolate the set as LHAPDF does")
    parser.add_argument("--uncertainty", action="store_true", help="use all members, and give each value's errors")
    shared.add_confidence(parser)
    shared.add_json(parser)
    shared.add_options(parser, "target", "error_type", "confidence_level", THEORY, RUN)


def run(parsed: argparse.Namespace) -> int:
    flags, x, q = shared.options_of(parsed), shared.numbers(parsed.x, "--x"), shared.scales(parsed.q, "--q")
    from lhagen.inputs.source import open_source
    from lhagen.pdfs.points import evaluate
    from lhagen.reports.tables import show_evaluation

    if parsed.cl and not parsed.uncertainty:
        raise LhagenError("--cl has no effect without --uncertainty.")
    confidence = shared.confidence_of(parsed) if parsed.uncertainty else None
    source = open_source(parsed.source)
    shared.refuse_overwriting([source], parsed.json)
    with progress_bar(bool(flags.quiet)) as progress:
        evaluation = evaluate(source, flags, x, q, parsed.stored, confidence, progress)
    if parsed.json:
        shared.write_json(evaluation.as_dict(not parsed.uncertainty or flags.members is not None), parsed.json)
    if parsed.json != "-":
        show_evaluation(evaluation)
    return 0
