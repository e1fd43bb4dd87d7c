"""Gives validation a table for every kind of source."""

import numpy as np

from lhagen.generation.layout import Layout, spans
from lhagen.grids import knots
from lhagen.grids.subgrid import Grid
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.pdfs import sets
from lhagen.pdfs.distributions import Distributions
from lhagen.qcd.flavours import PIDS


def default_layout(member: Distributions) -> Layout:
    extent = member.extent
    ranges = spans(member.scheme, extent)
    return Layout(knots.x_knots(extent.x_min), dict(zip(ranges, knots.q_knots(list(ranges.values())), strict=True)))


def tabulated(source: Source, options: Options) -> Grid:
    """A source without files on the default knots: another program's object as it answers, formulas as they evolve."""
    is_object = source.depends_on_q and not source.theory
    member = (sets.stored(source, options) if is_object else sets.evolved(source, options)[0])[0]
    layout = default_layout(member)
    scales = layout.scales
    if is_object:  # it gives the upper side of a threshold, so ask just below for the lower
        last = np.cumsum([len(block) for block in layout.q.values()])[:-1] - 1
        scales = [scale._replace(q=scale.q * (1 - 1e-10 * (at in last))) for at, scale in enumerate(scales)]
    return Grid(source.name, source.stated, layout.subgrids(member.on_mesh(layout.x, scales), PIDS))
