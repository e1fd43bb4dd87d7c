"""Draw curves, uncertainty bands and ratios."""

import argparse
from pathlib import Path

from lhagen.cli import shared
from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.inputs.options import real
from lhagen.reports.terminal import progress_bar

FORMATS = ("png", "pdf", "svg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sources", nargs="+", metavar="SOURCE")
    parser.add_argument("-o", "--output", dest="file", required=True, metavar="FILE", help="a .png, .pdf or .svg")
    fixed = parser.add_mutually_exclusive_group()
    fixed.add_argument("--q", metavar="Q,...", help="draw against x at these scales (default: 100 GeV)")
    fixed.add_argument("--x", metavar="X,...", help="draw against Q at these x")
    parser.add_argument("--range", metavar="LOW,HIGH", help="of the horizontal axis")
    parser.add_argument("--flavours", default="g,u,d,ubar,dbar,s", metavar="g,u,...", help="names or PDG ids")
    parser.add_argument("--ratio", action="store_true", help="show the ratio to the first set (default with several)")
    parser.add_argument("--cl", metavar="PERCENT", help="confidence level of the bands (default: 68.27)")
    parser.add_argument("--no-bands", action="store_true", help="draw member 0 alone")
    parser.add_argument("--log-y", action="store_true", help="a logarithmic vertical axis")
    shared.add_options(parser, "quiet")


def run(parsed: argparse.Namespace) -> int:
    kind = Path(parsed.file).suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise LhagenError(f"-o {parsed.file} must end in .png, .pdf or .svg.")
    from lhagen.grids import paths, staging
    from lhagen.grids.confidence import ONE_SIGMA
    from lhagen.inputs.source import open_source
    from lhagen.pdfs import bands
    from lhagen.reports import curves, style

    pids, against_x = _pids(parsed.flavours), parsed.x is None
    ends = shared.numbers(parsed.range, "--range") if parsed.range else []
    if ends and (len(ends) != 2 or min(ends) <= 0):
        raise LhagenError(f"--range must be two positive numbers, LOW,HIGH, not {quoted(parsed.range)}.")
    try:
        confidence = real(1, 99.9999)(parsed.cl or ONE_SIGMA)
    except ValueError as expected:
        raise LhagenError(f"--cl is in per cent: it must be {expected}, not {quoted(parsed.cl)}.") from None

    opened = [bands.open_for_bands(open_source(source), not parsed.no_bands) for source in parsed.sources]
    centrals = [members[0] for members, _ in opened]
    fixed = [min(100.0, *(member.extent.q_max for member in centrals))]
    if parsed.q or parsed.x:
        fixed = shared.numbers(parsed.q, "--q") if against_x else shared.numbers(parsed.x, "--x")
    points = bands.points_along(centrals, against_x, fixed, (ends[0], ends[1]) if ends else None)
    sweep = bands.Sweep(against_x, points, fixed, pids, confidence)
    with progress_bar(bool(parsed.quiet)) as progress:
        drawn = [bands.band(members, errors, sweep, progress) for members, errors in opened]
    with style.styled():
        figure = curves.figure(sweep, drawn, parsed.ratio or len(drawn) > 1, parsed.log_y)
        staging.write_file(paths.user_path(parsed.file), style.rendered(figure, kind))
    print(f"Wrote {parsed.file}")
    return 0


def _pids(text: str) -> list[int]:
    from lhagen.qcd.flavours import NAMES

    known = {name: pid for pid, name in NAMES.items()} | {"gluon": 21, "photon": 22, "0": 21}
    known |= {str(pid): pid for pid in known.values()}
    words = [word.strip().lower() for word in text.strip(", ").split(",")]
    for word in words:
        if word not in known:
            hint = suggestion(word, known) or f" Choose among {', '.join(NAMES.values())} and photon."
            raise LhagenError(f"--flavours: {quoted(word)} is not a parton.{hint}")
    return list(dict.fromkeys(known[word] for word in words))
