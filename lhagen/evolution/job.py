"""One source under one set of options, ready to be evolved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from lhagen.arrays import RealArray
from lhagen.errors import warn
from lhagen.evolution import kind, residuals
from lhagen.evolution.operator import Operator
from lhagen.evolution.slices import Slice
from lhagen.evolution.starts import Preparation, Start, tell_about
from lhagen.evolution.workers import Progress, Workers, silent
from lhagen.grids.subgrid import Grid
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.inputs.stated_theory import UnknownTheory
from lhagen.qcd.flavours import HEAVY, PIDS
from lhagen.qcd.scheme import Scale

_THEORY_CHANGES = ("alphas", "alphas_q", "alphas_order", "mc", "mb", "mt", "nf_max", "ffns")


class Evolver(Protocol):
    def apply(self, slices: Sequence[Slice], pids: Sequence[int] = PIDS) -> Iterator[RealArray]: ...


def evolver(
    starts: Sequence[Start],
    x: RealArray,
    targets: Sequence[Scale],
    options: Options,
    progress: Progress = silent,
    digits: int = 17,
) -> Evolver:
    """The operator of the method that the options choose, for starts with one `key`."""
    if options.method == "paper":
        from lhagen.evolution.paper import PaperOperator

        return PaperOperator(starts[0].theory, starts[0].slice.scale.q, x, targets, options, progress)
    return Operator(starts[0].theory, [start.slice for start in starts], x, targets, digits)


def grouped(starts: Sequence[Start]) -> list[list[int]]:
    """The places of the starts that share an operator."""
    groups: dict[object, list[int]] = {}
    for place, start in enumerate(starts):
        groups.setdefault(start.key, []).append(place)
    return list(groups.values())


@dataclass(frozen=True)
class Job:
    """`grid` is the first member's table, if the source has one."""

    source: Source
    options: Options
    starts: list[Start]
    grid: Grid | None

    @classmethod
    def prepare(cls, source: Source, options: Options, pool: Workers) -> "Job":
        """Reads every member, so that bad input is found before anything is written."""
        members = source.members(options)
        preparation = Preparation(source, options, tell_contradictions=True)
        grid = source.files.read(members[0]) if source.files else None
        if grid and not options.assume_pdf and (reason := kind.other_kind(grid, source.name)):
            raise UnknownTheory(
                f"{source.name} looks like {reason}. Such a set needs other kernels than lhagen's. "
                "If it does hold unpolarised parton densities, pass --assume-pdf."
            )
        first = preparation.from_grid(members[0], grid) if grid else preparation.start(0)
        starts = [first, *pool.map("Reading", preparation.start, members[1:])]
        tell_about(starts)
        return cls(source, options, starts, grid)

    def reaching(self, x: float) -> "Job":
        return replace(self, starts=[start.reaching(x) for start in self.starts])

    def tell_if_source_differs(self) -> None:
        """Compares the source with its own evolution, unless the options ask for another theory than its own."""
        first = self.starts[0]
        changed = any(getattr(self.options, key) for key in _THEORY_CHANGES) and first.statement.order is not None
        if self.grid and not changed and first.statement.order in (None, first.theory.order):
            residuals.tell_if_source_differs(self.grid, first)

    def tell_if_flavours_end(self, q: float) -> None:
        """Warns on going beyond the source past a mass that its NumFlavors, perhaps just for want of range, omits."""
        first = self.starts[0]
        quark = first.theory.scheme.heaviest + 1
        if quark in HEAVY and self.grid and not (self.options.nf_max or self.options.ffns or first.statement.fixed):
            mass = first.statement.mass(quark)
            if mass and first.extent.q_max <= mass < q:
                warn(f"The source has at most {quark - 1} flavours, so {HEAVY[quark]} stays inactive. See --nf-max.")
