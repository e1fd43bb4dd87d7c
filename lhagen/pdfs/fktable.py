"""`lhagen fktable`: a PineAPPL grid times the operator, checked against the grid times the evolved partons."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lhagen import blas, limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.initial import InitialCondition
from lhagen.findings import warn
from lhagen.generation.run import Run
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source, StoredSet
from lhagen.pdfs import sets
from lhagen.pdfs.distributions import Distributions, EvolvedDistributions
from lhagen.pdfs.kinematics import checked_q, checked_x
from lhagen.pdfs.operator import linear_map_of, single_member
from lhagen.pdfs.pineappl_grid import FKTable, PineapplGrid
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.version import VERSION
from lhagen.workers import Progress, silent

TOLERANCE = 1e-3
_GOAL = TOLERANCE / 5  # which leaves room for the other members, and for LHAPDF's interpolation at Q₀
# Of the knots that are tried, on a smooth input. Fitted partons come out a hundred times worse, or more.
_ACCURACIES = (1e-6, 1e-7, 1e-9)


@dataclass(frozen=True)
class FoldingError:
    """The largest |table/grid − 1|, and its bin, which PineAPPL counts from 0."""

    deviation: float
    bin: int

    @classmethod
    def of(cls, table: RealArray, grid: RealArray) -> "FoldingError":
        deviations = np.abs(table - grid) / np.where(grid == 0, np.abs(grid).max() or 1, np.abs(grid))
        return cls(float(deviations.max()), int(deviations.argmax()))


@dataclass(frozen=True)
class WrittenTable:
    """`evolved` compares with the source's own evolution, and `stored` with a set's tables as LHAPDF reads them."""

    path: Path
    grid: PineapplGrid
    table: FKTable
    start: InitialCondition
    run: Run | None
    evolved: FoldingError | None
    stored: FoldingError | None

    @property
    def fails(self) -> bool:
        return self.evolved is not None and not self.evolved.deviation <= TOLERANCE


def write_table(
    grid_file: Path, source: Source | None, options: Options, path: Path, force: bool, progress: Progress = silent
) -> WrittenTable:
    """Evolves a grid to the Q₀ of one member of the source, or of the options alone."""
    if path.is_dir():
        raise LhagenError(f"{path} is a folder. Give the name of a file, such as {path / 'table.pineappl.lz4'}.")
    if os.path.isfile(path) and not force:
        raise LhagenError(f"{path} already exists. Pass --force to replace it.")
    grid = PineapplGrid(grid_file)
    member, run = single_member(source, options, float(grid.q[-1]), "This command")
    _require_compatible(grid, member)
    # A table for two hadrons grows with the square of its knots, so there the fewest are tried, if they can be checked.
    first, *finer = _ACCURACIES if run and grid.hadrons > 1 else _ACCURACIES[1:]
    try:
        x, q = _checked_nodes(grid)
        alphas = np.asarray(member.alphasQ(grid.mu_r))
        linear_map, x0 = linear_map_of(member, x, q, first)
    except LhagenError as error:
        scales = np.concatenate([grid.q, grid.mu_r])
        raise LhagenError(
            f"{grid.name} needs scales from {scales.min():.4g} to {scales.max():.4g} GeV. {error}"
        ) from None

    q0, expected = member.start.slice.scale.q, _grid_folded(grid, member) if run else None
    while expected is not None and finer:
        # The operator alone shows whether the knots resolve this source, before PineAPPL spends its time.
        values = linear_map.apply(_at_q0(member, x0, q0)[None])[0].swapaxes(0, 1)
        if FoldingError.of(grid.folded(values, member.pids, alphas), expected).deviation < _GOAL:
            break
        linear_map, x0 = linear_map_of(member, x, q, finer.pop(0))

    is_input = _inputs(member)

    def operator(place: int) -> RealArray:
        progress("Evolving the grid", place / len(q))
        return linear_map.at_scale(place) * is_input[:, None]

    with blas.one_thread:
        table = grid.evolved(operator, q0, x0, member.pids, alphas)
    evolved = None if expected is None else FoldingError.of(table.folded(_at_q0(member, x0, q0), member.pids), expected)
    stored = _against_stored(grid, table, run, q0) if run else None
    table.write(path, _metadata(member.start, source))
    return WrittenTable(path, grid, table, member.start, run, evolved, stored)


def _require_compatible(grid: PineapplGrid, member: EvolvedDistributions) -> None:
    theory = member.start.theory
    if theory.kind != grid.kind:
        raise LhagenError(
            f"{grid.name} is a grid for {grid.kind.description}, but the theory is that of {theory.kind.description}. "
            f"Give a source of the grid's kind, or none and --kind {grid.kind.name}."
        )
    if theory.given_quarks:
        quark = max(theory.given_quarks)
        raise LhagenError(
            f"The source gives {HEAVY[quark]} by hand at its threshold, and an FK table sees only Q0. "
            f"Start above it, with a --q0 over {theory.scheme.threshold(quark):g}."
        )
    absent = [name_of(pid) for pid in grid.pids if pid not in member.pids]
    if len(absent) == len(grid.pids):
        raise LhagenError(f"{grid.name} has only channels with {', '.join(absent)}, which the theory lacks. See --qed.")
    if absent:
        warn("assumption/absent-channels", absent=absent, name=grid.name)


def _inputs(member: EvolvedDistributions) -> RealArray:
    """1 for each parton that the table takes at Q₀. Fits may have charm below its threshold, but no bottom or top."""
    start = member.start
    inactive = [quark for quark in (5, 6) if quark > start.slice.scale.nf and not start.theory.intrinsic]
    return (~np.isin(np.abs(member.pids), inactive) | start.slice.xf.any(axis=0)).astype(float)


def _checked_nodes(grid: PineapplGrid) -> tuple[RealArray, RealArray]:
    if len(grid.x) > limits.X_KNOTS or grid.x[0] < limits.SMALLEST_X:
        raise LhagenError(f"Its {len(grid.x)} values of x, from {grid.x[0]:g}, are beyond lhagen's limits.")
    return checked_x(grid.x), checked_q(grid.q)


def _on_mesh(member: Distributions, x: RealArray, q: RealArray) -> RealArray:
    return member.on_mesh(checked_x(x), member.scales(q))


def _at_q0(member: Distributions, x0: RealArray, q0: float) -> RealArray:
    return _on_mesh(member, x0, np.array([q0]))[:, 0]


def _grid_folded(grid: PineapplGrid, member: Distributions) -> RealArray:
    return grid.folded(_on_mesh(member, grid.x, grid.q), member.pids, np.asarray(member.alphasQ(grid.mu_r)))


def _against_stored(grid: PineapplGrid, table: FKTable, run: Run, q0: float) -> FoldingError | None:
    """What a user finds with LHAPDF, if the table has the theory of a set whose knots cover the grid."""
    if not isinstance(run.source, StoredSet) or run.source.card_file or run.changes:
        return None
    member = sets.stored(run.source, Options(members=(run.members[0],)))[0]
    extent = member.extent
    if grid.x[0] < extent.x_min or grid.q[0] < extent.q_min or grid.q[-1] > extent.q_max:
        return None
    try:
        return FoldingError.of(table.folded(_at_q0(member, table.x0, q0), member.pids), _grid_folded(grid, member))
    except LhagenError:  # the set has no coupling, or its knots end below x = 1
        return None


def _metadata(start: InitialCondition, source: Source | None) -> dict[str, str]:
    theory, scale = start.theory, start.slice.scale
    metadata = {
        "lhagen_version": VERSION,
        "lhagen_evolution": f"{theory.evolution}, from Q0 = {scale.q:.10g} GeV with {scale.nf} flavours",
        "lhagen_flavours": str(theory.scheme),
        "lhagen_coupling": str(theory.coupling),
    }
    return metadata | ({"lhagen_source": f"{source.name}, member {start.member}"} if source else {})
