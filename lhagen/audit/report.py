"""The result of a validation or a comparison."""

from collections.abc import Callable
from dataclasses import dataclass, field

from lhagen.checks.findings import ERROR, Finding
from lhagen.checks.views import FigureData
from lhagen.version import VERSION

PASSED, FAILED, NOT_CHECKED = "passed", "failed", "not checked"


@dataclass(frozen=True)
class Report:
    """`findings` come worst first; `checks` says of each group whether it passed, failed or was not checked."""

    title: str
    findings: list[Finding]
    checks: dict[str, str]
    _details: dict[str, object] = field(repr=False)
    _views: Callable[[], FigureData | None] = field(repr=False)
    _descriptions: list[str] = field(repr=False)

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
            **self._details,
            "lhagen": VERSION,
        }


def statuses(groups: dict[str, tuple[str, ...]], findings: list[Finding], skipped: set[str]) -> dict[str, str]:
    """A group with an error has failed, even if some of it was skipped."""
    failed = {finding.check for finding in findings if finding.severity == ERROR}
    return {
        group: FAILED if failed.intersection(checks) else NOT_CHECKED if group in skipped else PASSED
        for group, checks in groups.items()
    }
