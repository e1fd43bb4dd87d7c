"""Draw partons, structure functions or luminosities, with uncertainty bands and ratios."""

import argparse
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lhagen.cli import shared
from lhagen.errors import LhagenError
from lhagen.findings import warn
from lhagen.grids.paths import user_path
from lhagen.inputs.options import flag
from lhagen.parsing import values
from lhagen.reports.terminal import progress_bar

if TYPE_CHECKING:
    from lhagen.pdfs.bands import Band, Sweep
    from lhagen.pdfs.distributions import Distributions
    from lhagen.qcd.kinds import Kind

FORMATS = ("png", "pdf", "svg")
FLAVOURS = "g,u,d,ubar,dbar,s"
SQRT_S = 13600.0
SMALLEST_Z = 0.01
_POSITIVE_RANGE = values.interval(values.real(1e-300, 1e300, values.in_gev))
_ANY_RANGE = values.interval(values.real(-1e300, 1e300))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s SOURCE [SOURCE ...] -o FILE [options]"
    parser.add_argument("sources", nargs="+", metavar="SOURCE", help="ratios are to the first")
    parser.add_argument("-o", "--output", dest="file", required=True, metavar="FILE", help="a .png, .pdf or .svg")
    what = parser.add_argument_group("what to draw")
    fixed = what.add_mutually_exclusive_group()
    fixed.add_argument("--q", metavar="Q,...", help="draw against x at these scales (default: 100 GeV)")
    fixed.add_argument("--x", metavar="X,...", help="draw against Q at these x")
    fixed.add_argument("--luminosity", metavar="gg,...", help=f"draw luminosities against the mass: {shared.CHANNELS}")
    what.add_argument("--sqrt-s", metavar="E,...", help=f"the collider's energy for them (default: {SQRT_S:g} GeV)")
    shared.add_rapidity_cut(what)
    what.add_argument(
        "--flavours", metavar="g,u,...", help="partons, uv, u+, valence, singlet, or formulas like dbar-ubar"
    )
    shared.add_structure_functions(what)
    what.add_argument(
        "--ratio",
        action="store_true",
        help="show the ratio to the first set (default with several, or with variations)",
    )
    shared.add_confidence(what)
    what.add_argument("--no-bands", action="store_true", help="draw member 0 alone")
    how = parser.add_argument_group("how to draw it")
    how.add_argument("--together", action="store_true", help="all flavours or channels in one panel")
    how.add_argument("--labels", metavar="TEXT,...", help="a legend entry for each source; $...$ is mathematics")
    how.add_argument("--range", metavar="LOW,HIGH", help="limits of the horizontal axis")
    how.add_argument("--y-range", metavar="LOW,HIGH", help="limits of the vertical axis")
    how.add_argument("--ratio-range", metavar="LOW,HIGH", help="limits of the ratios")
    how.add_argument("--log-y", action="store_true", help="a logarithmic vertical axis")
    shared.add_options(parser, "vary", "match_source", "q0", "kind", "quiet")


def run(parsed: argparse.Namespace) -> int:
    file, options = user_path(parsed.file), shared.options_of(parsed)
    if (suffix := file.suffix.lower().lstrip(".")) not in FORMATS:
        raise LhagenError(f"-o {parsed.file} must end in .png, .pdf or .svg.")
    y_range = shared.converted(_POSITIVE_RANGE if parsed.log_y else _ANY_RANGE, parsed.y_range, "--y-range")
    ratio_range = shared.converted(_ANY_RANGE, parsed.ratio_range, "--ratio-range")
    confidence, labels = shared.confidence_of(parsed), _labels(parsed.labels, len(parsed.sources))
    if options.vary and parsed.no_bands:
        raise LhagenError("--vary and --no-bands exclude each other. Give one of them.")
    if not options.vary and (idle := [key for key in ("match_source", "q0") if getattr(options, key)]):
        raise LhagenError(f"{flag(idle[0])} has no effect on a plot without --vary, such as --vary scale.")
    from lhagen.grids import staging
    from lhagen.inputs.source import open_source
    from lhagen.pdfs import bands
    from lhagen.qcd.kinds import KINDS
    from lhagen.reports import curves, style

    level = None if parsed.no_bands else confidence
    opened = [bands.open_for_bands(open_source(source), level, options) for source in parsed.sources]
    centrals = [members[0] for members, _ in opened]
    kind = KINDS[options.kind] if options.kind else _common_kind(centrals)
    sweep = _sweep(parsed, centrals, kind)
    with progress_bar(bool(parsed.quiet)) as progress:
        drawn = [bands.band(members, budget, sweep, progress) for members, budget in opened]
    _warn_if_empty(sweep, drawn)
    has_variations = any(band.budget and band.budget.variations for band in drawn)
    look = curves.Appearance(
        kind,
        labels or [style.literal(band.name) for band in drawn],
        confidence,
        ratio=parsed.ratio or len(drawn) > 1 or has_variations or ratio_range is not None,
        together=parsed.together,
        log_y=parsed.log_y,
        y_range=y_range,
        ratio_range=ratio_range,
    )
    with style.styled():
        staging.write_file(file, style.rendered(curves.figure(sweep, drawn, look), suffix))
    print(f"Wrote {parsed.file}")
    return 0


def _sweep(parsed: argparse.Namespace, centrals: "Sequence[Distributions]", kind: "Kind") -> "Sweep":
    from lhagen.pdfs import bands, luminosity
    from lhagen.pdfs.combinations import Combination
    from lhagen.pdfs.structure import StructureFunction
    from lhagen.qcd.kinds import FRAGMENTATION, TRANSVERSITY

    ends, covered = shared.converted(_POSITIVE_RANGE, parsed.range, "--range"), bands.common_extent(centrals)
    functions, boson = shared.structure_functions_of(parsed)
    asked = [flag(key) for key in ("flavours", "structure_functions", "luminosity") if getattr(parsed, key)]
    if len(asked) > 1:
        raise LhagenError(f"{' and '.join(asked)} exclude each other. Give one of them.")
    if parsed.luminosity is not None:
        luminosity.require_hadrons(kind)
        sqrt_s = shared.scales(parsed.sqrt_s, "--sqrt-s") if parsed.sqrt_s else [SQRT_S]
        return bands.LuminositySweep.of(shared.channels_of(parsed), sqrt_s, shared.cut_of(parsed), ends, covered)
    shared.refuse_without_luminosity(parsed, "sqrt_s", "y_max")
    default = "u,d,ubar,dbar" if kind == TRANSVERSITY else FLAVOURS
    given = map(Combination.parse, _split(parsed.flavours or default))
    quantities: Sequence[bands.Quantity] = list({quantity.text: quantity for quantity in given}.values())
    if functions:
        quantities = [StructureFunction(name, boson) for name in functions]
    if parsed.x is not None:
        return bands.PartonSweep.along_q(quantities, shared.numbers(parsed.x, "--x"), ends, covered)
    q = None if parsed.q is None else shared.scales(parsed.q, "--q")
    if kind == FRAGMENTATION:
        ends = ends or (max(SMALLEST_Z, covered.x_min), bands.X_RANGE[1])
    return bands.PartonSweep.along_x(quantities, q, ends, covered)


def _common_kind(centrals: "Sequence[Distributions]") -> "Kind":
    from lhagen.pdfs.meaning import kind_of

    first, *others = dict.fromkeys(map(kind_of, centrals))
    if others:
        warn("assumption/labels-of-first", kind=first, other=others[0])
    return first


def _warn_if_empty(sweep: "Sweep", drawn: "Sequence[Band]") -> None:
    for band in drawn:
        has_values = [(abs(curves) > 0).any() for curves in band.centre.T]
        if empty := [quantity for quantity, filled in zip(sweep.quantities, has_values, strict=True) if not filled]:
            warn("assumption/nothing-to-draw", name=band.name, empty=empty)


def _labels(text: str | None, count: int) -> list[str] | None:
    if text is None:
        return None
    from lhagen.reports.style import checked_label

    labels = [text] if count == 1 else _split(text)
    if len(labels) != count:
        raise LhagenError(f"--labels needs one label for each of the {count} sources, and has {len(labels)}.")
    return [checked_label(label.strip()) for label in labels]


def _split(text: str) -> list[str]:
    """At the commas that stand outside brackets and mathematics."""
    return re.findall(r"(?:\$[^$]*\$|\([^()]*\)|[^,])+", text.strip(", ")) or [text]
