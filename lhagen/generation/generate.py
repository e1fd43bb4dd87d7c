"""The main job: evolves every member of a source and writes the new set."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.evolver import Evolver, grouped
from lhagen.evolution.initial import InitialCondition
from lhagen.evolution.operator import BATCH, Operator
from lhagen.findings import WARNING, Finding, report, unheard, warn
from lhagen.generation import accuracy, describe, error_members
from lhagen.generation.gridding_error import GriddingError
from lhagen.generation.layout import DIGITS, Layout, chosen_layout, output_extent
from lhagen.generation.quality import Measurement, Quality
from lhagen.generation.run import Run
from lhagen.generation.source_deviation import SourceComparison
from lhagen.generation.theory_keys import theory_keys
from lhagen.grids import writing
from lhagen.grids.destination import Destination
from lhagen.grids.metadata import QUARKS
from lhagen.inference.matching import Match
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd import sumrules
from lhagen.qcd.flavours import HEAVY, PIDS
from lhagen.qcd.scheme import Scheme
from lhagen.workers import Progress, Workers, silent, workers

Layouts = dict[tuple[Scheme, bool], Layout]


@dataclass(frozen=True)
class Written:
    folder: Path
    run: Run
    layout: Layout
    digits: int
    size: int
    quality: Quality
    from_source: Finding | None  # how far it is from its source, if that has stored values


def generate(source: Source, options: Options, progress: Progress = silent) -> Written:
    destination = Destination.of(options.output, options.force, options.install, options.set_index)
    folder, count = destination.folder, len(source.members(options))
    destination.check(count, *(files.home for files in source.sets))
    digits = options.digits or DIGITS
    if options.accuracy:
        digits = accuracy.digits_for(options.accuracy, digits)

    with workers(options.jobs, progress) as pool:
        run = Run.prepare(source, options, pool)
        error_members.warn_of_type(source, options, run.members, run.errors, len(run.starts))
        run, layouts, gridding = _planned(run, digits, pool)
        is_edited = source.part(run.members[0]).is_edited
        is_comparable = run.grid and not (is_edited or (run.target and run.target.from_proton))
        comparison = pool.submit(partial(SourceComparison, run)) if is_comparable else None
        layout = layouts[_knots_of(run.starts[0])]
        pids = _columns(run.starts, layouts)
        theories = _theory_keys(run, layouts)
        headers = describe.member_headers(run, theories)
        info = describe.set_info(run, layout, pids, theories[0])

        with destination.staged(count) as stage, pool.finishing():

            def write(evolver: Evolver, places: Sequence[int]) -> RealArray | None:
                """Gives the values of the first member, if that is among them."""
                starts, first = [run.starts[place] for place in places], None
                for place, start, xf in zip(places, starts, evolver.apply(starts, pids), strict=True):
                    _refuse_if_not_finite(xf, start)
                    subgrids = layouts[_knots_of(start)].subgrids(xf, pids)
                    writing.write_member(stage / f"{folder.name}_{place:04d}.dat", headers[place], subgrids, digits)
                    first = first if place else xf
                return first

            tables = []
            for places in grouped(run.starts):
                starts = [run.starts[place] for place in places]
                own = layouts[_knots_of(starts[0])]
                evolver = Evolver(starts, own.x, own.scales, digits, options=run.options, progress=pool.report)
                if places[0] == 0:
                    measurement = Measurement(run, layout, digits, gridding, evolver, pool)
                batches = [places[at : at + BATCH] for at in range(0, len(places), BATCH)]
                tables += [xf for xf in pool.map("Writing", partial(write, evolver), batches) if xf is not None]
            from_source = comparison().of_written(layout, tables[0], pids, digits) if comparison else None
            quality = measurement.result()
            info |= {
                "SetIndex": destination.number or 0,  # a set that is replaced keeps its number
                "Lhagen_SourceDeviation": _recorded(from_source) if run.regenerates else None,
                "Lhagen_MainInterpolationError": quality.main.bound if quality.main else None,
                "Lhagen_InterpolationError": float(f"{quality.gridding.worst:.2e}"),
                "Lhagen_SourceError": float(f"{quality.source_error:.0e}"),
            }
            if from_source and from_source.severity == WARNING:
                report(from_source)
            writing.write_info(stage / f"{folder.name}.info", info)  # last, so that no reader takes a part for a set
            size = sum(file.stat().st_size for file in stage.iterdir())
    return Written(folder, run, layout, digits, size, quality, from_source)


def deviation_if_written(source: Source, options: Options, pool: Workers, match: Match | None) -> float | None:
    """What `generate` would record as the deviation from the source. It runs in memory, and refuses what that would."""
    with unheard():
        run, layouts, _ = _planned(Run.prepare(source, options, pool, match), DIGITS, pool)
        first, pids = run.starts[0], _columns(run.starts, layouts)
        layout = layouts[_knots_of(first)]
        (xf,) = Evolver([first], layout.x, layout.scales, DIGITS).apply([first], pids)
        return _recorded(SourceComparison(run).of_written(layout, xf, pids, DIGITS))


def _recorded(from_source: Finding | None) -> float | None:
    return float(f"{from_source.value:.2e}") if from_source else None


def _planned(run: Run, digits: int, pool: Workers) -> tuple[Run, Layouts, GriddingError | None]:
    """The run reaching the smallest x, the knots for each flavour scheme in it, and their error if it was measured."""
    # A variation of Q₀ leaves the range as the centre has it.
    unvaried = [start for start in run.starts if not run.variation_of(start)]
    options, extent = run.options, output_extent(unvaried or run.starts, run.options)
    run = run.reaching(extent.x_min)
    run.warn_if_flavours_end(extent.q_max)
    layouts, errors = {}, []
    for key in dict.fromkeys(map(_knots_of, run.starts)):
        starts = [start for start in run.starts if _knots_of(start) == key]
        layouts[key] = chosen_layout(starts[0], extent, options)
        starts[0].theory.alphas(layouts[key].scales[0])  # refuses the Landau pole by the scale asked for
        if options.accuracy:
            layouts[key], error = accuracy.refined(starts, layouts[key], options.accuracy, digits, pool)
            errors.append(error)
    return run, layouts, max(errors, key=lambda error: error.worst, default=None)


def _knots_of(start: InitialCondition) -> tuple[Scheme, bool]:
    """Equal for members that share their knots. Those that --vary appends have no say in the others'."""
    return start.theory.scheme, start.variation is None


def _theory_keys(run: Run, layouts: Layouts) -> list[dict[str, object]]:
    """For each member. Those that state the same and start alike share theirs."""
    made: dict[object, dict[str, object]] = {}
    keys = []
    for start in run.starts:
        alike = (
            start.card,
            start.theory,
            start.slice.scale,
            tuple(start.metadata.number(f"M{name}") for name in QUARKS[:3]),
        )
        if alike not in made:
            made[alike] = theory_keys(start, layouts[_knots_of(start)], run.options.accuracy)
        keys.append(made[alike])
    return keys


def _columns(starts: Sequence[InitialCondition], layouts: Layouts) -> tuple[int, ...]:
    """The active partons. A quark that is inactive throughout has a column only if dropping it would lose momentum."""
    nf = max(max(layout.q) for layout in layouts.values())
    holders = (start for start in starts if nf < max(HEAVY) and max([start.slice.scale.nf, *start.carried()]) > nf)
    if start := next(holders, None):
        layout = layouts[_knots_of(start)]
        xf = next(Operator(start.theory, [start.slice], layout.x, layout.scales[-1:]).apply([start.slice], PIDS))[:, 0]
        carried = np.abs(sumrules.momentum(layout.x, (xf + xf[:, ::-1])[..., None]).stored)
        if kept := [quark for quark in HEAVY if quark > nf and carried[PIDS.index(quark)] > 1e-4]:
            warn("assumption/kept-column", flavour=max(kept))
            nf = max(kept)
    unstored = set.intersection(*(set(start.card.unstored or ()) for start in starts))
    return tuple(pid for pid in starts[0].theory.active_pids(nf) if abs(pid) not in unstored)


def _refuse_if_not_finite(xf: RealArray, start: InitialCondition) -> None:
    if not abs(xf.sum()) < 1e150:
        raise LhagenError(f"Member {start.member} of {start.name} evolves to numbers beyond any sensible size.")
