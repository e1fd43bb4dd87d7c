"""LHAPDF's value of each key that it uses, against the value that the file means."""

import difflib
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from lhagen.compat.cascade import Cascade
from lhagen.compat.document import Document
from lhagen.compat.problems import Problem, listed, place
from lhagen.errors import LhagenError, quoted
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


@dataclass(frozen=True)
class _Difference:
    name: str
    line: int
    is_error: bool
    cause: str  # continues "FILE, line N,"
    effect: str  # continues "LHAPDF"


def check(ours: Metadata, document: Document, keys: Cascade, file: str, is_header: bool) -> Iterator[Problem]:
    """The keys of one file. `keys` is the cascade that begins with its `document`."""
    names = dict.fromkeys([KEYS.get(entry.key.lower(), "") for entry in ours.entries] + list(document.keys))
    used = [name for name in names if KEYS.get(name.lower()) == name and name not in _TEXTS]
    found = [_compare(name, ours, document, keys) for name in used if not (is_header and name in _OF_THE_SET)]
    differences = list(filter(None, found))
    unread = [key for key in differences if key.line >= document.end and key.name not in document.keys]
    if unread:
        message = (
            f"{place(file, document.end)} ends the keys for LHAPDF, so that it misses "
            f"{listed([key.name for key in unread])}. Remove that line, or indent it as the first."
        )
        is_error = any(key.is_error for key in unread)
        yield Problem("error" if is_error else "warning", message, f"unread {is_header}")
    yield from _misspelt(ours, keys, file)
    if is_header:
        yield from _misplaced(document, keys, file)
    for key in differences:
        if key not in unread:
            message = f"{place(file, key.line)} {key.cause}: LHAPDF {key.effect}."
            yield Problem("error" if key.is_error else "warning", message, f"key {key.name} {is_header}")


def _misspelt(ours: Metadata, keys: Cascade, file: str) -> Iterator[Problem]:
    """Unknown keys that are close to one which LHAPDF uses, and which the set lacks."""
    unknown = [entry for entry in ours.entries if entry.key.lower() not in KEYS and not entry.key.startswith("Lhagen")]
    for entry in unknown:
        nearest = difflib.get_close_matches(entry.key.lower(), KEYS, n=1, cutoff=_ALIKE)
        name = KEYS[nearest[0]] if nearest else "ErrorConfLevel" if _CONFIDENCE.fullmatch(entry.key) else None
        if name and name not in _TEXTS and not ours.entry(name) and _matters(name, keys):
            given = _given(name, keys)
            effect = "" if given is None else f", and takes {_shown(given)} for {name}"
            message = f"{place(file, entry.line)} has {entry.key}: LHAPDF ignores it{effect}. Did you mean {name}?"
            yield Problem("error" if name == "ErrorConfLevel" else "warning", message, f"misspelt {name}")


def _misplaced(header: Document, keys: Cascade, file: str) -> Iterator[Problem]:
    """Keys of the whole set that stand in a member's header, and not in the .info."""
    for name in _OF_THE_SET:
        if name in header.keys and keys.parent and name not in keys.parent:
            meant, given = _given(name, keys), _given(name, keys.parent)
            is_error = name == "ErrorConfLevel" and not (given and meant and _is_same(given, meant))
            message = f"{place(file, header.keys[name].line)} has {name}: LHAPDF looks for it only in the .info."
            yield Problem("error" if is_error else "warning", message, f"misplaced {name}")


def _compare(name: str, ours: Metadata, document: Document, keys: Cascade) -> _Difference | None:
    entries = [entry for entry in ours.entries if entry.key.lower() == name.lower()]
    own = document.keys.get(name)
    line = own.line if own else entries[-1].line
    if len({entry.text for entry in entries if entry.key == name}) > 1 and own and own.line == entries[-1].line:
        entries, ours = entries[-1:], Metadata(entries[-1:], ours.parent)  # of two, LHAPDF takes the last
    written = quoted(" ".join(entries[-1].text.split()), 30) if entries else ""
    try:
        meant = _meant(name, ours)
    except LhagenError:
        meant = written
    given = _given(name, keys)
    matters = _matters(name, keys)
    if own is None:
        spelt = entries[-1].key
        cause = f"spells {name} as {spelt}" if spelt != name else f"does not give {name} a line 'key: value' of its own"
        if given is None:
            is_needed = name in ("Flavors", "NumMembers") or (matters and name.startswith("AlphaS_"))
            return _Difference(name, line, is_needed, cause, "does not find it")
        is_wrong = meant is not None and not _is_same(given, meant)
        return _Difference(name, line, matters and is_wrong, cause, f"does not find it, and takes {_shown(given)}")
    assert given is not None
    if meant is None:
        if name in (*_LABELS, "ForcePositive", "Interpolator", "Extrapolator"):  # harmless, or refused on loading
            return None
        is_error = matters and name not in ("OrderQCD", "PdfType", "ErrorType", "XMin", "QMin")
        return _Difference(name, line, is_error, f"has no value for {name}", f"takes {_shown(given)}")
    if _is_same(given, meant):
        return None
    if isinstance(given, list) and isinstance(meant, list):
        return _Difference(name, line, matters, *_list_difference(name, own.text, given, meant))
    if entries and entries[-1].line > own.line:
        return _Difference(name, entries[-1].line, matters, f"gives {name} again", f"keeps the first, {_shown(given)}")
    cause = f"has {name} {written}" if entries and entries[-1].value != "" else f"has no value for {name}"
    return _Difference(name, line, matters, cause, f"reads it as {_shown(given)}")


def _list_difference(name: str, text: str, given: list[float], meant: list[float]) -> tuple[str, str]:
    if len(given) != len(meant) or not text.startswith("["):
        return f"does not write {name} as [a, b, c]", f"reads it as {_shown(given)}"
    at = next(at for at in range(len(given)) if given[at] != meant[at])
    return f"has an entry {meant[at]:.9g} of {name} in a form that C++ does not read", f"takes {given[at]:.9g} for it"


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


def _shown(value: Value) -> str:
    if isinstance(value, list):
        first = ", ".join(f"{number:g}" for number in value[:3])
        return f"[{first}, …]" if len(value) > 3 else f"[{first}]"
    return quoted(value, 30) if isinstance(value, str) else f"{value:.9g}"
