"""The main job: evolves every member of a source and writes the new set."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, warn
from lhagen.evolution.evolver import Evolver, evolver, grouped
from lhagen.evolution.operator import BATCH, Operator
from lhagen.generation import accuracy, describe
from lhagen.generation.gridding_error import GriddingError
from lhagen.generation.layout import DIGITS, Layout, chosen_layout, output_extent
from lhagen.generation.quality import Measurement, Quality
from lhagen.generation.theory_keys import theory_keys
from lhagen.grids import writing
from lhagen.grids.destination import Destination
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import HEAVY, PIDS
from lhagen.qcd.scheme import Scheme
from lhagen.runs import error_members
from lhagen.runs.run import Run
from lhagen.starts import sumrules
from lhagen.starts.initial import InitialCondition
from lhagen.workers import Progress, Workers, silent, workers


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
    destination.check(count, *source.homes)
    digits = options.digits or DIGITS
    if options.accuracy:
        digits = accuracy.digits_for(options.accuracy, digits)

    with workers(options.jobs, progress) as pool:
        run = Run.prepare(source, options, pool)
        error_members.tell_of_type(source, options, run.members, run.errors)
        run, layouts, gridding = _planned(run, digits, pool)
        spot_check = pool.submit(run.tell_if_source_differs) if run.grid else None
        layout = layouts[run.starts[0].theory.scheme]
        pids = _columns(run.starts, layouts)
        theories = _theory_keys(run, layouts)
        headers = describe.member_headers(run, theories)
        info = describe.set_info(run, layout, pids, theories[0])

        with destination.staged(count) as stage, pool.finishing():
            for places in grouped(run.starts):
                starts = [run.starts[place] for place in places]
                mine = layouts[starts[0].theory.scheme]
                operator = evolver(starts, mine.x, mine.scales, run.options, pool.report, digits)
                if places[0] == 0:
                    quality = Measurement(run, layout, digits, gridding, operator, pool)
                writer = _Writer(operator, mine, pids, digits, stage / folder.name, run.starts, headers)
                pool.map("Writing", writer.write, [places[at : at + BATCH] for at in range(0, len(places), BATCH)])
            if spot_check:
                spot_check()
            main = quality.result().main
            info |= {
                "SetIndex": destination.number or 0,  # a set that is replaced keeps its number
                "Lhagen_MainInterpolationError": main.bound if main else None,
                "Lhagen_InterpolationError": float(f"{quality.result().gridding.worst:.2e}"),
                "Lhagen_SourceError": float(f"{quality.result().source_error:.0e}"),
            }
            writing.write_info(stage / f"{folder.name}.info", info)  # last, so that no reader takes a part for a set
            size = sum(file.stat().st_size for file in stage.iterdir())
    return Written(folder, run, layout, digits, size, quality.result())


def _planned(run: Run, digits: int, pool: Workers) -> tuple[Run, dict[Scheme, Layout], GriddingError | None]:
    """The run reaching the smallest x, the knots for each flavour scheme in it, and their error if it was measured."""
    # A variation of Q₀ leaves the range as the centre has it.
    unvaried = [start for start in run.starts if not run.source.part(start.member).variation]
    options, extent = run.options, output_extent(unvaried or run.starts, run.options)
    run = run.reaching(extent.x_min)
    run.tell_if_flavours_end(extent.q_max)
    layouts, errors = {}, []
    for scheme in dict.fromkeys(start.theory.scheme for start in run.starts):
        starts = [start for start in run.starts if start.theory.scheme == scheme]
        layouts[scheme] = chosen_layout(starts[0], extent, options)
        starts[0].theory.alphas(layouts[scheme].scales[0])  # refuses the Landau pole by the scale asked for
        if options.accuracy:
            layouts[scheme], error = accuracy.refined(starts, layouts[scheme], options.accuracy, digits, pool)
            errors.append(error)
    return run, layouts, max(errors, key=lambda error: error.worst, default=None)


def _theory_keys(run: Run, layouts: dict[Scheme, Layout]) -> list[dict[str, object]]:
    """For each member. Those that state the same and start alike share theirs."""
    made: dict[object, dict[str, object]] = {}
    keys = []
    for start in run.starts:
        options = run.source.parts[start.member].own_options(run.options) if run.source.parts else run.options
        stated = start.statement.metadata
        alike = start.theory, start.slice.scale, options, stated if stated.entries else None
        if alike not in made:
            made[alike] = theory_keys(start, layouts[start.theory.scheme], options)
        keys.append(made[alike])
    return keys


def _columns(starts: Sequence[InitialCondition], layouts: dict[Scheme, Layout]) -> tuple[int, ...]:
    """The active partons. A quark that is inactive throughout has a column only if dropping it would lose momentum."""
    nf = max(max(layout.q) for layout in layouts.values())
    holders = (start for start in starts if nf < max(HEAVY) and max([start.slice.scale.nf, *start.carried()]) > nf)
    if start := next(holders, None):
        layout = layouts[start.theory.scheme]
        xf = next(Operator(start.theory, [start.slice], layout.x, layout.scales[-1:]).apply([start.slice], PIDS))[:, 0]
        carried = np.abs(sumrules.momentum(layout.x, (xf + xf[:, ::-1])[..., None]).stored)
        if kept := [quark for quark in HEAVY if quark > nf and carried[PIDS.index(quark)] > 1e-4]:
            warn(
                f"{HEAVY[max(kept)].capitalize()} is not active in the new set, but keeps its column: it has momentum."
            )
            nf = max(kept)
    return starts[0].theory.active_pids(nf)


@dataclass(frozen=True)
class _Writer:
    operator: Evolver
    layout: Layout
    pids: tuple[int, ...]
    digits: int
    stem: Path
    starts: Sequence[InitialCondition]
    headers: Sequence[dict[str, object]]

    def write(self, places: Sequence[int]) -> None:
        tables = self.operator.apply([self.starts[place].slice for place in places], self.pids)
        for place, xf in zip(places, tables, strict=True):
            _refuse_if_not_finite(xf, self.starts[place])
            path = self.stem.with_name(f"{self.stem.name}_{place:04d}.dat")
            writing.write_member(path, self.headers[place], self.layout.subgrids(xf, self.pids), self.digits)


def _refuse_if_not_finite(xf: RealArray, start: InitialCondition) -> None:
    if not abs(xf.sum()) < 1e150:
        raise LhagenError(
            f"Member {start.member} of {start.statement.name} evolves to numbers beyond any sensible size."
        )
