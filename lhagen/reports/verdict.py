"""The verdict of a validation or a comparison, in the terminal."""

from collections import Counter

from lhagen.audit.report import NOT_CHECKED, Report
from lhagen.checks.findings import NOTE, SEVERITIES
from lhagen.reports.terminal import show

_ALWAYS_SHOWN = ("evolution", "solution", "values")


def verdict_line(report: Report) -> str:
    unchecked = [group for group, status in report.checks.items() if status == NOT_CHECKED]
    counts = Counter(finding.severity for finding in report.findings)
    tally = ", ".join(f"{counts[severity]} {severity}{'s' * (counts[severity] != 1)}" for severity in SEVERITIES)
    caveat = f"; NOT CHECKED: {', '.join(unchecked)}" * bool(unchecked)
    return f"{report.verdict.upper()}: {report.title} ({tally}){caveat}"


def show_report(report: Report) -> None:
    """The headline, then errors, warnings and the main deviation; the other notes by name only."""
    shown = [one for one in report.findings if one.severity != NOTE or one.check in _ALWAYS_SHOWN]
    rows = [(line.label, line.text) for line in report.presentation.headline]
    rows += [(f"{one.severity} {one.check}", one.message) for one in shown]
    if rest := list(dict.fromkeys(one.check for one in report.findings if one not in shown)):
        rows.append(("note", f"On {', '.join(rest)}: see --json or --report."))
    show(verdict_line(report), rows)
