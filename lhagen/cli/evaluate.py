"""Evolve straight to chosen points, with no grid."""

import argparse

from lhagen.cli import shared
from lhagen.inputs.options import RUN, THEORY
from lhagen.reports.terminal import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="its member 0, unless --members names others")
    parser.add_argument("--x", required=True, metavar="X,...", help="momentum fractions")
    parser.add_argument("--q", required=True, metavar="Q,...", help="scales in GeV")
    parser.add_argument("--stored", action="store_true", help="interpolate the set as LHAPDF would, instead")
    shared.add_json(parser)
    shared.add_options(parser, "target", THEORY, RUN)


def run(parsed: argparse.Namespace) -> int:
    flags, x, q = shared.options_of(parsed), shared.numbers(parsed.x, "--x"), shared.scales(parsed.q, "--q")
    from lhagen.inputs.source import open_source
    from lhagen.pdfs.points import evaluate
    from lhagen.reports import summaries

    source = open_source(parsed.source)
    shared.refuse_overwriting([source], parsed.json)
    with progress_bar(bool(flags.quiet)) as progress:
        results = evaluate(source, flags, x, q, parsed.stored, progress)
    if parsed.json:
        members = [points.as_dict() for points in results]
        shared.write_json(members[0] | ({"members": members} if members[1:] else {}), parsed.json)
    if parsed.json != "-":
        for points in results:
            summaries.show_points(points)
    return 0
