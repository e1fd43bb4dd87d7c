"""The table of many sets, in the terminal and as a page that links to a page for each."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from lhagen.reports.terminal import show_line
from lhagen.validation.report import Report
from lhagen.wording.numbers import counted

_LONGEST_NAME = 100  # of a page, in characters; file systems allow 255 bytes
_WIDEST_LABEL = 40
_RANGE_WIDTH = len("within 1% for 1.23e-5 <= x <= 0.123 and Q >= 1.23 GeV")


class Listing:
    """Shows each report, and writes its page, as soon as it is added: an interrupted run keeps what it has done."""

    def __init__(self, labels: Sequence[str], index: Path | None, is_shown: bool) -> None:
        self._index, self._is_shown = index, is_shown
        self._width = min(max(map(len, labels)), _WIDEST_LABEL)
        self._links: list[str] = []
        self.reports: list[Report] = []

    def add(self, label: str, report: Report) -> None:
        if self._index:
            from lhagen.reports import page

            self._links.append(self._free_link(self._index, label))
            page.write(report, self._index.parent / self._links[-1])
        if self._is_shown:
            show_line(report.verdict.upper(), f"{label:{self._width}}  {report.range:{_RANGE_WIDTH}}  {report.cause}")
        # The figures' numbers hold the set's tables, which are no longer needed.
        self.reports.append(replace(report, title=label, figures=None))

    def close(self) -> None:
        if self._index:
            from lhagen.reports import page

            page.write_index(list(zip(self.reports, self._links, strict=True)), self.tally, self._index)
        if self._is_shown:
            print(self.tally)

    @property
    def failed(self) -> int:
        return sum(report.verdict == "fail" for report in self.reports)

    @property
    def tally(self) -> str:
        count = len(self.reports)
        unchecked = sum(own.verdict == "pass" and own.checks["evolution"] != "passed" for own in self.reports)
        caveat = f" ({unchecked} with the evolution NOT CHECKED)" if unchecked else ""
        return f"{counted(count, 'set')}: {count - self.failed} passed{caveat}, {self.failed} failed"

    def _free_link(self, index: Path, label: str) -> str:
        """A page's path from the index. No two differ by letter case alone, which some file systems ignore."""
        name = re.sub(r"[^\w+.-]+", "_", label, flags=re.ASCII)[-_LONGEST_NAME:].strip("._") or "set"
        taken = {link.lower() for link in self._links}
        suffixes = ("", *(f"-{number}" for number in range(2, len(taken) + 2)))
        links = (f"{index.stem}-pages/{name}{suffix}.html" for suffix in suffixes)
        return next(link for link in links if link.lower() not in taken)
