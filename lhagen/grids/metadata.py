"""A set's metadata: a member's header over the .info, with keys in any letter case."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from lhagen import limits
from lhagen.errors import LhagenError, quoted
from lhagen.findings import warn
from lhagen.grids import keyfile, text
from lhagen.grids.keyfile import Entry, Value
from lhagen.grids.text import Quirk

QUARKS = ("Down", "Up", "Strange", "Charm", "Bottom", "Top")
# fmt: off
KEYS = {
    key.lower(): key
    for key in (
        "SetDesc", "SetIndex", "SetType", "Authors", "Reference", "Note", "Format", "DataVersion", "NumMembers",
        "Particle", "Flavors", "PdfType", "OrderQCD", "FlavorScheme", "NumFlavors", "ErrorType", "ErrorConfLevel",
        "ForcePositive", "XMin", "XMax", "QMin", "QMax", "MZ", "Interpolator", "Extrapolator",
        "MinLHAPDFVersion",
        *(prefix + quark for prefix in ("M", "Threshold", "AlphaS_M", "AlphaS_Threshold") for quark in QUARKS),
        *(f"AlphaS_{key}" for key in ("MZ", "OrderQCD", "Type", "Qs", "Vals", "FlavorScheme", "NumFlavors")),
        *(f"AlphaS_{key}" for key in ("Reference", "MassReference", "Lambda3", "Lambda4", "Lambda5")),
    )
}
# fmt: on
_NAMES_A_KEY = re.compile(rf"(?<![a-z])(?:{'|'.join(KEYS)})(?![a-z])", re.IGNORECASE)
_STRAY_MARK = re.compile(rf"^[=~?:\\\0-\x08\x0e-\x1f\x7f](?=(?:{'|'.join(KEYS.values())}):)", re.MULTILINE)
_MOST_REMARKS = 20
_PLAIN_ENTRY = re.compile(r"([A-Za-z]\w*): +(\w[\w.+-]*)", re.ASCII)
_AMONG_WORDS = re.compile(r"[:=\s]*([+-]?[\d.]+(?:[eEdD][+-]?\d+)?)(\D*(?:(?:!|//).*)?)", re.ASCII)
_MAY_SCALE = re.compile(r"(?i:[kmt]ev|squared|percent|pi\b)|[²³¹⁰⁴-⁹]|^\s*[kKMGT]\b")
_SCALES = re.compile(rf"Q(Min|Max)|MZ|(AlphaS_)?(M|Threshold)({'|'.join(QUARKS)})|AlphaS_(Lambda.|MassReference)")


class Metadata:
    """Typed access to entries. A key that is absent or empty gives None; a value of the wrong kind is an error.

    Metadata from a file keeps the file's bytes as `raw`, its tidied text as `source`, and the `quirks` between them.
    """

    def __init__(self, entries: Iterable[Entry] = (), parent: "Metadata | None" = None) -> None:
        self.entries, self.parent = list(entries), parent
        self.raw, self.source = b"", ""
        self.quirks: list[Quirk] = []
        self._by_key: dict[str, list[Entry]] = {}
        for entry in self.entries:
            self._by_key.setdefault(entry.key.lower(), []).append(entry)
        self._lists: dict[str, tuple[float, ...]] = {}

    @classmethod
    def parse(cls, source: str, file: str, parent: "Metadata | None" = None) -> "Metadata":
        if plain := _plain_entries(source, file):
            return cls(plain, parent)
        try:
            return cls(keyfile.parse(source, file, KEYS), parent)
        except LhagenError:
            if stray := _STRAY_MARK.search(source):
                line = source.count("\n", 0, stray.start()) + 1
                warn("assumption/stray-mark", file=file, line=line, mark=stray[0])
                source = _STRAY_MARK.sub("", source)
            lines = source.split("\n")
            end = lines.index("---", 1) if "---" in lines[1:] else len(lines)
            remarks = [index for index, line in enumerate(lines) if _is_remark(line, is_after_end=index > end)]
            if not (stray or remarks) or len(remarks) > _MOST_REMARKS or not _NAMES_A_KEY.search(source):
                raise
        for index in remarks:
            warn("assumption/skipped-line", file=file, line=index + 1, text=lines[index])
            lines[index] = ""
        return cls(keyfile.parse("\n".join(lines), file, KEYS), parent)

    @classmethod
    def read(cls, path: Path, label: str) -> "Metadata":
        raw = text.read_raw(path, limits.TEXT_FILE_BYTES, label)
        data, quirks = text.tidy(raw, label)
        metadata = cls.parse(data.decode(), label)
        metadata.raw, metadata.source, metadata.quirks = raw, data.decode(), quirks
        return metadata

    @classmethod
    def of(cls, values: Mapping[str, object], origin: str, parent: "Metadata | None" = None) -> "Metadata":
        """Metadata that no file holds."""
        entries = []
        for key, value in values.items():
            spelled: Value = str(value)
            if isinstance(value, list):
                items: list[Value] = [str(item) for item in value]
                spelled = items
            entries += [Entry(key, spelled, origin, 0)] if value is not None else []
        return cls(entries, parent)

    def entry(self, key: str) -> Entry | None:
        """The entry that counts: the last, as in LHAPDF."""
        if (found := self._by_key.get(key.lower())) and found[-1].value != "":
            return found[-1]
        return self.parent.entry(key) if self.parent else None

    def text(self, key: str) -> str | None:
        entry = self.entry(key)
        if entry is None:
            return None
        if isinstance(entry.value, str):
            return entry.value.strip()
        if entry.text.startswith(("[", "{")) or not all(isinstance(item, str) for item in entry.value):
            return " ".join(entry.text.split())
        return ", ".join(map(str, entry.value))

    def word(self, key: str) -> str | None:
        """A setting, in lower case."""
        return None if self.certain(key) is None else str(self.text(key)).lower()

    def number(self, key: str) -> float | None:
        entry = self.certain(key)
        if entry is None:
            return None
        if entry.value == []:
            return self.parent.number(key) if self.parent else None
        alone = entry.value[0] if isinstance(entry.value, list) and len(entry.value) == 1 else entry.value
        value = _number(entry, _bare(key, alone)) if isinstance(alone, str) else None
        if value is None:
            raise entry.error(f"must be a number, not {quoted(self.text(key))}.")
        return value

    def positive(self, key: str) -> float | None:
        value = self.number(key)
        if value is not None and not 1e-30 < value < 1e100:
            raise self.required(key).error(f"must be a positive number of sensible size, not {value:g}.")
        return value

    def integer(self, key: str) -> int | None:
        value = self.number(key)
        if value is not None and value != int(value):
            raise self.required(key).error(f"must be a whole number, not {value:g}.")
        return None if value is None else int(value)

    def numbers(self, key: str) -> tuple[float, ...] | None:
        entry = self.certain(key)
        if entry is None:
            return None
        if self.parent and entry is self.parent.entry(key):
            return self.parent.numbers(key)
        if key not in self._lists:
            items: Sequence[object] = entry.value
            if isinstance(items, str):
                items = list(items.removeprefix("[").removesuffix("]").replace(",", " ").split())
            self._lists[key] = tuple(self._item(entry, item) for item in items)
        return self._lists[key]

    def required(self, key: str) -> Entry:
        """The entry of a key that is known to be there."""
        entry = self.entry(key)
        assert entry is not None
        return entry

    def as_dict(self) -> dict[str, object]:
        """Every key under LHAPDF's spelling, with numbers and lists of numbers converted."""
        result = self.parent.as_dict() if self.parent else {}
        for entry in self.entries:
            key = KEYS.get(entry.key.lower(), entry.key)
            if key in ("SetDesc", "Authors", "Reference") or isinstance(entry.value, str):
                result[key] = _typed(self.text(key) or "")
            else:
                result[key] = [_typed(item) for item in entry.value if isinstance(item, str)]
        return result

    @staticmethod
    def _item(entry: Entry, item: object) -> float:
        value = _number(entry, item) if isinstance(item, str) else None
        if value is None:
            raise entry.error(f"must be a list of numbers, but holds {quoted(item)}.")
        return value

    def certain(self, key: str) -> Entry | None:
        """As `entry`, for keys that decide numbers: two different values are refused."""
        found = self._by_key.get(key.lower())
        if not found or found[-1].value == "":
            return self.parent.certain(key) if self.parent else None
        for other in found[:-1]:
            if other.value != "" and _comparable(other) != _comparable(found[-1]):
                raise found[-1].error(f"is a duplicate, with another value than on line {other.line}. Remove one.")
        return found[-1]


def _plain_entries(source: str, file: str) -> list[Entry] | None:
    """The entries of a text like most headers, with one word for each key, which needs no YAML parser."""
    entries = []
    for number, line in enumerate(source.removesuffix("\n").split("\n"), 1):
        if not (match := _PLAIN_ENTRY.fullmatch(line)) or match[2].lower() == "null":
            return None
        entries.append(Entry(match[1], match[2], file, number, match[2]))
    return entries


def _is_remark(line: str, is_after_end: bool) -> bool:
    """Whether a line is free text, which is neither an entry nor a part of one that decides a number."""
    if line.startswith(("//", "%", "!", ";", "--- !")):
        return True
    is_entry = re.match(r"""["']?\w[\w.+/-]*["']? *:""", line)
    begins_as_text = re.match(r"[^\W\d]|[=*_\x1a]|[^\s#-].*: ", line) or (is_after_end and line[:1].isdigit())
    return bool(begins_as_text and not is_entry and not _NAMES_A_KEY.search(line.partition(":")[0]))


def _number(entry: Entry, bare: str) -> float | None:
    """Marks or words around a number are left out with a warning, unless they may scale it."""
    if (value := text.number(bare)) is not None:
        return value
    match = _AMONG_WORDS.fullmatch(bare)
    if match is None or _MAY_SCALE.search(match[2]) or (value := text.number(match[1])) is None:
        return None
    warn("assumption/number-among-words", entry=entry, text=bare, number=match[1])
    return value


def _bare(key: str, value: str) -> str:
    """A number without what people write after it, where that leaves one meaning."""
    if key == "ForcePositive" and value.strip().lower() in ("false", "no", "off"):
        return "0"
    unit = "GeV" if _SCALES.fullmatch(key) else "%" if key == "ErrorConfLevel" else ""
    return re.sub(rf"(?i)\s*({unit})?[,;]?\s*(#.*)?$", "", value, count=1)


def _typed(word: str) -> object:
    value = text.number(word)
    if value is None:
        return word
    return int(value) if word.strip().lstrip("+-").isdigit() else value


def _comparable(entry: Entry) -> list[object]:
    items = [entry.value] if isinstance(entry.value, str) else entry.value
    return [_typed(item.lower()) if isinstance(item, str) else item for item in items]
