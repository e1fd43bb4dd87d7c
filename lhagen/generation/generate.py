"""The main job: evolves every member of a source and writes the new set."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, warn
from lhagen.evolution.evolver import Evolver, evolver, grouped
from lhagen.evolution.operator import BATCH, Operator
from lhagen.generation import accuracy, describe
from lhagen.generation.gridding_error import GriddingError
from lhagen.generation.layout import Layout, chosen_layout, output_extent
from lhagen.generation.quality import Quality, measured_quality
from lhagen.generation.theory_keys import theory_keys
from lhagen.grids import writing
from lhagen.grids.destination import Destination
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import HEAVY, PIDS, active
from lhagen.qcd.scheme import Scheme
from lhagen.runs.run import Run
from lhagen.starts import sumrules
from lhagen.starts.initial import InitialCondition
from lhagen.workers import Progress, Workers, silent, workers

DIGITS = 9


@dataclass(frozen=True)
class Written:
    folder: Path
    run: Run
    layout: Layout
    digits: int
    size: int
    quality: Quality


def generate(source: Source, options: Options, progress: Progress = silent) -> Written:
    destination = Destination.of(options.output, options.force, options.install, options.set_index)
    folder, count = destination.folder, len(source.members(options))
    destination.check(count, *([source.files.home] if source.files else []))
    digits = options.digits or DIGITS
    if options.accuracy:
        digits = accuracy.digits_for(options.accuracy, digits)

    with workers(options.jobs, progress) as pool:
        run, layouts, gridding = _planned(Run.prepare(source, options, pool), digits, pool)
        first = run.starts[0]
        layout = layouts[first.theory.scheme]
        pids = _columns(run.starts, layouts)
        errors = describe.error_type(run)
        groups = [[(place, run.starts[place]) for place in places] for places in grouped(run.starts)]
        keys = [theory_keys(group[0][1], layouts[group[0][1].theory.scheme], options) for group in groups]
        quality = pool.submit(measured_quality, run, layout, digits, gridding)

        with destination.staged(count) as stage, pool.finishing():
            for group, own in zip(groups, keys, strict=True):
                mine = layouts[group[0][1].theory.scheme]
                operator = evolver([start for _, start in group], mine.x, mine.scales, options, pool.report, digits)
                header = partial(describe.member_header, count=len(run.starts), errors=errors, own=own, shared=keys[0])
                writer = _Writer(operator, mine, pids, digits, stage / folder.name, header)
                pool.map("Writing", writer.write, [group[at : at + BATCH] for at in range(0, len(group), BATCH)])
            info = describe.set_info(run, layout, pids, errors, keys[0]) | {
                "Lhagen_InterpolationError": float(f"{quality.result().gridding.worst:.2e}"),
                "Lhagen_SourceError": float(f"{quality.result().source_error:.0e}"),
            }
            writing.write_info(stage / f"{folder.name}.info", info)  # last, so that no reader takes a part for a set
            size = sum(file.stat().st_size for file in stage.iterdir())
    return Written(folder, run, layout, digits, size, quality.result())


def _planned(run: Run, digits: int, pool: Workers) -> tuple[Run, dict[Scheme, Layout], GriddingError | None]:
    """The run reaching the smallest x, the knots for each flavour scheme in it, and their error if it was measured."""
    options, extent = run.options, output_extent(run.starts, run.options)
    run = run.reaching(extent.x_min)
    run.tell_if_flavours_end(extent.q_max)
    layouts, errors = {}, []
    for scheme in dict.fromkeys(start.theory.scheme for start in run.starts):
        starts = [start for start in run.starts if start.theory.scheme == scheme]
        layouts[scheme] = chosen_layout(starts[0], extent, options)
        starts[0].theory.coupling.alphas(layouts[scheme].scales[0])  # refuses the Landau pole by the scale asked for
        if options.accuracy:
            layouts[scheme], error = accuracy.refined(starts, layouts[scheme], options.accuracy, digits, pool)
            errors.append(error)
    return run, layouts, max(errors, key=lambda error: error.worst, default=None)


def _columns(starts: Sequence[InitialCondition], layouts: dict[Scheme, Layout]) -> tuple[int, ...]:
    """The active flavours. A quark that is inactive throughout has a column only if dropping it would lose momentum."""
    nf = max(max(layout.q) for layout in layouts.values())
    start = starts[0]
    if max([start.slice.scale.nf, *start.carried()]) > nf:
        layout = layouts[start.theory.scheme]
        xf = next(Operator(start.theory, [start.slice], layout.x, layout.scales[-1:]).apply([start.slice], PIDS))[:, 0]
        carried = np.abs(sumrules.momentum(layout.x, (xf + xf[:, ::-1])[..., None]).stored)
        if kept := [quark for quark in HEAVY if quark > nf and carried[PIDS.index(quark)] > 1e-4]:
            warn(
                f"{HEAVY[max(kept)].capitalize()} is not active in the new set, but keeps its column: it has momentum."
            )
            nf = max(kept)
    return tuple(pid for pid in start.theory.pids if pid in active(nf) or pid not in PIDS)


@dataclass(frozen=True)
class _Writer:
    operator: Evolver
    layout: Layout
    pids: tuple[int, ...]
    digits: int
    stem: Path
    header: "partial[dict[str, object]]"

    def write(self, batch: Sequence[tuple[int, InitialCondition]]) -> None:
        tables = self.operator.apply([start.slice for _, start in batch], self.pids)
        for (place, start), xf in zip(batch, tables, strict=True):
            _refuse_if_not_finite(xf, start)
            path = self.stem.with_name(f"{self.stem.name}_{place:04d}.dat")
            writing.write_member(path, self.header(place), self.layout.subgrids(xf, self.pids), self.digits)


def _refuse_if_not_finite(xf: RealArray, start: InitialCondition) -> None:
    if not abs(xf.sum()) < 1e150:
        raise LhagenError(
            f"Member {start.member} of {start.statement.name} evolves to numbers beyond any sensible size."
        )
