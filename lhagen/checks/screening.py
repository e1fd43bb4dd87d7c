"""What `evolve` makes of the checks: a warning for each fault of its source, or a stop."""

from collections.abc import Iterable

from lhagen.checks import samples
from lhagen.checks.catalogue import GROUPS
from lhagen.checks.findings import ERROR, WARNING, Observation, grouped, of_member
from lhagen.checks.inspection import SourceChecks
from lhagen.errors import LhagenError, warn
from lhagen.grids.subgrid import Grid
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.starts.initial import InitialCondition

# Building on one of these would give a wrong set. Each has its way out.
_STOPS = {"coupling-q-squared": "Mend the table, or pass --alphas to run a coupling in its place."}
_TOLD_AS_WARNINGS_TOO = ("momentum",)
_AS_IT_IS = "It is evolved as it is."
_MASSES = "lhagen follows the stated masses; --mc, --mb and --mt change them."
_WHAT_FOLLOWS = {
    "format": "lhagen reads it all the same.",
    "subgrid-edges": _MASSES,
    "heavy-quark-onset": _MASSES,
    **dict.fromkeys(GROUPS["coupling"], "lhagen uses this coupling; --alphas replaces it."),
    **dict.fromkeys(GROUPS["sum rules"], _AS_IT_IS),
}


class Screening:
    """Call `before` once, `add` for each member, from any thread, and then `tell`."""

    def __init__(self, source: Source, options: Options) -> None:
        self._source, self._options = source, options
        self._checks = SourceChecks(source, options, evolving=True)
        self._members: list[int] = []
        self._found: list[Observation] = []

    def before(self, members: list[int], grid: Grid | None) -> None:
        """Checks the set, and a survey of its first member's table. This needs no theory."""
        self._members = members
        self._keep(self._checks.of_set(members))
        if grid:
            self._keep(of_member(members[0], self._checks.of_member(grid, samples.survey(grid))))

    def add(self, start: InitialCondition, grid: Grid | None) -> None:
        """Checks what one member is built on: its header and its starting slice."""
        self._keep(of_member(start.member, self._checks.of_start(start, grid)))

    def tell(self) -> None:
        in_order = sorted(self._found, key=lambda one: -1 if one.member is None else one.member)
        for finding in grouped(in_order, several=len(self._members) > 1):
            warn(f"{self._source.name}: {finding.message} {_WHAT_FOLLOWS.get(finding.check, '')}".rstrip())

    def _keep(self, observations: Iterable[Observation]) -> None:
        for one in observations:
            if one.severity == ERROR and one.check in _STOPS:
                member = f", member {one.member}" if len(self._members) > 1 else ""
                raise LhagenError(f"{self._source.name}{member}: {one.message} {_STOPS[one.check]}")
            if one.severity == ERROR or (one.severity == WARNING and one.check in _TOLD_AS_WARNINGS_TOO):
                self._found.append(one)
