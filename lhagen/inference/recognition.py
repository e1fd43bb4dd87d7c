"""What a source holds, where no option says so: its kind, and whether it is evolved with QED."""

from dataclasses import replace

import numpy as np

from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.inference import kernel_trials, kind, qed
from lhagen.inference.kind import Recognition
from lhagen.inputs.options import Options
from lhagen.inputs.source import EvolvedSource, PDFObject, Source
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.kinds import KINDS, UNPOLARISED
from lhagen.qcd.scheme import Scale
from lhagen.theory.build import kind_of
from lhagen.theory.card import TheoryCard


def recognised(source: Source, options: Options, grid: Grid | None) -> Recognition:
    """From the first member's table, if the source has one. It neither warns nor refuses by itself."""
    found = _kind(source, options, grid)
    if found.kind != UNPOLARISED:
        return replace(found, card=TheoryCard(kind=found.kind.name)) if found.kind and not options.kind else found
    card, findings = qed.recognised(source, options, grid)
    return replace(found, card=card, findings=(*found.findings, *findings))


def _kind(source: Source, options: Options, grid: Grid | None) -> Recognition:
    own = kind_of(source.theory) if isinstance(source, EvolvedSource) else None
    if options.kind:
        return kind.from_option(source.name, KINDS[options.kind], own, grid)
    if own:
        return Recognition.of(own, "source")
    if stated := kind.from_keys(source.name, grid.metadata if grid else source.info, grid):
        return stated
    if grid:
        return kind.from_values(source.name, grid)
    # Another program's object may be a model of any sort, so only a kernel that it follows counts against it.
    sampled = _sampled(source) if isinstance(source, PDFObject) else None
    found = kind.from_values(source.name, sampled) if sampled else None
    return found if found and found.kind else Recognition.of(UNPOLARISED, "default")


def _sampled(source: PDFObject) -> Grid | None:
    """A small table of an object that states its range."""
    low, high = source.info.number("QMin"), source.info.number("QMax")
    if not (low and high) or high < 1.3 * (tried := max(kernel_trials.TRIED_FROM[0], low)):
        return None
    x_min = min(max(source.info.number("XMin") or 0, 1e-6), 0.1)
    x = np.append(np.geomspace(x_min, 0.2, 30, endpoint=False), np.linspace(0.2, 0.96, 20))
    scales = np.unique([low, tried, 1.25 * tried, min(high, 20 * tried)])
    xf = np.stack([source.sample(x, Scale(q, 5), PIDS) for q in scales.tolist()], axis=1)
    return Grid(source.name, source.info, [Subgrid(x, scales, PIDS, xf)])
