"""One source under one set of options, ready to be evolved."""

from dataclasses import dataclass, replace

from lhagen.errors import warn
from lhagen.evolution import residuals
from lhagen.grids.errortype import ErrorType
from lhagen.grids.subgrid import Grid
from lhagen.inference.completion import Completion, completed
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import HEAVY
from lhagen.runs import error_members
from lhagen.runs.changes import changes
from lhagen.runs.reading import read_starts
from lhagen.runs.targets import Conversion
from lhagen.starts.initial import InitialCondition
from lhagen.workers import Workers


@dataclass(frozen=True)
class Run:
    """`options` are those `asked` for, completed. `grid` is the first member's table, if the source has one.

    `starts` are of the target; `first_as_given` is the first of them before any conversion to that.
    """

    source: Source
    options: Options
    asked: Options
    starts: list[InitialCondition]
    grid: Grid | None
    completion: Completion
    errors: ErrorType | None
    conversion: Conversion | None
    first_as_given: InitialCondition
    changes: list[str]  # how the theory differs from the source's own

    @classmethod
    def prepare(cls, source: Source, asked: Options, pool: Workers) -> "Run":
        """Reads every member, so that bad input is found before anything is written."""
        members = source.members(asked)
        errors = error_members.error_type(source, asked, members)
        grid = source.grid(members[0])
        completion = _completed(source, members[0], asked, grid)
        options = completion.options
        given = read_starts(source, completion, members, grid, pool)
        if source.parts or options.error_type:
            error_members.tell_if_members_contradict(errors, given, whole=len(members) == source.size)
        conversion = Conversion.of(options.target, given[0]) if options.target else None
        for caveat in conversion.caveats if conversion else ():
            warn(caveat)
        starts = [conversion.applied(start) for start in given] if conversion else given
        changed = changes(source, asked, completion, given[0], has_photon=22 in (grid.pids if grid else source.pids))
        return cls(source, options, asked, starts, grid, completion, errors, conversion, given[0], changed)

    @property
    def members(self) -> list[int]:
        """The source's number of each start."""
        return [start.member for start in self.starts]

    def reaching(self, x: float) -> "Run":
        return replace(self, starts=[start.reaching(x) for start in self.starts])

    def tell_if_source_differs(self) -> None:
        """Compares the source with its own evolution, unless the options ask for another theory than its own."""
        first = self.first_as_given
        is_varied = self.source.part(first.member).variation
        if self.grid and not (self.changes or is_varied):
            residuals.tell_if_source_differs(self.grid, first)

    def tell_if_flavours_end(self, q: float) -> None:
        """Warns on going beyond the source past a mass that its NumFlavors, perhaps just for want of range, omits."""
        first = self.starts[0]
        quark = first.theory.scheme.heaviest + 1
        if quark in HEAVY and self.grid and not (self.options.nf_max or self.options.ffns or first.statement.fixed):
            mass = first.statement.threshold(quark)
            if mass and first.extent.q_max <= mass < q:
                warn(f"The source has at most {quark - 1} flavours, so {HEAVY[quark]} stays inactive. See --nf-max.")


def _completed(source: Source, member: int, options: Options, grid: Grid | None) -> Completion:
    """The first member decides the kind, and any member's photon brings QED."""
    first = replace(source.parts[member], pids=source.pids) if source.parts else source
    own = first.own_options(options) if source.parts and not first.variation else options
    completion = completed(first, own, grid)
    completion.require_kind(source.name)
    for doubt in completion.doubts:
        warn(doubt)
    if own is options:
        return completion
    # Of a card in a list, only what the whole set must share goes on to the other members.
    filled = {key: value for key, value in completion.options.given().items() if getattr(own, key) is None}
    return replace(completion, options=replace(options, **filled))
