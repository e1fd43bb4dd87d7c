"""The knots and columns of the set to be written."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor

import numpy as np

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.initial import Extent, InitialCondition
from lhagen.findings import warn
from lhagen.grids import knots
from lhagen.grids.digits import cell_width
from lhagen.grids.subgrid import Subgrid
from lhagen.inputs.options import Options
from lhagen.qcd.scheme import NOISE, Scale, Scheme
from lhagen.qcd.theory import Theory

DIGITS = 9  # of the values, by default
NARROWEST = 1e-4  # the least relative width of the range of Q
SLOPE_REACH = 1.01**0.5  # LHAPDF's slope at QMin is a secant over 1% in Q²


@dataclass(frozen=True)
class Layout:
    """The x knots, and the Q knots of each flavour number."""

    x: RealArray
    q: dict[int, RealArray]

    @property
    def scales(self) -> list[Scale]:
        return [Scale(q, nf) for nf, block in self.q.items() for q in block.tolist()]

    @property
    def q_count(self) -> int:
        return sum(map(len, self.q.values()))

    @property
    def size(self) -> int:
        return len(self.x) * self.q_count

    def subgrids(self, xf: RealArray, pids: tuple[int, ...]) -> list[Subgrid]:
        """Values [x, scale, pid] on these knots, cut at the thresholds."""
        parts = np.split(xf, np.cumsum([len(block) for block in self.q.values()])[:-1], axis=1)
        return [Subgrid(self.x, block, pids, part) for block, part in zip(self.q.values(), parts, strict=True)]


def output_extent(starts: Sequence[InitialCondition], options: Options) -> Extent:
    """The range asked for, or else the one that all members cover; with the first member's knots."""
    extents = [start.extent for start in starts]
    ranges = np.array([(extent.x_min, extent.q_min, extent.q_max) for extent in extents])
    common = max(ranges[:, 0].max(), limits.SMALLEST_X), ranges[:, 1].max(), ranges[:, 2].min()
    x_min, q_min, q_max = (
        float(asked or shared)
        for asked, shared in zip((options.x_min, options.q_min, options.q_max), common, strict=True)
    )
    span = f"The range of Q, from {q_min:.10g} to {q_max:.10g} GeV,"
    if q_max < q_min:
        raise LhagenError(f"{span} is empty. Check --q-min and --q-max.")
    if q_max <= q_min * (1 + NARROWEST):
        enough = q_min * (1 + 2 * NARROWEST)
        raise LhagenError(f"{span} is too narrow to keep its knots apart. --q-max {enough:.6g} or more would do.")
    left_to_us = [options.x_min is None, options.q_min is None, options.q_max is None]
    if not np.allclose(ranges[:, left_to_us], ranges[0, left_to_us], rtol=10 * NOISE, atol=0):
        warn("assumption/common-range", x_min=x_min, q_min=q_min, q_max=q_max)
    return Extent(x_min, _clear_of_jumps(q_min, starts, options), q_max, extents[0].x, extents[0].q)


def _clear_of_jumps(q_min: float, starts: Sequence[InitialCondition], options: Options) -> float:
    """LHAPDF continues a set below QMin with its slope just above. A jump at a threshold must not lie in between."""
    theories = dict.fromkeys(start.theory for start in starts)
    jumps = sorted({q for theory in theories for q in _jumps(theory)}, reverse=True)
    for jump in jumps:
        if q_min * (1 + NOISE) < jump <= q_min * SLOPE_REACH * (1 + NOISE):
            clear = floor(jump / SLOPE_REACH * 1e3 - 0.5) / 1e3
            if options.q_min or options.q_knots == "source":
                warn("assumption/jump-above-q-min", q=jump, q_min=q_min, clear=clear)
            else:
                q_min = clear
    return q_min


def _jumps(theory: Theory) -> list[float]:
    """The thresholds at which the distributions are not continuous."""
    scheme = theory.scheme
    at_one_loop = theory.intrinsic or 1 in theory.kind.matching
    return [
        threshold
        for nf, threshold in enumerate(scheme.thresholds, scheme.lightest + 1)
        if nf in theory.given_quarks
        or theory.matching_loops > 1
        or (theory.matching_loops and (at_one_loop or threshold != scheme.mass(nf)))
    ]


def spans(scheme: Scheme, extent: Extent) -> dict[int, knots.Span]:
    stretches = scheme.stretches(scheme.snap(extent.q_min), scheme.snap(extent.q_max))
    return {nf: (low, high) for nf, low, high in stretches}


def chosen_layout(start: InitialCondition, extent: Extent, options: Options) -> Layout:
    """The knots that --x-knots and --q-knots ask for, or the default ones, among which is Q₀."""
    if options.x_knots == "source" and extent.x is None:
        raise LhagenError("This source has no knots of its own. Give --x-knots and --q-knots as numbers.")
    if options.q_knots == "source" and extent.q is None:
        raise LhagenError("This source has no knots of its own in Q. Give --q-knots as a number.")
    ranges = spans(start.theory.scheme, extent)
    if isinstance(options.x_knots, str):
        x = knots.within(_filled(extent.x, knots.x_knots(extent.x_min)), (extent.x_min, 1.0))
    else:
        x = knots.x_knots(extent.x_min, options.x_knots)
    if isinstance(options.q_knots, str):
        own = _filled(extent.q, np.concatenate(knots.q_knots(list(ranges.values()))))
        q = [knots.within(own, span) for span in ranges.values()]
    else:
        q = knots.q_knots(list(ranges.values()), options.q_knots, start.slice.scale.q)
    layout = Layout(x, dict(zip(ranges, q, strict=True)))
    _refuse_if_too_large(layout, start, options.digits or DIGITS)
    return layout


def _refuse_if_too_large(layout: Layout, start: InitialCondition, digits: int) -> None:
    """lhagen must be able to read what it writes."""
    columns = len(start.theory.active_pids(max([*layout.q, start.slice.scale.nf, *start.carried()])))
    row = columns * cell_width(digits)
    most = min(limits.GRID_KNOTS, int(0.99 * limits.DATA_FILE_BYTES / row))  # the rest is for the header and the knots
    if layout.size <= most:
        return
    if most == limits.GRID_KNOTS:
        cause = f"are over lhagen's limit of {limits.GRID_KNOTS:,}"
    else:
        cause = (
            f"with {columns} columns of {digits} digits make files of {layout.size * row / 1e6:.0f} MB, too large for "
            f"lhagen to read (its limit is {limits.DATA_FILE_BYTES / 1e6:.0f} MB, with the header)"
        )
    raise LhagenError(
        f"{len(layout.x)} × {layout.q_count} knots {cause}. --x-knots {most // layout.q_count} would fit, or see "
        "--accuracy."
    )


def doubled(layout: Layout, start: InitialCondition) -> Layout | None:
    """Twice the knots along each axis that has fewer than the default; None if neither has."""
    few_x, few_q = len(layout.x) < knots.X_KNOTS, layout.q_count < knots.Q_KNOTS
    x = knots.x_knots(float(layout.x[0]), 2 * len(layout.x)) if few_x else layout.x
    ranges = [(float(block[0]), float(block[-1])) for block in layout.q.values()]
    q = knots.q_knots(ranges, 2 * layout.q_count, start.slice.scale.q) if few_q else list(layout.q.values())
    return Layout(x, dict(zip(layout.q, q, strict=True))) if few_x or few_q else None


def _filled(own: RealArray | None, default: RealArray) -> RealArray:
    """A source's knots, with default ones where the range asked for goes well beyond them."""
    assert own is not None
    return np.concatenate([default[default < own[0] / 1.05], own, default[default > own[-1] * 1.05]])
