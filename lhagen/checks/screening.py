"""What `evolve` makes of the checks: a warning for each fault of its source, or a stop."""

from collections.abc import Iterable
from dataclasses import replace

from lhagen.checks import samples
from lhagen.checks.catalogue import GROUPS
from lhagen.checks.ensemble import Ensemble
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation, grouped, of_member
from lhagen.checks.inspection import SourceChecks
from lhagen.checks.likeness import SoundSlice
from lhagen.checks.region import CORE
from lhagen.errors import LhagenError, warn
from lhagen.grids.subgrid import Grid
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.kinds import MOMENTUM
from lhagen.starts.contradictions import contradictions
from lhagen.starts.initial import InitialCondition

# Building on one of these checks' faults would give a wrong set. Each has its way out.
_STOPS = {
    ("coupling-q-squared", ""): "Mend the table, or pass --alphas to run a coupling in its place.",
    ("zero-columns", "no partons"): "There is nothing to evolve.",
    ("placeholder", "start"): "Nothing can be evolved from that slice; choose another with --q0.",
}
_TOLD_AS_WARNINGS_TOO = ("momentum", "particle", "member-types")
_OF_MASSES = ("subgrid-edges", "heavy-quark-onset")
_FROM_ONE_SLICE = "The new values come from the starting slice alone, so they will differ from the source's."
_WHAT_FOLLOWS = {
    "format": "That concerns other programs that read the source.",
    "members": "They are left out.",
    "member-types": "The new set keeps both keys; --error-type sets them right.",
    "particle": "Mend the key.",
    **dict.fromkeys(_OF_MASSES, "lhagen follows the stated masses; --mc, --mb and --mt change them."),
    **dict.fromkeys(GROUPS["coupling"], "lhagen uses this coupling; --alphas replaces it."),
    **dict.fromkeys((*GROUPS["sum rules"], "spikes", "replica-mean"), "It is evolved as it is."),
    **dict.fromkeys(("momentum-drift", "jump", "zero-columns", "placeholder"), _FROM_ONE_SLICE),
}


class UnsoundSource(LhagenError):
    """The source can be read and described, but no sound set can come of it."""


class Screening:
    """Call `before` once, `examine` and `add` for each member, and then `tell`.

    After the first member, `examine` changes nothing, and may run in any thread or copy of the process.
    """

    def __init__(self, source: Source, options: Options, has_kind: bool = True) -> None:
        self._source, self._options = source, options
        self._checks = SourceChecks(source, options, evolving=True, has_kind=has_kind)
        self._ensemble: Ensemble | None = None
        self._sound: SoundSlice | None = None
        self._members: list[int] = []
        self._found: list[Observation] = []

    def before(self, members: list[int], grid: Grid | None) -> None:
        """Checks the set, and a survey of its first member's table. This needs no theory."""
        self._members, self._ensemble = members, self._checks.ensemble(members)
        self._keep(self._checks.of_set(members))
        if grid:
            found = self._checks.of_member(grid, samples.survey(grid))
            self._keep(of_member(members[0], [one for one in found if not self._is_replaced(one, grid)]))

    def examine(self, start: InitialCondition, grid: Grid | None) -> list[Observation]:
        """Checks what one member is built on: its header and its starting slice."""
        found = self._checks.of_header(grid) if grid else []
        if not (self._sound and self._sound.vouches_for(start.slice)):
            found += self._of_slice(start, grid)
        return found

    def add(self, start: InitialCondition, found: list[Observation]) -> None:
        if self._ensemble and len(self._members) > 1:
            self._ensemble.add(start.member, replace(samples.of_slice(start), metadata=start.header))
        self._keep(of_member(start.member, found))

    def tell(self) -> None:
        self._keep(self._ensemble.findings() if self._ensemble else [])
        in_order = sorted(self._found, key=lambda one: -1 if one.member is None else one.member)
        for finding in grouped(in_order, several=len(self._members) > 1):
            name = "" if finding.message.startswith(self._source.name) else f"{self._source.name}: "
            warn(f"{name}{finding.message} {_WHAT_FOLLOWS.get(finding.check, '')}".rstrip())

    def _of_slice(self, start: InitialCondition, grid: Grid | None) -> list[Observation]:
        knot = samples.starting_knot(grid, start.slice.scale, self._checks.scheme(grid)) if grid else 0
        seen = samples.at_knots(grid, [knot]) if grid else samples.of_slice(start)
        found = self._checks.of_start(grid or seen, knot, seen)
        if grid and any(one.severity == ERROR for one in found) and (q := self._sound_scale(grid, knot)):
            advice = f"At Q = {q:.7g} GeV the table has no such fault, and --q0 {q:.7g} starts there."
            found = [replace(one, message=f"{one.message} {advice}") for one in found]
        is_first_of_many = start.member == self._members[0] and len(self._members) > 1
        if is_first_of_many and MOMENTUM in start.theory.kind.conserved and all(one.severity == NOTE for one in found):
            self._sound = SoundSlice(start.slice)
        return found

    def _sound_scale(self, grid: Grid, start: int) -> float | None:
        """The core's lowest knot, if it would be a sound start: some tables are spoilt only below the fit's scale."""
        knot = int(CORE.has_q(grid.q).argmax())
        if knot <= start:
            return None
        found = self._checks.of_start(grid, knot, samples.at_knots(grid, [knot]))
        return float(grid.q[knot]) if all(one.severity == NOTE for one in found) else None

    def _keep(self, observations: Iterable[Observation]) -> None:
        for one in observations:
            if one.severity == ERROR and (way_out := _STOPS.get((one.check, one.fault))):
                member = f", member {one.member}" if len(self._members) > 1 else ""
                raise UnsoundSource(f"{self._source.name}{member}: {one.message} {way_out}")
            is_told = one.severity == ERROR or (one.severity == WARNING and one.check in _TOLD_AS_WARNINGS_TOO)
            is_replaced = self._options.error_type and one.check in ("error-type", "member-types", "replica-mean")
            if is_told and not is_replaced:
                self._found.append(one)

    def _is_replaced(self, found: Observation, grid: Grid) -> bool:
        """Whether the options mend a stated mass or number of flavours that the values contradict."""
        if found.check not in _OF_MASSES:
            return False
        scheme = SourceChecks(self._source, self._options).scheme(grid)
        return scheme is not None and not any(
            one.certain and one.flavour == found.flavour for one in contradictions(grid, scheme)
        )
