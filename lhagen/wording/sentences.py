"""Fills the template of a finding with its facts.

A template is a sentence, or a tuple of them with the most important first. Fields are written as for `str.format`,
with the further styles below. A part in square brackets is left out unless the finding has all of its fields. A field
that is itself a finding reads as its message.
"""

import re
import string
from collections.abc import Callable, Mapping
from typing import Any

from lhagen.errors import quoted, ranges
from lhagen.qcd.coupling.forms import LOOP_NAMES
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.wording import assumptions, checks, verdicts
from lhagen.wording.numbers import bound, counted, digits, listed, percent, short

TEMPLATES: dict[str, str | tuple[str, ...]] = assumptions.TEMPLATES | checks.TEMPLATES | verdicts.TEMPLATES
NEGLIGIBLE_SHARE = 1e-2
MOSTLY_FLOOR = 1.5  # a relative difference that is this many times the deviation needs a word of explanation


def sentences(finding: Any) -> list[str]:
    template, fields = TEMPLATES[finding.code], {**vars(finding), **finding.facts}
    filled = [_filled(part, fields) for part in ([template] if isinstance(template, str) else template)]
    result = [sentence for sentence in filled if sentence]
    if len(finding.members) > 1 and fields.get("names_members"):
        result[0] += f" (Shown for member {finding.member}, the worst of {_members(finding.members)}.)"
    elif finding.members and fields.get("names_members"):
        result[0] += f" (Member {finding.member}.)"
    return result


def _filled(template: str, fields: Mapping[str, Any]) -> str:
    def if_complete(optional: re.Match[str]) -> str:
        values = [fields.get(name) for name in re.findall(r"\{(\w+)", optional[1])]
        is_lacking = any(value is None or value is False or value in ("", (), [], {}) for value in map(_plain, values))
        return "" if is_lacking else optional[1]

    return _Formatter().vformat(re.sub(r"\[(.*?)\]", if_complete, template), (), fields).strip()


def _plain(value: Any) -> Any:
    """numpy's scalars as Python's."""
    return value.item() if hasattr(value, "item") else value


def _place(point: Any) -> str:
    """With digits enough to find the knot in the file, and to ask LHAPDF for it."""
    side = "just below " if point.is_lower_side else ""
    member = "" if point.member is None else f" in member {point.member}"
    return f"x = {digits(point.x, 4)}, {side}Q = {digits(point.q, 5)} GeV{member}"


def _difference(point: Any) -> str:
    """What a user finds who divides the two values."""
    parton, relative = name_of(point.flavour), point.relative
    if relative is None or relative < -1 or relative > 99:
        return f"x{parton} is {digits(point.value, 3)} against {digits(point.expected, 3)} at {_place(point)}"
    side = "high" if relative > 0 else "low"
    words = f"{parton} is {percent(relative)} {side}{' in magnitude' if point.expected < 0 else ''} at {_place(point)}"
    if abs(relative) <= MOSTLY_FLOOR * point.deviation:
        return words
    size = "negligible" if point.share < NEGLIGIBLE_SHARE else "small"
    return f"{words}, where it is {size} ({percent(point.share)} of all partons)"


def _members(numbers: Any) -> str:
    if len(ranges(numbers)) >= 40:
        return counted(len(numbers), "member")
    return f"member {ranges(numbers)}" if len(numbers) == 1 else f"members {ranges(numbers)}"


def settings(values: Mapping[str, object]) -> str:
    """Options or parameters, as in 'alphas = 0.116, order = nlo'."""
    return ", ".join(
        f"{key} = {value:.10g}" if isinstance(value, float) else f"{key} = {value}" for key, value in values.items()
    )


def _flavours(scheme: Any) -> str:
    return f"up to {scheme.heaviest} flavours" if scheme.thresholds else f"{scheme.heaviest} fixed flavours"


_STYLES: dict[str, Callable[[Any], str]] = {
    "if": lambda _: "",  # only makes the part in brackets depend on this field
    "short": short,
    "x": lambda value: digits(value, 4),
    "q": lambda value: digits(value, 5),
    "percent": percent,
    "bound": bound,
    "higher": lambda relative: f"{percent(relative)} {'higher' if relative > 0 else 'lower'}",
    "place": _place,
    "difference": _difference,
    "parton": name_of,
    "partons": lambda pids: ", ".join(map(name_of, pids)),
    "quark": lambda quark: HEAVY.get(abs(quark), name_of(quark)),
    "Quark": lambda quark: HEAVY[abs(quark)].capitalize(),
    "quarks": lambda quarks: listed(HEAVY[quark] for quark in quarks),
    "order": str.upper,
    "loops": LOOP_NAMES.__getitem__,
    "flavours": _flavours,
    "members": _members,
    "ranges": ranges,
    "flag": lambda key: "--" + key.replace("_", "-"),
    "settings": settings,
    "quoted": quoted,
    "and": lambda items: listed(_Formatter().format_field(item, "") for item in items),
    "commas": lambda items: ", ".join(_Formatter().format_field(item, "") for item in items),
    "each": lambda findings: " ".join(finding.message for finding in findings),
    "first": lambda finding: sentences(finding)[0],
    "rest": lambda finding: " ".join(sentences(finding)[1:]),
}


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec in _STYLES:
            return _STYLES[format_spec](value)
        return str(value.message) if hasattr(value, "facts") else format(value, format_spec)
