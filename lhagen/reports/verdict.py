"""The verdict of a validation or a comparison, in the terminal."""

from collections import Counter

from lhagen.findings import ERROR, NOTE, WARNING
from lhagen.reports.terminal import Row, laid_out, most_that_fit, show, unbroken
from lhagen.validation.report import NOT_CHECKED, Report
from lhagen.wording.numbers import counted

_MAIN_CHECKS = ("evolution", "values", "pull")  # what they find is shown even if it is no fault
_LABELS = {"theory": "Theory", "range": "Trusted"}


def verdict_line(report: Report) -> str:
    counts = Counter(finding.severity for finding in report.faults)
    tally = ", ".join(counted(counts[severity], severity) for severity in (ERROR, WARNING) if counts[severity])
    parts = [f"{report.verdict.upper()}: {report.title}" + (f" ({tally})" if tally else "")]
    parts += [report.summary["members"].message] if "members" in report.summary else []
    if unchecked := [group for group, status in report.checks.items() if status == NOT_CHECKED]:
        parts.append(f"NOT CHECKED: {', '.join(unchecked)}")
    return "; ".join(parts)


def summary_texts(report: Report) -> list[tuple[str, list[str]]]:
    """The fitted theory and the trusted range, each as a label and sentences."""
    labels = _LABELS | ({"range": "Agree"} if "sources" in report.details else {})
    return [(label, report.summary[key].sentences) for key, label in labels.items() if key in report.summary]


def show_report(report: Report, verbose: bool) -> None:
    advice: list[Row] = []
    if "advice" in report.summary:
        advice = [("To do", report.summary["advice"].message), ("", unbroken(report.details["command"]))]
    if not verbose:
        show(verdict_line(report), _brief_rows(report, advice))
        return
    rows = [(f"{finding.severity} {finding.check}", finding.message) for finding in report.findings]
    rows += [(label, " ".join(sentences)) for label, sentences in summary_texts(report)]
    show(verdict_line(report), rows + advice)


def _brief_rows(report: Report, advice: list[Row]) -> list[Row]:
    """As much as a few lines hold: first what is wrong, then where the set is good, then the details."""
    faults = report.faults
    sound = [
        own
        for own in report.findings
        if own.severity == NOTE and own.check in _MAIN_CHECKS and "under" not in own.facts
    ]
    texts = [(finding.severity, finding.sentences) for finding in faults]
    texts += [("Result", finding.sentences) for finding in sound[:1]] + summary_texts(report)
    is_error = [label == ERROR for label, _ in texts[: len(faults)]]
    errors, warnings, others = range(sum(is_error)), range(sum(is_error), len(faults)), range(len(faults), len(texts))
    steps = [*errors, *errors[:1], *errors[:1], *others, *others, *warnings, *list(range(len(texts))) * 6]

    def rows(counts: list[int]) -> list[Row]:
        shown = [(label, " ".join(own[:count])) for (label, own), count in zip(texts, counts, strict=True) if count]
        hidden = Counter(finding.severity for finding, count in zip(faults, counts, strict=False) if not count)
        more = " and ".join(counted(count, f"more {severity}") for severity, count in hidden.items())
        return [*shown, *advice, ("More", f"{more or 'All findings and figures'}: add -v, or --report FILE.html")]

    return rows(most_that_fit(steps, len(texts), lambda counts: len(laid_out(verdict_line(report), rows(counts)))))
