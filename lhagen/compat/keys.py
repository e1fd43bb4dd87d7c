"""LHAPDF's value of each key that it uses, against the value that the file means."""

import difflib
import re
import sys
from collections.abc import Iterator
from typing import Any

from lhagen.compat.cascade import Cascade
from lhagen.compat.document import Document
from lhagen.compat.faults import fault
from lhagen.errors import LhagenError, quoted
from lhagen.findings import ERROR, WARNING, Finding
from lhagen.grids.metadata import KEYS, QUARKS, Metadata

Value = str | float | list[float]

_WORDS = ("Interpolator", "Extrapolator", "ErrorType", "PdfType", "AlphaS_Type", "FlavorScheme", "AlphaS_FlavorScheme")
_INTEGERS = ("NumMembers", "ForcePositive", "OrderQCD", "AlphaS_OrderQCD", "NumFlavors", "AlphaS_NumFlavors")
_LABELS = ("SetIndex", "DataVersion")  # whole numbers on which no result depends
_LISTS = ("Flavors", "AlphaS_Qs", "AlphaS_Vals")
_TEXTS = ("SetDesc", "SetType", "Authors", "Reference", "Note", "Format", "MinLHAPDFVersion", "Particle")
_OF_THE_SET = ("NumMembers", "ErrorType", "ErrorConfLevel", "SetIndex")  # never looked for in a header
_ALIKE = 0.8
_CONFIDENCE = re.compile(r"(err(or)?_?)?(cl|conf(idence)?_?(level)?)", re.IGNORECASE)
_SILENT_DEFAULTS: dict[str, Value] = {
    "XMin": sys.float_info.epsilon,
    "XMax": 1.0,
    "QMin": 0.0,
    "QMax": sys.float_info.max,
    "ErrorType": "unknown",
    "ErrorConfLevel": 68.268949,
}


def check(ours: Metadata, document: Document, keys: Cascade, file: str, is_header: bool) -> Iterator[Finding]:
    """The keys of one file. `keys` is the cascade that begins with its `document`."""
    names = dict.fromkeys([KEYS.get(entry.key.lower(), "") for entry in ours.entries] + list(document.keys))
    used = [name for name in names if KEYS.get(name.lower()) == name and name not in _TEXTS]
    used = [name for name in used if not (is_header and name in _OF_THE_SET)]
    found = {name: finding for name in used if (finding := _compare(name, ours, document, keys, file))}
    unread = [name for name in found if found[name].facts["line"] >= document.end and name not in document.keys]
    if unread:
        is_error = any(found[name].severity == ERROR for name in unread)
        yield fault("format/unread", ERROR if is_error else WARNING, file, document.end, keys=unread)
    yield from _misspelt(ours, keys, file)
    if is_header:
        yield from _misplaced(document, keys, file)
    yield from (finding for name, finding in found.items() if name not in unread)


def _misspelt(ours: Metadata, keys: Cascade, file: str) -> Iterator[Finding]:
    """Unknown keys that are close to one which LHAPDF uses, and which the set lacks."""
    unknown = [entry for entry in ours.entries if entry.key.lower() not in KEYS and not entry.key.startswith("Lhagen")]
    for entry in unknown:
        nearest = difflib.get_close_matches(entry.key.lower(), KEYS, n=1, cutoff=_ALIKE)
        name = KEYS[nearest[0]] if nearest else "ErrorConfLevel" if _CONFIDENCE.fullmatch(entry.key) else None
        if name and name not in _TEXTS and not ours.entry(name) and _matters(name, keys):
            severity, given = ERROR if name == "ErrorConfLevel" else WARNING, _given(name, keys)
            yield fault("format/misspelt", severity, file, entry.line, key=name, spelt=entry.key, given=given)


def _misplaced(header: Document, keys: Cascade, file: str) -> Iterator[Finding]:
    """Keys of the whole set that stand in a member's header, and not in the .info."""
    for name in _OF_THE_SET:
        if name in header.keys and keys.parent and name not in keys.parent:
            meant, given = _given(name, keys), _given(name, keys.parent)
            is_error = name == "ErrorConfLevel" and not (given and meant and _is_same(given, meant))
            yield fault("format/misplaced", ERROR if is_error else WARNING, file, header.keys[name].line, key=name)


def _compare(name: str, ours: Metadata, document: Document, keys: Cascade, file: str) -> Finding | None:
    entries = [entry for entry in ours.entries if entry.key.lower() == name.lower()]
    own = document.keys.get(name)
    line = own.line if own else entries[-1].line
    if len({entry.text for entry in entries if entry.key == name}) > 1 and own and own.line == entries[-1].line:
        entries, ours = entries[-1:], Metadata(entries[-1:], ours.parent)  # of two, LHAPDF takes the last
    written = " ".join(entries[-1].text.split()) if entries else ""
    try:
        meant = _meant(name, ours)
    except LhagenError:
        meant = quoted(written)  # which is equal to nothing that LHAPDF gives
    given, matters = _given(name, keys), _matters(name, keys)

    def difference(code: str, is_error: bool, line: int = line, **facts: Any) -> Finding:
        return fault(code, ERROR if is_error else WARNING, file, line, key=name, **{"given": given, **facts})

    if own is None:
        if given is None:
            is_error = name in ("Flavors", "NumMembers") or (matters and name.startswith("AlphaS_"))
        else:
            is_error = matters and meant is not None and not _is_same(given, meant)
        spelt = entries[-1].key
        return difference("format/key-case" if spelt != name else "format/key-hidden", is_error, spelt=spelt)
    assert given is not None
    if meant is None:
        if name in (*_LABELS, "ForcePositive", "Interpolator", "Extrapolator"):  # harmless, or refused on loading
            return None
        is_error = matters and name not in ("OrderQCD", "PdfType", "ErrorType", "XMin", "QMin")
        return difference("format/key-empty", is_error)
    if _is_same(given, meant):
        return None
    if isinstance(given, list) and isinstance(meant, list):
        if len(given) != len(meant) or not own.text.startswith("["):
            return difference("format/key-list", matters)
        at = next(at for at in range(len(given)) if given[at] != meant[at])
        return difference("format/key-entry", matters, given=given[at], meant=meant[at])
    if entries and entries[-1].line > own.line:
        return difference("format/key-again", matters, entries[-1].line)
    has_value = entries and entries[-1].value != ""
    return difference("format/key-misread" if has_value else "format/key-empty", matters, written=written)


def _meant(name: str, ours: Metadata) -> Value | None:
    if name in _LISTS:
        values = ours.numbers(name)
        return None if values is None else list(values)
    return ours.word(name) if name in _WORDS else ours.number(name)


def _given(name: str, keys: Cascade) -> Value | None:
    """What a program gets that asks LHAPDF; None if it throws."""
    if name not in keys:
        if name.startswith("Threshold"):
            return _given(f"M{name.removeprefix('Threshold')}", keys)
        return _SILENT_DEFAULTS.get(name)
    if name in _LISTS:
        return [float(pid) for pid in keys.integers(name)] if name == "Flavors" else keys.numbers(name)
    if name in _WORDS:
        return keys.word(name)
    return keys.integer(name) if name in _INTEGERS + _LABELS else keys.number(name)


def _matters(name: str, keys: Cascade) -> bool:
    """Whether LHAPDF's answers depend on the key."""
    kind = keys.word("AlphaS_Type")
    if name in _LABELS or name.endswith(QUARKS[:3]):
        return False
    if name in ("AlphaS_Qs", "AlphaS_Vals"):
        return kind == "ipol" or (kind, name) == ("ode", "AlphaS_Qs")
    if name.startswith("AlphaS_Lambda"):
        return kind == "analytic"
    if name in ("AlphaS_Reference", "AlphaS_MassReference", "AlphaS_MZ", "MZ"):
        return kind == "ode"
    is_for_formula = name.startswith("AlphaS_") and name != "AlphaS_Type"
    return kind != "ipol" if is_for_formula or name == "FlavorScheme" else True


def _is_same(given: Value, meant: Value) -> bool:
    if isinstance(given, float) and isinstance(meant, float) and given == _SILENT_DEFAULTS["ErrorConfLevel"]:
        return abs(given - meant) < 0.01
    return given == meant
