"""What `evolve` makes of the checks: a warning for each fault of its source, or a stop."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks import shape
from lhagen.checks.catalogue import GROUPS, OF_MASSES
from lhagen.checks.suite import SourceChecks
from lhagen.criteria import MAIN_REGION, Criteria
from lhagen.errors import UnknownTheory
from lhagen.evolution.initial import InitialCondition
from lhagen.evolution.slices import Slice
from lhagen.findings import ERROR, NOTE, WARNING, Finding, merged, of_member, warn
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.inference.kind import Recognition
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd import sumrules
from lhagen.qcd.kinds import MOMENTUM
from lhagen.splines import SplineSpace
from lhagen.theory.build import known_scheme, scheme_of
from lhagen.theory.thresholds import Thresholds

SPREAD = 4  # Q knots at which the first member is checked, beside the ends of its subgrids
# Building on one of these faults would give a wrong set.
_STOPS = (("coupling-q-squared", None), ("zero-columns", "no partons"), ("placeholder", "start"))
_TOLD_AS_WARNINGS_TOO = ("momentum", "particle", "member-types")
_OF_THE_THEORY = (*OF_MASSES, *GROUPS["coupling"])
# What evolve does about the fault that a check found.
_SEQUELS = {
    **{check: check for check in ("format", "members", "member-types", "particle")},
    **dict.fromkeys(OF_MASSES, "masses"),
    **dict.fromkeys(GROUPS["coupling"], "coupling"),
    **dict.fromkeys((*GROUPS["sum rules"], "spikes", "replica-mean", "release"), "as-it-is"),
    **dict.fromkeys(("momentum-drift", "jump", "zero-columns", "placeholder"), "one-slice"),
}


class Screening:
    """Checks a set and some knots of its first member at once. Then `add` each member, and `warn`."""

    def __init__(
        self, source: Source, options: Options, recognition: Recognition, members: list[int], grid: Grid | None
    ) -> None:
        self._name, self._options, self._members = source.name, options, members
        self._is_edited = source.is_edited  # then the sum rules are those of the new slice, and not of the table
        self._source = source
        self._checks = SourceChecks(source, options, recognition, evolving=True)
        self._ensemble = self._checks.ensemble(members)
        self._sound: Slice | None = None
        self._found: list[Finding] = []
        self._keep(self._checks.of_set(members))
        if grid:
            ends = np.cumsum([len(part.q) for part in grid.subgrids])
            seen = grid.only_knots([*(ends - 1), *ends[:-1], *np.linspace(0, ends[-1] - 1, SPREAD + 2).astype(int)])
            found = self._checks.of_member(grid, seen)
            self._keep(of_member(members[0], [finding for finding in found if not self._is_mended(finding, grid)]))

    def _examine(self, start: InitialCondition, grid: Grid | None) -> list[Finding]:
        """Checks what one member is built on: its header and its starting slice."""
        found = self._checks.of_header(grid) if grid else []
        if self._sound and _resembles(self._sound, start.slice):
            return found
        grid = None if self._is_edited else grid
        knot = _starting_knot(grid, start) if grid else 0
        of_slice = self._checks.of_start(grid or _as_table(start), knot)
        if grid:
            of_slice = [
                finding.with_facts(start=knot) if finding.severity == ERROR else finding for finding in of_slice
            ]
        is_sound = MOMENTUM in start.theory.kind.conserved and all(finding.severity == NOTE for finding in of_slice)
        if is_sound and start.member == self._members[0]:
            self._sound = start.slice
        return found + of_slice

    def add(self, start: InitialCondition, grid: Grid | None) -> None:
        if self._ensemble and len(self._members) > 1:
            self._ensemble.add(start.member, _as_table(start))
        self._keep(of_member(start.member, self._examine(start, grid)))

    def warn(self) -> None:
        self._keep(self._ensemble.findings() if self._ensemble else [])
        in_order = sorted(self._found, key=lambda finding: -1 if finding.member is None else finding.member)
        for fault in merged(in_order, several=len(self._members) > 1):
            sequel = Finding.of(f"sequel/{_SEQUELS[fault.check]}") if fault.check in _SEQUELS else None
            name = None if fault.check == "format" else self._name  # those name their file
            name = f"{name}, as edited" if self._is_edited and fault.check in GROUPS["sum rules"] else name
            warn("source/fault", name=name, fault=fault, sequel=sequel, sound_q=self._sound_scale(fault))

    def _sound_scale(self, fault: Finding) -> float | None:
        """The main region's lowest knot, if it would be a sound start: some tables are spoilt only below."""
        if (start := fault.facts.get("start")) is None or not self._source.sets:
            return None
        grid = self._source.sets[0].read(fault.member or 0)
        knot = int(MAIN_REGION.has_q(grid.q).argmax())
        is_sound = knot > start and all(finding.severity == NOTE for finding in self._checks.of_start(grid, knot))
        return float(grid.q[knot]) if is_sound else None

    def _keep(self, findings: Iterable[Finding]) -> None:
        options = self._options
        for fault in findings:
            if options.match_source and fault.check in _OF_THE_THEORY:  # the fit has the last word on those
                continue
            if fault.severity == ERROR and (fault.check, fault.subject) in _STOPS:
                member = fault.member if len(self._members) > 1 else None
                raise UnknownTheory(
                    Finding.of(f"stop/{fault.check}", name=self._name, member=member, fault=fault).message
                )
            is_told = fault.severity == ERROR or (fault.severity == WARNING and fault.check in _TOLD_AS_WARNINGS_TOO)
            if is_told and not (options.error_type and fault.check in ("error-type", "member-types", "replica-mean")):
                self._found.append(fault)

    def _is_mended(self, fault: Finding, grid: Grid) -> bool:
        """Whether the options mend a stated mass or number of flavours that the values contradict."""
        if self._is_edited and fault.check in GROUPS["sum rules"]:
            return True
        table = Thresholds(grid)
        if (
            fault.check not in OF_MASSES
            or (scheme := known_scheme(self._checks.card(table, with_options=True))) is None
        ):
            return False
        return (fault.flavour, ERROR) not in [(other.flavour, other.severity) for other in table.contradictions(scheme)]


def _starting_knot(grid: Grid, start: InitialCondition) -> int:
    scale, distance = start.slice.scale, np.abs(np.log(grid.q / start.slice.scale.q))
    nearest = np.flatnonzero(distance == distance.min())
    return int(nearest[-1 if scale.nf > scheme_of(start.stated).below(scale.q).nf else 0])


def _as_table(start: InitialCondition) -> Grid:
    x, xf = start.slice.table
    return Grid(
        start.name, start.metadata, [Subgrid(x, np.array([start.slice.scale.q]), start.slice.pids, xf[:, None])]
    )


def _resembles(sound: Slice, other: Slice) -> bool:
    """Whether a slice is so near a sound one that it needs no checks of its own, as most members of a large set are."""
    if (other.scale, other.pids) != (sound.scale, sound.pids) or not np.array_equal(other.v, sound.v):
        return False
    change, weights = other.xf - sound.xf, _integration_weights(sound.v.tobytes())
    in_momentum, in_valence = change.sum(axis=1) * np.exp(-sound.v), change @ sumrules.valence_signs(sound.pids)
    return bool(
        abs(weights @ in_momentum) < Criteria.momentum[0] / 2
        and np.abs(weights @ in_valence).max() < Criteria.valence / 2
        and max(abs(in_momentum[-1]), *np.abs(in_valence[-1])) < sumrules.NEGLIGIBLE / 4  # the tails are alike
        and not shape.may_hold_spike(*other.table)
    )


@lru_cache(maxsize=4)
def _integration_weights(knots: bytes) -> RealArray:
    v = np.frombuffer(knots)
    return SplineSpace(v, sumrules.DEGREE).integral(np.eye(len(v)))
