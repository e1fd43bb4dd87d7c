"""The one form of what lhagen finds or assumes, and who hears of it.

A finding is a code and numbers. Its sentences are made when someone reads them, in `lhagen.wording`.
"""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any

from lhagen.errors import LhagenWarning

ERROR, WARNING, NOTE = SEVERITIES = ("error", "warning", "note")
_NOT_THE_USER = ("lhagen", "contextlib", "functools")  # the last two call our managers and cached properties
_OWN_FIELDS = ("member", "members", "flavour", "x", "q", "value", "relative", "size", "subject")


@dataclass(frozen=True)
class Point:
    """One parton at one knot, where a `value` of x f is held against an `expected` one.

    `deviation` is the measure by which the point was chosen, and `share` the parton's part of all partons there.
    """

    flavour: int
    x: float
    q: float
    deviation: float
    value: float
    expected: float
    share: float
    is_lower_side: bool = False  # of a threshold, where LHAPDF gives the upper one
    member: int | None = None

    @property
    def relative(self) -> float | None:
        """The difference that a user would compute, with no floor."""
        if self.value == self.expected:
            return 0.0
        return (self.value - self.expected) / self.expected if abs(self.expected) > 1e-100 * abs(self.value) else None

    def as_dict(self) -> dict[str, object]:
        return {key: getattr(self, key) for key in ("deviation", "flavour", "x", "q", "member", "relative")}


@dataclass(frozen=True)
class Finding:
    """`code` is the name of the check, a slash, and which of its messages applies. `facts` go into that message.

    `member` is the worst of the `members` that have the fault, and `flavour` is a PDG id.
    """

    code: str
    severity: str
    member: int | None = None
    members: tuple[int, ...] = ()
    flavour: int | None = None
    x: float | None = None
    q: float | None = None
    value: float | None = None
    relative: float | None = None
    size: float = field(default=0.0, repr=False)  # ranks the members that have the same fault
    subject: object = field(default=None, repr=False)  # tells apart the faults that one check can find together
    facts: Mapping[str, Any] = field(default_factory=dict, repr=False, hash=False)

    @classmethod
    def of(cls, code: str, severity: str = NOTE, /, **facts: Any) -> "Finding":
        """Facts with the names of fields fill those. A `point` gives the ones that are not named."""
        own = {key: facts.pop(key) for key in _OWN_FIELDS if key in facts}
        if point := facts.get("point"):
            place = {key: getattr(point, key) for key in ("member", "flavour", "x", "q", "relative")}
            own = place | {"value": point.deviation, "size": point.deviation} | own
        return cls(code, severity, **own, facts=facts)

    def with_facts(self, **facts: Any) -> "Finding":
        return replace(self, facts={**self.facts, **facts})

    @property
    def check(self) -> str:
        return self.code.partition("/")[0]

    @property
    def sentences(self) -> list[str]:
        """The most important first."""
        from lhagen.wording.sentences import sentences  # which loads numpy, as --help must not

        return sentences(self)

    @property
    def message(self) -> str:
        return " ".join(self.sentences)

    def __str__(self) -> str:
        return self.message

    def as_dict(self) -> dict[str, object]:
        keys = ("check", "severity", "message", "member", "flavour", "x", "q", "value", "relative")
        values = {key: value for key in keys if (value := getattr(self, key)) is not None}
        return values | ({"members": list(self.members)} if len(self.members) > 1 else {})


def of_member(member: int, findings: Iterable[Finding]) -> list[Finding]:
    return [replace(finding, member=member) for finding in findings]


def by_severity(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))


def merged(findings: Iterable[Finding], several: bool) -> list[Finding]:
    """One finding for each fault, the worst first. With `several` members checked, it names those that have it."""
    faults: dict[object, list[Finding]] = {}
    for finding in findings:
        faults.setdefault((finding.check, finding.subject), []).append(finding)
    result = []
    for alike in faults.values():
        worst = min(alike, key=lambda finding: (SEVERITIES.index(finding.severity), -finding.size))
        members = {other.member for other in alike if other.severity == worst.severity and other.member is not None}
        result.append(replace(worst, members=tuple(sorted(members))).with_facts(names_members=several))
    return by_severity(result)


def _as_python_warning(finding: Finding) -> None:
    """It points at the innermost call from outside lhagen."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_USER:
        frame, level = frame.f_back, level + 1
    warnings.warn(finding.message, LhagenWarning, stacklevel=level)


_listener: ContextVar[Callable[[Finding], None]] = ContextVar("listener", default=_as_python_warning)


def report(*findings: Finding) -> None:
    """Hands findings to whoever listens in this thread. Unless someone does, they become Python's warnings."""
    for finding in findings:
        _listener.get()(finding)


def warn(code: str, /, **facts: Any) -> None:
    """Reports something that lhagen assumes, or that the user surely wants to know."""
    report(Finding.of(code, WARNING, **facts))


@contextmanager
def listening(listener: Callable[[Finding], None]) -> Iterator[None]:
    """What this thread reports meanwhile goes to the listener, and no further."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def unheard() -> AbstractContextManager[None]:
    """For work that is only a trial, or whose assumptions have been reported already."""
    return listening(lambda _: None)
