"""The result of a validation or a comparison."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lhagen.findings import ERROR, NOTE, Finding
from lhagen.validation.figures import FigureData
from lhagen.version import VERSION

PASSED, FAILED, NOT_CHECKED = "passed", "failed", "not checked"


@dataclass(frozen=True)
class Report:
    """`findings` come worst first; `checks` says of each group whether it passed, failed or was not checked.

    The other fields serve lhagen's own output, and may change. Programs read `as_dict()`.
    """

    title: str
    findings: list[Finding]
    checks: dict[str, str]
    details: dict[str, Any] = field(repr=False)
    summary: dict[str, Finding] = field(default_factory=dict, repr=False)  # the members, range, theory and advice
    descriptions: list[str] = field(default_factory=list, repr=False)
    figures: Callable[[], FigureData] | None = field(default=None, repr=False)

    @property
    def verdict(self) -> str:
        return "fail" if any(finding.severity == ERROR for finding in self.findings) else "pass"

    @property
    def faults(self) -> list[Finding]:
        """The errors and warnings."""
        return [finding for finding in self.findings if finding.severity != NOTE]

    @property
    def cause(self) -> str:
        """The first sentence of the first fault."""
        return self.faults[0].sentences[0] if self.faults else ""

    @property
    def range(self) -> str:
        """The trusted range, in a few words."""
        found = self.summary.get("range")
        return (
            replace(found, code="phrase/range").with_facts(is_empty="region" not in found.facts).message
            if found
            else NOT_CHECKED
        )

    def as_dict(self) -> dict[str, object]:
        """What --json writes."""
        findings = [finding.as_dict() for finding in self.findings]
        return {"verdict": self.verdict, "findings": findings, "checks": self.checks, **self.details, "lhagen": VERSION}


def statuses(
    groups: Mapping[str, Collection[str]], findings: Iterable[Finding], skipped: Collection[str]
) -> dict[str, str]:
    """A group with an error has failed, even if some of it was skipped."""
    failed = {finding.check for finding in findings if finding.severity == ERROR}
    return {
        group: FAILED if failed.intersection(checks) else NOT_CHECKED if group in skipped else PASSED
        for group, checks in groups.items()
    }
