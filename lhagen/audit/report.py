"""The result of a validation or a comparison."""

from collections.abc import Callable
from dataclasses import dataclass, field

from lhagen.checks.findings import ERROR, Finding
from lhagen.checks.views import FigureData
from lhagen.version import VERSION

PASSED, FAILED, NOT_CHECKED = "passed", "failed", "not checked"
REMEDY = "Remake it"  # the label of the command in the headline


@dataclass(frozen=True)
class Line:
    label: str
    text: str


@dataclass(frozen=True)
class Parameter:
    """One row of the table that sets the stated theory beside the one that the values follow."""

    name: str
    stated: str
    followed: str
    differs: bool = False


@dataclass(frozen=True)
class Presentation:
    """What the terminal and the page show beside the findings.

    `headline` is what a reader must learn first: the cause, the trusted range, the theory and the way to mend it.
    `range` and `cause` are the same in a few words, for a table of many sets.
    """

    tolerance: float
    figures: Callable[[], FigureData | None]
    descriptions: list[str]
    headline: list[Line] = field(default_factory=list)
    theory: list[Parameter] = field(default_factory=list)
    range: str = ""
    cause: str = ""


@dataclass(frozen=True)
class Report:
    """`findings` come worst first; `checks` says of each group whether it passed, failed or was not checked.

    `details` and `presentation` serve lhagen's own output, and may change. Programs read `as_dict()`.
    """

    title: str
    findings: list[Finding]
    checks: dict[str, str]
    details: dict[str, object] = field(repr=False)
    presentation: Presentation = field(repr=False)

    @property
    def verdict(self) -> str:
        return "fail" if any(finding.severity == ERROR for finding in self.findings) else "pass"

    def as_dict(self) -> dict[str, object]:
        """What --json writes."""
        findings = [finding.as_dict() for finding in self.findings]
        return {
            "verdict": self.verdict,
            "findings": findings,
            "checks": self.checks,
            **self.details,
            "lhagen": VERSION,
        }


def statuses(groups: dict[str, tuple[str, ...]], findings: list[Finding], skipped: set[str]) -> dict[str, str]:
    """A group with an error has failed, even if some of it was skipped."""
    failed = {finding.check for finding in findings if finding.severity == ERROR}
    return {
        group: FAILED if failed.intersection(checks) else NOT_CHECKED if group in skipped else PASSED
        for group, checks in groups.items()
    }
