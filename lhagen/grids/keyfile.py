"""Reads the `key: value` files that people edit by hand: .info files, members' headers and run cards.

Such a file is meant to be YAML, and often is not quite. So it is cut into entries by its lines, and PyYAML parses each
value on its own; a value that is not YAML stays the text that it is. Scalars stay strings until they are asked for.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import yaml

from lhagen import limits
from lhagen.errors import LhagenError, quoted

Value: TypeAlias = "str | list[Value] | list[Entry]"

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_KEY = re.compile(r"""( *)["']?([^\W\d][\w.+/-]*(?: \w+)?)["']? *:(?!//)(.*)""")
_EXPLICIT_KEY = re.compile(r"^\? +(\w+) *\n:", re.MULTILINE)
_BARE_VALUE = re.compile(r"""[\["']|[+-]?\.?\d\S*\s*$""")  # on the line below its key, and not indented
_DASH = re.compile(r"( *)-( *(?:\{|\S+ *:|$))?")
_NULLS = ("~", "null", "Null", "NULL")


@dataclass(frozen=True)
class Entry:
    key: str
    value: Value
    file: str
    line: int
    text: str = ""  # the value as it was written

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}" if self.line else self.file

    def error(self, cause: str) -> LhagenError:
        return LhagenError(f"{self.place}: {self.key} {cause}")


def parse(
    text: str, file: str, known: Collection[str] = (), sections: Collection[str] = (), lists: Collection[str] = ()
) -> list[Entry]:
    """The entries of a file, in order, duplicates included.

    A `known` key (in lower case) starts an entry however it is indented. Under a key in `sections` stand further
    entries, whose values are kept as plain text. Under a key in `lists` stand several such sections, each after a '-'.
    """
    text = _EXPLICIT_KEY.sub(r"\n\1:", text).replace("\v", " ").replace("\f", " ")
    lines = [(number, line.expandtabs(4)) for number, line in enumerate(text.split("\n"), 1)]
    values = _Values(file)
    content = [line for _, line in lines if not _is_filler(line)]
    if content and content[0].lstrip().startswith("{"):
        whole = values.parse(text, 1)
        if isinstance(whole, str):
            raise LhagenError(f"{file} starts with '{{' but is not a complete YAML or JSON mapping.")
        return [entry for entry in whole if isinstance(entry, Entry)]

    entries = []
    for key, number, body in _cut(lines, file, known, (*sections, *lists)):
        written = "\n".join(line for _, line in body)
        value: Value
        if key.lower() in sections and not _plain(written).startswith("{"):
            if _plain(body[0][1]):
                raise LhagenError(f"{file}, line {number}: the entries of {key} belong on the lines below it.")
            value = _section(body[1:], file)
        elif key.lower() in lists and _plain(written).startswith("-"):
            value = [_item(item, file, values) for item in _items(body)]
        else:
            value = values.parse(written, number)
        entries.append(Entry(key, value, file, number, written))
    return entries


def _section(lines: list[tuple[int, str]], file: str) -> list[Entry]:
    return [
        Entry(name, _plain("\n".join(line for _, line in rest)), file, at)
        for name, at, rest in _cut(lines, file, None, ())
    ]


def _items(lines: list[tuple[int, str]]) -> list[list[tuple[int, str]]]:
    """The lines of each item of a block list, with a space for its '-'. A deeper '-' continues a formula."""
    items: list[list[tuple[int, str]]] = []
    indent = 0
    for number, line in lines:
        dash = _DASH.match(line)
        if dash and (not items or len(dash[1]) <= indent or dash[2]):
            indent = len(dash[1])
            items.append([(number, line.replace("-", " ", 1))])
        elif items:
            items[-1].append((number, line))
    return items


def _item(lines: list[tuple[int, str]], file: str, values: "_Values") -> Value:
    written = "\n".join(line for _, line in lines).strip()
    return values.parse(written, lines[0][0]) if written.startswith("{") else _section(lines, file)


def _is_filler(line: str) -> bool:
    return line.split("#")[0].strip() in ("", "---", "...") or line.startswith(("%YAML", "```"))


def _plain(written: str) -> str:
    """A value as one line of text, without comments, quotes or a block scalar's mark."""
    text = " ".join(re.sub(r"(^|\s)#.*", "", line).strip() for line in written.split("\n")).strip()
    text = re.sub(r"^[|>][+-]? ", "", text)
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _cut(
    lines: list[tuple[int, str]], file: str, known: Collection[str] | None, sections: Collection[str]
) -> list[tuple[str, int, list[tuple[int, str]]]]:
    """(key, line number, the value's lines) of each entry. With `known` None, every key starts an entry."""
    entries: list[tuple[str, int, list[tuple[int, str]]]] = []
    indent, closing, nested = 0, "", False
    for number, line in lines:
        match = _KEY.fullmatch(line)
        deeper = match is not None and len(match[1]) > indent
        is_known = match is not None and (known is None or match[2].lower() in known)
        if match and (not entries or (is_known and not (deeper and (nested or closing))) or not (deeper or closing)):
            indent, first = len(match[1]), match[3].strip()
            entries.append((match[2], number, [(number, first)]))
            nested = match[2].lower() in sections or first[:1] in ("|", ">")
            closing = _unclosed(first)
        elif entries and (closing or line[: indent + 1].isspace() or line.lstrip().startswith("- ")):
            entries[-1][2].append((number, " " + line))
            closing = "" if closing in line else closing
        elif entries and _BARE_VALUE.match(line) and not any(text.strip() for _, text in entries[-1][2]):
            entries[-1][2].append((number, " " + line))
            closing = _unclosed(line)
        elif _is_filler(line):
            if entries and not line.strip():
                entries[-1][2].append((number, ""))
        else:
            raise LhagenError(f"{file}, line {number}: expected 'key: value', but found {quoted(line.strip())}.")
    return entries


def _unclosed(value: str) -> str:
    """The quote or bracket that the first line of a value leaves open."""
    closing = {'"': '"', "'": "'", "[": "]", "{": "}"}.get(value[:1], "")
    return "" if closing in value[1:] else closing


class _Values:
    """Builds values from PyYAML's events, which lets it refuse deep nesting and alias bombs before they grow."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._anchors: dict[str, Value] = {}
        self._aliases = 0

    def parse(self, written: str, line: int) -> Value:
        self._line = line
        self._limit_depth(len(re.findall(r"[\[{]", re.split(r"[^\s\[{]", written, maxsplit=1)[0])))
        try:
            events = yaml.parse(f"key: {written}" if written[:1] != "{" else written, _LOADER)
            next(events), next(events)
            whole = self._node(next(events), events, 0)
            list(events)
        except (yaml.YAMLError, KeyError, UnicodeError):
            whole = None
        if written[:1] == "{" and whole is not None:
            return whole
        if isinstance(whole, list) and len(whole) == 1 and isinstance(whole[0], Entry):
            return whole[0].value
        return _plain(written)

    def _limit_depth(self, depth: int) -> None:
        if depth > limits.YAML_DEPTH:
            place = f"{self._file}, line {self._line}"
            raise LhagenError(f"{place}: nested deeper than lhagen's limit of {limits.YAML_DEPTH} levels.")

    def _node(self, event: yaml.Event, events: Iterator[yaml.Event], depth: int) -> Value:
        self._limit_depth(depth)
        value: Value
        if isinstance(event, yaml.AliasEvent):
            self._aliases += 1
            value = self._anchors[str(event.anchor)]
            if self._aliases > limits.YAML_ALIASES or not all(isinstance(item, str) for item in value):
                raise LhagenError(
                    f"{self._file}, line {self._line}: lhagen's limit is {limits.YAML_ALIASES} YAML aliases, each of a "
                    "single value or a flat list. Write the values out."
                )
            return value
        if isinstance(event, yaml.ScalarEvent):
            value = "" if not event.style and event.value in _NULLS else event.value
        else:
            items, lines = [], []
            while not isinstance(inner := next(events), yaml.CollectionEndEvent):
                lines.append(self._line + (inner.start_mark.line if inner.start_mark else 0))
                items.append(self._node(inner, events, depth + 1))
            value = items
            if isinstance(event, yaml.MappingStartEvent):
                pairs = zip(items[::2], items[1::2], lines[::2], strict=True)
                value = [Entry(key if isinstance(key, str) else "?", item, self._file, at) for key, item, at in pairs]
        if anchor := getattr(event, "anchor", None):
            self._anchors[anchor] = value
        return value
