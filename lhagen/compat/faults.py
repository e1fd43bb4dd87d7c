"""Findings about a place in a set's files. It is an error if LHAPDF refuses the set, or silently misreads it."""

from pathlib import PurePath
from typing import Any

from lhagen.findings import ERROR, Finding


def fault(code: str, severity: str, file: str | None = None, line: int | None = None, **facts: Any) -> Finding:
    """Without a `file` it is about the set. Members have the same fault if the code, and any `key`, are the same."""
    subject = code, facts.get("key"), PurePath(file or "").suffix
    return Finding.of(code, severity, file=file, line=line or None, is_of_set=not file, subject=subject, **facts)


class Refusal(Exception):  # noqa: N818 - it is the model's result, not an error of ours
    """LHAPDF throws or crashes here. `what` is the clause that says what the line has."""

    def __init__(self, code: str, line: int | None = None, **facts: Any) -> None:
        super().__init__(code)
        self.what = Finding.of(code, **facts, line=line)

    def finding(self, file: str | None = None) -> Finding:
        return fault("format/refused", ERROR, file, self.what.facts["line"], what=self.what, key=self.what.code)
