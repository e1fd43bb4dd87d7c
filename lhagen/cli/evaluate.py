"""Evolve straight to chosen points, with no grid, or give structure functions or luminosities."""

import argparse
from typing import TYPE_CHECKING

from lhagen.cli import shared
from lhagen.errors import LhagenError
from lhagen.findings import warn
from lhagen.inputs.options import RUN, THEORY
from lhagen.reports.terminal import progress_bar

if TYPE_CHECKING:
    from lhagen.pdfs.points import Points


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s SOURCE --x X,... --q Q,... [options]\n"
        "       %(prog)s SOURCE --luminosity gg,... --mass M,... --sqrt-s E [options]"
    )
    parser.add_argument("source", metavar="SOURCE", help="its member 0, unless --members names others")
    parser.add_argument("--x", metavar="X,...", help="momentum fractions")
    parser.add_argument("--q", metavar="Q,...", help="scales in GeV")
    parser.add_argument("--stored", action="store_true", help="evolve nothing: interpolate the set as LHAPDF does")
    parser.add_argument("--uncertainty", action="store_true", help="use all members, and give each value's errors")
    shared.add_confidence(parser)
    shared.add_json(parser)
    parser.add_argument("--csv", metavar="FILE", help="write the table, a row for each point; - is standard output")
    shared.add_structure_functions(parser.add_argument_group("structure functions, at the points"))
    group = parser.add_argument_group("luminosities")
    group.add_argument("--luminosity", metavar="gg,...", help=f"the channels: {shared.CHANNELS}")
    group.add_argument("--mass", metavar="M,...", help="their masses in GeV, which are the scales too")
    group.add_argument("--sqrt-s", metavar="E", help="the collider's energy, in GeV or as 13.6TeV")
    shared.add_rapidity_cut(group)
    shared.add_options(parser, "vary", "target", "error_type", "confidence_level", THEORY, RUN)


def run(parsed: argparse.Namespace) -> int:
    flags, points = shared.options_of(parsed), _points(parsed)
    from lhagen.inputs.source import open_source
    from lhagen.pdfs.points import evaluate
    from lhagen.reports import tables

    if parsed.cl and not parsed.uncertainty:
        raise LhagenError("--cl has no effect without --uncertainty.")
    if parsed.json == parsed.csv == "-":
        raise LhagenError("--json and --csv cannot both go to standard output. Give one of them a file.")
    confidence = shared.confidence_of(parsed) if parsed.uncertainty else None
    source = open_source(parsed.source)
    shared.refuse_overwriting([source], parsed.json, parsed.csv)
    with progress_bar(bool(flags.quiet)) as progress:
        evaluation = evaluate(source, flags, points, parsed.stored, confidence, progress)
    if parsed.cl and evaluation.budget and not evaluation.budget.has_fit:
        warn("assumption/idle-cl", name=source.name)
    if parsed.csv:
        shared.write_csv(tables.as_csv(evaluation), parsed.csv)
    if parsed.json:
        shared.write_json(evaluation.as_dict(not parsed.uncertainty or flags.members is not None), parsed.json)
    if "-" not in (parsed.json, parsed.csv):
        tables.show_evaluation(evaluation)
    return 0


def _points(parsed: argparse.Namespace) -> "list[Points]":
    from lhagen.pdfs.points import LuminosityPoints, PartonPoints

    points: list[Points] = []
    if parsed.luminosity is None:
        shared.refuse_without_luminosity(parsed, "mass", "sqrt_s", "y_max")
    functions, boson = shared.structure_functions_of(parsed)
    if functions and (parsed.x is None or parsed.q is None):
        raise LhagenError("--structure-functions needs --x and --q, such as --x 0.01,0.1 --q 10.")
    if parsed.luminosity is None or parsed.x is not None or parsed.q is not None:
        if parsed.x is None or parsed.q is None:
            raise LhagenError("Give both --x and --q for partons, or --luminosity with --mass and --sqrt-s.")
        points.append(PartonPoints(shared.numbers(parsed.x, "--x"), shared.scales(parsed.q, "--q"), functions, boson))
    if parsed.luminosity is not None:
        channels = shared.channels_of(parsed)
        if parsed.mass is None or parsed.sqrt_s is None:
            raise LhagenError("--luminosity needs --mass and --sqrt-s, such as --mass 125 --sqrt-s 13.6TeV.")
        sqrt_s, *others = shared.scales(parsed.sqrt_s, "--sqrt-s")
        if others:
            raise LhagenError(f"eval takes one --sqrt-s, not {1 + len(others)}. Run it once for each energy.")
        points.append(LuminosityPoints(channels, shared.scales(parsed.mass, "--mass"), sqrt_s, shared.cut_of(parsed)))
    return points
