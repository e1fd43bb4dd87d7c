"""Many sets at once: which sets a folder holds, what to call each, and the report of one that cannot be opened."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from lhagen.checks.catalogue import GROUPS
from lhagen.criteria import Criteria
from lhagen.findings import ERROR, Finding
from lhagen.grids.paths import user_path
from lhagen.grids.setfiles import ARCHIVES, MEMBER_FILE
from lhagen.inputs.options import Options
from lhagen.validation.report import Report, statuses
from lhagen.validation.validate import NO_RESULTS

_HEADER_BYTES = 4096


def sets_in(source: str) -> list[str]:
    """The sets in a folder of sets: its subfolders, archives and loose tables. For any other source, none."""
    folder = user_path(source)
    entries = _entries(folder)
    loose = _loose_sets(entries)
    inner = [entry for entry in entries if _is_set(entry)]
    is_one_set = len(loose) == 1 or (bool(loose) and folder.resolve().name in loose)
    return [] if is_one_set else [str(path) for path in sorted([*loose.values(), *inner])]


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    except OSError:  # opening it as a source tells why
        return []


def _is_set(entry: Path) -> bool:
    if not os.path.isdir(entry):
        return entry.name.lower().endswith(ARCHIVES)
    is_locked = not os.access(entry, os.R_OK | os.X_OK)  # it may be a set, so it is not passed over in silence
    return is_locked or any(file.suffix == ".info" or MEMBER_FILE.fullmatch(file.name) for file in _entries(entry))


def _loose_sets(entries: list[Path]) -> dict[str, Path]:
    """By name, the file that stands for each set whose files lie here: its .info, or else its first table."""
    found = {entry.stem: entry for entry in entries if entry.suffix == ".info"}
    for entry in entries:
        member = MEMBER_FILE.fullmatch(entry.name)
        if member or (entry.suffix == ".dat" and _has_header(entry)):
            found.setdefault(member[1] if member else entry.stem, entry)
    return found


def _has_header(path: Path) -> bool:
    """Tells a table in LHAPDF's format from the other files that are called .dat."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with path.open("rb") as file:
        return b"lhagrid" in file.read(_HEADER_BYTES).lower()


def labels(sources: Sequence[str]) -> list[str]:
    """The last part of each source, or all of it where two would be alike."""
    names = [_last_part(source) for source in sources]
    counts = Counter(names)
    return [name if counts[name] == 1 else source for name, source in zip(names, sources, strict=True)]


def _last_part(source: str) -> str:
    path = Path(source)
    return f"{path.parent.name}/{path.name}".lstrip("/") if path.name.isdigit() else path.name or source


def unopened(source: str, reason: str, options: Options) -> Report:
    """The report of a source that could not be validated at all. It has the keys of any other."""
    findings = [Finding.of("format/info", ERROR, reason=reason)]
    tolerance = options.tolerance or Criteria.default_tolerance
    details: dict[str, object] = {
        "source": source,
        "members": [],
        "tolerance": tolerance,
        **NO_RESULTS,
        "checked_members": [],
    }
    return Report(source, findings, statuses(GROUPS, findings, GROUPS), details)
