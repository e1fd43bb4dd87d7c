"""What a check finds, and how the findings of many members become one."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from lhagen.errors import ranges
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
    _fault: str = field(default="", repr=False)  # tells apart the faults that one check can find
    _size: float = field(default=0.0, repr=False)  # ranks the members that have the same fault

    def as_dict(self) -> dict[str, object]:
        keys = ("check", "severity", "message", "member", "flavour", "x", "q", "value")
        values = {key: getattr(self, key) for key in keys if getattr(self, key) is not None}
        return values | ({"members": list(self.members)} if len(self.members) > 1 else {})


def place(flavour: int, x: float, q: float) -> str:
    return f"{name_of(flavour)} at x = {x:.4g}, Q = {q:.5g} GeV"


def of_member(member: int, findings: Iterable[Finding]) -> list[Finding]:
    return [replace(finding, member=member) for finding in findings]


def grouped(findings: Iterable[Finding], several: bool, first: str) -> list[Finding]:
    """One finding for each fault, the worst first, and among equals those of the check `first`.

    With `several` members checked, its message says which of them have the fault.
    """
    faults: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        faults.setdefault((finding.check, finding._fault), []).append(finding)
    result = []
    for alike in faults.values():
        worst = min(alike, key=lambda finding: (SEVERITIES.index(finding.severity), -finding._size))
        members = sorted({one.member for one in alike if one.severity == worst.severity and one.member is not None})
        suffix = ""
        if len(members) > 1:
            listed = ranges(members) if len(ranges(members)) < 40 else f"{len(members)} of them"
            suffix = f" (Members {listed}; shown for member {worst.member}.)"
        elif members and several:
            suffix = f" (Member {worst.member}.)"
        result.append(replace(worst, message=worst.message + suffix, members=tuple(members)))
    return sorted(result, key=lambda finding: (SEVERITIES.index(finding.severity), finding.check != first))
