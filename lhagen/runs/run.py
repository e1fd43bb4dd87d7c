"""One source under one set of options, ready to be evolved."""

from dataclasses import dataclass, replace

from lhagen.errors import warn
from lhagen.evolution import residuals
from lhagen.grids.subgrid import Grid
from lhagen.inference.completion import Completion, completed
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import HEAVY
from lhagen.starts.initial import InitialCondition, StartMaker, tell_about
from lhagen.workers import Workers

_THEORY_CHANGES = ("alphas", "alphas_q", "alphas_order", "mc", "mb", "mt", "nf_max", "ffns")


@dataclass(frozen=True)
class Run:
    """`grid` is the first member's table, if the source has one."""

    source: Source
    options: Options
    starts: list[InitialCondition]
    grid: Grid | None
    completion: Completion

    @classmethod
    def prepare(cls, source: Source, options: Options, pool: Workers) -> "Run":
        """Reads every member, so that bad input is found before anything is written."""
        members = source.members(options)
        grid = source.files.read(members[0]) if source.files else None
        completion = completed(source, options, grid)
        completion.require_kind(source.name)
        for doubt in completion.doubts:
            warn(doubt)
        preparation = StartMaker(source, completion.options, tell_contradictions=True)
        first = preparation.from_grid(members[0], grid) if grid else preparation.start(0)
        starts = [first, *pool.map("Reading", preparation.start, members[1:])]
        tell_about(starts)
        return cls(source, completion.options, starts, grid, completion)

    def reaching(self, x: float) -> "Run":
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
