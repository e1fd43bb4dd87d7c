"""Fills the template of a finding with its facts.

A template is a sentence, or a tuple of them with the most important first. Fields are written as for `str.format`,
with the further styles of `styles.py`. A part in square brackets is left out unless the finding has all of its fields.

Any finding may also have a `cause` (findings that are told before it), an `effect` (one that is told after its first
sentence), the checks that its fault `also` shows in, and the check that it stands `under`.
"""

import re
import string
from collections.abc import Mapping
from typing import Any

from lhagen.wording import assumptions, checks, formats, inputs, sets, sources, studies, verdicts
from lhagen.wording.styles import STYLES, members

TEMPLATES: dict[str, Any] = {**assumptions.TEMPLATES, **sources.TEMPLATES, **checks.TEMPLATES, **verdicts.TEMPLATES}
TEMPLATES |= inputs.TEMPLATES
TEMPLATES |= studies.TEMPLATES
TEMPLATES |= sets.TEMPLATES
TEMPLATES |= formats.TEMPLATES
_CLOSING = "[It also shows in: {also:commas}.]", "[This goes with the error '{under}'.]"


def sentences(finding: Any) -> list[str]:
    template, fields = TEMPLATES[finding.code], {"of_member": None, **vars(finding), **finding.facts}
    parts = [template] if isinstance(template, str) else template
    own = [sentence for part in (*parts, *_CLOSING) if (sentence := _filled(part, fields))]
    if len(finding.members) > 1 and fields.get("names_members"):
        own.append(f"(Shown for member {finding.member}, the worst of {members(finding.members)}.)")
    elif finding.members and fields.get("names_members") and finding.check != "members":
        own[0] += f" (Member {finding.member}.)"
    causes = [sentences(cause)[0] for cause in fields.get("cause") or ()]
    effect = sentences(fields["effect"]) if fields.get("effect") else []
    return [*causes, own[0], *effect[:1], *own[1:], *effect[1:]]


def _filled(template: str, fields: Mapping[str, Any]) -> str:
    def if_complete(optional: re.Match[str]) -> str:
        return optional[1] if all(_is_given(fields.get(name)) for name in re.findall(r"\{(\w+)", optional[1])) else ""

    return _Formatter().vformat(re.sub(r"\[(.*?)\]", if_complete, template), (), fields).strip()


def _is_given(value: Any) -> bool:
    """Zero is a value, but False and what is empty are not."""
    value = value.item() if hasattr(value, "item") else value  # numpy's scalars as Python's
    return value is not None and value is not False and value not in ("", (), [], {})


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec in ("first", "rest"):  # of the sentences of a finding
            return " ".join(sentences(value)[:1] if format_spec == "first" else sentences(value)[1:])
        return STYLES[format_spec](value) if format_spec in STYLES else format(value, format_spec)
