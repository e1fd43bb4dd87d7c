"""Takes a command line as people type it, and gives it as argparse wants it."""

import argparse
import os
import re
from collections.abc import Callable, Sequence

from lhagen.findings import warn
from lhagen.parsing.values import in_gev


def _are_numbers(word: str) -> bool:
    return all(in_gev(part) is not None for part in word.split(",") if part)


def _are_members(word: str) -> bool:
    return re.fullmatch(r"(,?\d{1,4}((-|–|:|\.\.)\d{1,4})?)*,?", word) is not None


def _are_partons(word: str) -> bool:
    from lhagen.pdfs.combinations import is_combination

    return all(is_combination(part) for part in word.split(",") if part)


def _are_channels(word: str) -> bool:
    from lhagen.pdfs.channels import is_channel

    return all(is_channel(part) for part in word.split(",") if part)


def _are_functions(word: str) -> bool:
    return all(re.fullmatch(r"x?f_?[123l]", part.strip()) for part in word.lower().split(",") if part)


def _are_variations(word: str) -> bool:
    return all(re.fullmatch(r"scale|n3lo|\w+=.*", part.strip()) for part in word.lower().split(",") if part)


# Flags that take several values, each with the test for a further word that belongs to it.
_LISTS = {
    "--x": _are_numbers,
    "--q": _are_numbers,
    "--mass": _are_numbers,
    "--sqrt-s": _are_numbers,
    "--members": _are_members,
    "--flavours": _are_partons,
    "--luminosity": _are_channels,
    "--structure-functions": _are_functions,
    "--vary": _are_variations,
}
_PAIRS = dict.fromkeys(("--range", "--x-range", "--q-range", "--y-range", "--ratio-range"), _are_numbers)
_SPELLINGS = {
    "--flavors": "--flavours",
    "--flavor": "--flavours",
    "--flavour": "--flavours",
    "--member": "--members",
    "--masses": "--mass",
    "--luminosities": "--luminosity",
    "--structure-function": "--structure-functions",
    "--ymax": "--y-max",
    "--sqrts": "--sqrt-s",
}
_UNITS = ("mev", "gev", "tev")


def normalised(arguments: Sequence[str]) -> list[str]:
    """Each list as one `--flag=a,b`, whether it was typed with commas, with spaces or by repeating the flag."""
    words = list(arguments)
    result: list[str] = []
    lists: dict[str, int] = {}  # where in the result each list is
    while words:
        if words[0] == "--":
            return result + words
        word = words.pop(0)
        if not (match := re.fullmatch(r"(?:--|[—–−]-?)([A-Za-z][\w-]*)(?:=(.*))?", word, re.DOTALL)):
            result.append(word)
            continue
        flag = "--" + match[1].replace("_", "-")
        flag, value = _SPELLINGS.get(flag, flag), match[2]
        belongs = (_LISTS | _PAIRS).get(flag)
        if value is None and words and (belongs or _has_unit(words)) and not words[0].startswith("--"):
            value = _next_value(words) if not words[0].startswith("-") or (belongs and belongs(words[0])) else None
        if value is not None and belongs:
            value = _with_further(value, words, belongs, 2 if flag in _PAIRS else None)
        if value is not None and flag in lists:
            result[lists[flag]] += "," + value
            continue
        if value is not None and flag in _LISTS:
            lists[flag] = len(result)
        result.append(flag if value is None else f"{flag}={value}")
    return result


def _has_unit(words: list[str]) -> bool:
    return len(words) > 1 and words[1].lower() in _UNITS and in_gev(words[0] + words[1]) is not None


def _next_value(words: list[str]) -> str:
    return words.pop(0) + words.pop(0) if _has_unit(words) else words.pop(0)


def _with_further(value: str, words: list[str], belongs: Callable[[str], bool], most: int | None) -> str:
    """A word that names a file is a source, whatever it looks like."""
    parts = [part for part in value.split(",") if part.strip()]
    while words and words[0] and not words[0].startswith("--") and len(parts) != most:
        if os.path.exists(words[0]) or not belongs(words[0]):
            break
        parts += [part for part in _next_value(words).split(",") if part]
    return ",".join(parts)


class StoreOnce(argparse.Action):
    """The last value of a repeated flag counts, as is usual, but not in silence."""

    def __call__(self, _: object, namespace: argparse.Namespace, value: object, flag: str | None = None) -> None:
        earlier = getattr(namespace, self.dest, None)
        if flag and earlier is not self.default and earlier != value:
            warn("assumption/repeated-flag", flag=flag, used=value, earlier=earlier)
        setattr(namespace, self.dest, value)
