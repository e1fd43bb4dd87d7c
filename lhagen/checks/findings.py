"""What a check finds, and how the findings of many members become one."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

from lhagen.errors import ranges
from lhagen.grids.region import short
from lhagen.qcd.flavours import name_of

ERROR, WARNING, NOTE = SEVERITIES = ("error", "warning", "note")


@dataclass(frozen=True)
class Finding:
    """`member` is the worst of the `members` that have the fault; `flavour` is a PDG id."""

    check: str
    severity: str
    message: str
    member: int | None = None
    flavour: int | None = None
    x: float | None = None
    q: float | None = None
    value: float | None = None
    members: tuple[int, ...] = ()

    def as_dict(self) -> dict[str, object]:
        keys = ("check", "severity", "message", "member", "flavour", "x", "q", "value")
        values = {key: getattr(self, key) for key in keys if getattr(self, key) is not None}
        return values | ({"members": list(self.members)} if len(self.members) > 1 else {})


@dataclass(frozen=True)
class Observation(Finding):
    """What one check saw in one member, or in the set. Users get the plain findings that `grouped` makes of these."""

    fault: str = ""  # tells apart the faults that one check can find
    size: float = 0.0  # ranks the members that have the same fault


AnyFinding = TypeVar("AnyFinding", bound=Finding)


def place(flavour: int, x: float, q: float) -> str:
    """With digits enough to find the knot in the file."""
    return f"{name_of(flavour)} at x = {digits(x, 4)}, Q = {digits(q, 5)} GeV"


def digits(value: float, count: int) -> str:
    """At most so many significant digits, and an exponent as people write it: 2e-6, 31623, 1e5."""
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{count}g}")


def percent(fraction: float) -> str:
    """A deviation for people: 8.4%, 1%, 270%, or 3e-5 where that is clearer."""
    if 0.00995 <= fraction < 0.0105:  # what is just over the usual tolerance must not read as 1%
        return f"{100 * fraction:.3g}%"
    if 1e-3 <= fraction < 0.0995:
        return f"{100 * fraction:.2g}%"
    return f"{fraction:.0%}" if 0.0995 <= fraction < 100 else short(float(f"{fraction:.1e}"))


def of_member(member: int, findings: Iterable[AnyFinding]) -> list[AnyFinding]:
    return [replace(finding, member=member) for finding in findings]


def grouped(observations: Iterable[Finding], several: bool, first: str = "") -> list[Finding]:
    """One finding for each fault, the worst first, and among equals those of the check `first`.

    With `several` members checked, its message says which of them have the fault.
    """
    faults: dict[tuple[str, str], list[Observation]] = {}
    for found in observations:
        one = found if isinstance(found, Observation) else Observation(**vars(found))
        faults.setdefault((one.check, one.fault), []).append(one)
    findings = [_merged(alike, several) for alike in faults.values()]
    return sorted(findings, key=lambda finding: (SEVERITIES.index(finding.severity), finding.check != first))


def _merged(alike: list[Observation], several: bool) -> Finding:
    worst = min(alike, key=lambda one: (SEVERITIES.index(one.severity), -one.size))
    members = sorted({one.member for one in alike if one.severity == worst.severity and one.member is not None})
    suffix = ""
    if len(members) > 1:
        listed = ranges(members) if len(ranges(members)) < 40 else f"{len(members)} of them"
        suffix = f" (Members {listed}; shown for member {worst.member}.)"
    elif members and several:
        suffix = f" (Member {worst.member}.)"
    where = worst.member, worst.flavour, worst.x, worst.q
    return Finding(worst.check, worst.severity, worst.message + suffix, *where, worst.value, tuple(members))
