"""The keys that LHAPDF finds in an .info file, a member's header or lhapdf.conf.

It hands everything before the first line that is exactly '---' to the library yaml-cpp, takes the first document, has
each value printed again as YAML, and keeps that text. We let PyYAML parse, and allow for where the two libraries part:
yaml-cpp takes any bytes, has its own rule for tabs, and ends a document quietly at some things that are not YAML.
"""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import yaml

from lhagen.compat.faults import Refusal

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_ORDINARY = bytes(range(0x20, 0x7F)) + b"\n\t"
_PRIVATE = 0xE000  # other bytes go through PyYAML as letters of Unicode's private area
_DISGUISED = {byte: _PRIVATE + byte for byte in range(256) if byte not in _ORDINARY}
_UNDISGUISED = {letter: byte for byte, letter in _DISGUISED.items()}
_NEEDS_QUOTES = re.compile(
    r"""\A(?:[\s,\[\]{}#&*!|>'"%@`]|[-?:](?:\s|\Z)|(?:~|null|Null|NULL|)\Z)|:(?:\s|\Z)| #| \Z"""
    r"|[\0-\x0c\x0e-\x1f\x7f]|\xc2[\x80-\x84\x86-\x9f]|\xef\xbb\xbf",
    re.ASCII,
)
_BAD_ESCAPE = re.compile(r"""\0(?![0abtnvfre "'\\/N_LP])""")  # outside quotes, a NUL acts as a backslash would
_NULLS = ("", "~", "null", "Null", "NULL")
_DEEPEST = 400
_MOST_REPAIRS = 50


@dataclass(frozen=True)
class Key:
    text: str  # the value as LHAPDF keeps it: '~' if it is empty, and in quotes if it could not stand without
    file: str
    line: int


@dataclass(frozen=True)
class Document:
    """`end` is the first line that LHAPDF does not read as keys."""

    keys: dict[str, Key]
    end: int


def read(raw: bytes, file: str) -> Document:
    """Raises Refusal."""
    cut = 0 if raw.startswith(b"---\n") else raw.find(b"\n---\n") + 1 or len(raw.removesuffix(b"\n---"))
    return _read(raw[:cut], file) if cut < 2**16 else _read.__wrapped__(raw[:cut], file)


@lru_cache(maxsize=16)
def _read(data: bytes, file: str) -> Document:
    text = _as_text(data if data.endswith(b"\n") or not data else data + b"\n")
    for _ in range(_MOST_REPAIRS):
        events: list[yaml.Event] = []
        try:
            events.extend(_first_document(text.replace("\t", " ")))
            break
        except yaml.MarkedYAMLError as error:
            text = _forgiven(text, error, events)
    else:
        raise Refusal("header/invalid")
    if "\t" in text:
        _refuse_tabs(text, events)
    return _document(events, file, text)


def _as_text(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or 0 in data[:2]:
        is_little = data.startswith(codecs.BOM_UTF16_LE) or (data[0] != 0 and data[1] == 0)
        width = 32 if data[2:4] == b"\0\0" or data[:2] == b"\0\0" else 16
        data = data.decode(f"utf-{width}-{'le' if is_little else 'be'}", errors="ignore").encode()
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
    text = data.decode("latin-1")
    return text.translate(_DISGUISED) if data.translate(None, _ORDINARY) else text


def _first_document(text: str) -> Iterator[yaml.Event]:
    """The events of the first node. Whatever follows it is never looked at."""
    depth = 0
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.NodeEvent | yaml.CollectionEndEvent):
            yield event
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > _DEEPEST:
                raise Refusal("header/deep", _line(event))
            if depth == 0:
                return


def _forgiven(text: str, error: yaml.MarkedYAMLError, events: list[yaml.Event]) -> str:
    """The text without the thing that PyYAML stumbled over, if yaml-cpp does not."""
    assert error.problem_mark is not None
    problem, at = error.problem or "", error.problem_mark
    start = text.rfind("\n", 0, at.index) + 1
    in_brackets = _in_brackets(events)
    if "escape" in problem and (quote := text.find("\\'", max(at.index - 1, 0), at.index + 2)) >= 0:
        return text[:quote] + text[quote + 1 :]
    if "end of stream" in problem and error.context_mark:  # an open quote takes in the rest of the file
        opening = error.context_mark.index
        line_start = text.rfind("\n", 0, opening) + 1
        return f"{text} {text[opening]}\n" if text[line_start:opening].strip() else text[:line_start]
    if in_brackets and "node content" in problem and text.startswith(",", at.index):  # an empty entry
        return f"{text[: at.index]}~{text[at.index :]}"
    if "directive" in (error.context or "") or (text.startswith("%", start) and not in_brackets):
        directive = error.context_mark.index if "directive" in (error.context or "") and error.context_mark else start
        return text[:directive] + ("" if events else text[text.index("\n", directive) :])
    if not events and (directive_line := re.search(r"^%.*", text[: at.index], re.MULTILINE)):
        return text[: directive_line.start()] + text[directive_line.end() :]
    if "expected ':'" in problem and error.context_mark:
        at = error.context_mark
        if text[at.index] in "[\"'" and text[: at.index].rstrip().endswith(":"):  # a value that is not indented
            return f"{text[: at.index]} {text[at.index :]}"
        if _is_last_word(text[at.index :], at.column):
            return text[: at.index - at.column]
        line = text[at.index - at.column : text.index("\n", at.index)].translate(_UNDISGUISED).encode("latin-1")
        raise Refusal("header/no-key", at.line + 1, text=line)
    raise Refusal("header/colon" if "mapping values" in problem else "header/invalid", at.line + 1, problem=problem)


def _in_brackets(events: list[yaml.Event]) -> bool:
    opened: list[bool] = []
    for event in events:
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append(bool(event.flow_style))
        elif isinstance(event, yaml.CollectionEndEvent):
            opened.pop()
    return any(opened)


def _is_last_word(rest: str, column: int) -> bool:
    """Whether yaml-cpp takes a line without a colon, with which `rest` begins, for a last key that has no value.

    It does if nothing follows, or only text that is indented less and holds no key and no comment. That is why a header
    may end in an indented '---' if its keys are indented as far, and the knots after it less.
    """
    if rest[0] in "\"'[{&*!":
        return False
    following = re.search(rf"\n {{0,{column}}}(?=[^ \n])", rest)
    if following and re.match(r"\n(---|\.\.\.)\s|\n%", rest[following.start() : following.start() + 5]):
        rest, following = rest[: following.start() + 1], None
    if following and (following.end() - following.start() > column or rest[following.end()] == "\t"):
        return False
    words = rest[: end.start() + 1] if (end := re.search(r"\n(---|\.\.\.)\s", rest)) else rest
    return not any(mark in words for mark in (": ", ":\t", ":\n", " #", "\t#", "\n#"))


def _refuse_tabs(text: str, events: list[yaml.Event]) -> None:
    """A tab may not indent a key or a list's dash, nor the line after a value without quotes."""
    spans = [(event, _index(event.start_mark), _index(event.end_mark)) for event in events]
    for match in re.finditer(r"^( *)\t[ \t]*", text[: spans[-1][2] + 1] if spans else "", re.MULTILINE):
        before = [event for event, start, _ in spans if start < match.start()]
        if _in_brackets(before):
            continue
        previous = before[-1] if before else None
        is_scalar = isinstance(previous, yaml.ScalarEvent)
        style = getattr(previous, "style", None) or ""
        previous_end = _index(previous.end_mark) if previous else 0
        if is_scalar and style in ("'", '"') and previous_end > match.start():
            continue
        follows_value = is_scalar and style not in ("'", '"') and not text[previous_end : match.start()].strip()
        has_value = isinstance(previous, yaml.ScalarEvent) and previous.value != ""
        is_shallow = len(match[1]) <= _column(events[0])
        is_inside = is_scalar and previous_end > match.start()
        starts_entry = re.match(r"""-\s|(?:"[^"\n]*"|'[^'\n]*'|[^#\n\["'][^#\n]*?) *:\s""", text[match.end() :])
        if (follows_value and is_shallow and has_value) or (starts_entry and not is_inside):
            raise Refusal("header/tab", text.count("\n", 0, match.start()) + 1)


def _document(events: list[yaml.Event], file: str, text: str) -> Document:
    if not events or getattr(events[0], "value", None) == "":
        return Document({}, _line(events[0]) if events else 1)
    if not isinstance(events[0], yaml.MappingStartEvent):
        raise Refusal("header/no-mapping", _line(events[0]))
    keys: dict[str, Key] = {}
    anchors: dict[str, str] = {}
    stream = iter(events[1:-1])
    for event in stream:
        if isinstance(event, yaml.CollectionStartEvent):
            raise Refusal("header/list", _line(event))
        printed = _printed(event, stream, anchors)
        name = event.value.translate(_UNDISGUISED) if isinstance(event, yaml.ScalarEvent) else printed
        keys[name] = Key(_printed(next(stream), stream, anchors), file, _line(event))
    last = _index(events[-1].start_mark)
    return Document(keys, text.count("\n", 0, last) + 1 + bool(events[0].flow_style))


def _printed(event: yaml.Event, rest: Iterator[yaml.Event], anchors: dict[str, str], in_brackets: bool = False) -> str:
    """The node that begins with `event`, as yaml-cpp prints it, as far as that decides what is read from it."""
    if isinstance(event, yaml.AliasEvent):
        if event.anchor not in anchors:
            raise Refusal("header/alias", _line(event), alias=event.anchor)
        return anchors[event.anchor]
    tag = getattr(event, "tag", None)
    if isinstance(event, yaml.ScalarEvent):
        text = event.value.translate(_UNDISGUISED)
        if event.style not in ("'", '"') and _BAD_ESCAPE.search(text):
            raise Refusal("header/nul", _line(event))
        if in_brackets and not event.style and "?" in text:
            raise Refusal("header/question-mark", _line(event))
        if text in _NULLS and not event.style and not tag:
            text = "~"
        elif _NEEDS_QUOTES.search(text) or (in_brackets and re.search(r"[,?\[\]{}]", text)):
            text = f'"{text}"'
    else:
        parts: list[str] = []
        first_place: dict[str, int] = {}
        in_brackets = in_brackets or bool(getattr(event, "flow_style", False))
        while not isinstance(inner := next(rest), yaml.CollectionEndEvent):
            part = _printed(inner, rest, anchors, in_brackets)
            if name := getattr(inner, "anchor", None):  # what stands twice is printed with an anchor and an alias
                if (first := first_place.setdefault(name, len(parts))) < len(parts):
                    parts[first], part = f"&1 {parts[first].removeprefix('&1 ')}", "*1"
                elif isinstance(inner, yaml.AliasEvent) and re.match(r"[\[{]|- ", part):
                    part = "[]"  # no number either way, and nested aliases cannot grow
            parts.append(part)
        if isinstance(event, yaml.MappingStartEvent):
            text = "{" + ", ".join(f"{key}: {value}" for key, value in zip(parts[::2], parts[1::2], strict=True)) + "}"
        elif in_brackets:
            text = f"[{', '.join(parts)}]"
        else:
            text = "\n".join(f"- {part}" for part in parts)
    if tag and tag != "!":
        text = f"!<{tag}> {text}"
    if anchor := getattr(event, "anchor", None):
        anchors[anchor] = text
    return text


def _index(mark: object) -> int:
    return int(getattr(mark, "index", 0))


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


def _column(event: yaml.Event) -> int:
    return event.start_mark.column if event.start_mark else 0
