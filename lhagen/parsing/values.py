"""What a user may type as an option's value. Each converter raises a ValueError that says what it expects."""

import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from lhagen import limits
from lhagen.errors import LhagenError
from lhagen.findings import warn
from lhagen.grids.text import number

ORDERS = ("lo", "nlo", "nnlo", "n3lo")
_DASHES = dict.fromkeys(map(ord, "−–"), "-")
_WITH_UNIT = re.compile(r"(.*?[\d.)])\s*\*?\s*([mgt]ev)", re.IGNORECASE)
_IN_GEV = {"mev": 1e-3, "gev": 1.0, "tev": 1e3}
_NUCLEI = {(1, 1): "proton", (1, 0): "neutron", (2, 1): "deuteron"}
_PARTICLES = {"p": "proton", "n": "neutron", "pbar": "antiproton", "d": "deuteron", "deuterium": "deuteron"}


class ZMass(float):
    """A scale that was typed as MZ. Where a source states its own M_Z, that may take this number's place."""


Z_MASS = ZMass(91.1876)


def arithmetic(text: str) -> float | None:
    """The finite number that a text spells or works out to: 1e-3, 1/128, sqrt(2)."""
    text = text.translate(_DASHES)
    if (value := number(text)) is not None:
        return value
    from lhagen.parsing.formula import Formula

    try:
        value = float(Formula(text, (), "")({}))
    except LhagenError:
        return None
    return value if math.isfinite(value) else None


def in_gev(text: str) -> float | None:
    """A scale in GeV: arithmetic with or without a unit, or MZ."""
    if text.strip().lower().replace("_", "") == "mz":
        return Z_MASS
    if match := _WITH_UNIT.fullmatch(text.strip()):
        value = arithmetic(match[1])
        return None if value is None else float(f"{value * _IN_GEV[match[2].lower()]:.15g}")
    return arithmetic(text)


def real(low: float, high: float, read: Callable[[str], float | None] = arithmetic) -> Callable[[Any], float]:
    def convert(value: Any) -> float:
        given = read(value) if isinstance(value, str) else value
        if isinstance(given, bool) or not isinstance(given, numbers.Real) or not low <= float(given) <= high:
            raise ValueError(f"a number from {low:g} to {high:g}{_without_uncertainty(value)}")
        return Z_MASS if given is Z_MASS else float(given)

    return convert


def _without_uncertainty(value: Any) -> str:
    from lhagen.parsing.formula import states_uncertainty

    match = _WITH_UNIT.fullmatch(text := str(value).strip())
    return ", without its uncertainty" if states_uncertainty(match[1] if match else text) else ""


def whole(low: int, high: int, word: str | None = None) -> Callable[[Any], int | str]:
    def convert(value: Any) -> int | str:
        if word and isinstance(value, str) and value.lower() == word:
            return word
        try:
            # No arithmetic: 3-5 is not a way to write -2.
            given = real(low, high, lambda text: number(text.translate(_DASHES)))(value)
        except ValueError:
            given = math.nan
        if not given.is_integer():
            raise ValueError(f"a whole number from {low} to the limit of {high}" + (f", or '{word}'" if word else ""))
        return int(given)

    return convert


def percent(value: Any) -> float:
    try:
        return real(1, 99.99999999)(value.strip().removesuffix("%") if isinstance(value, str) else value)
    except ValueError:
        raise ValueError("a percentage from 1 to below 100, such as 68.27 or 90") from None


def choice(*words: str, also: Mapping[str, str] | None = None) -> Callable[[Any], str]:
    """One of `words`; `also` holds other spellings of them."""

    def convert(value: Any) -> str:
        word = value.strip().lower() if isinstance(value, str) else ""
        word = (also or {}).get(word, word)
        if word not in words:
            raise ValueError(", ".join(words[:-1]) + " or " + words[-1])
        return word

    return convert


def order(value: Any) -> str:
    """A name, or a number as in LHAPDF's OrderQCD."""
    if (digit := str(value).strip()) in ("0", "1", "2", "3"):
        name = ORDERS[int(digit)]
        if name != "lo":  # other programs count loops
            warn("assumption/order-as-number", digit=digit, order=name)
        return name
    return choice(*ORDERS, also={"n2lo": "nnlo", "nnnlo": "n3lo", "an3lo": "n3lo"})(value)


def switch(value: Any) -> bool:
    word = str(value).lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError("true or false")
    return word in ("true", "yes", "on", "1")


def plain(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not str(value).strip():
        raise ValueError("some text")
    return str(value)


def path(value: Any) -> str:
    if "\0" in plain(value):
        raise ValueError("a path")
    return str(value)


def items(value: Any) -> list[Any]:
    """The parts of a list, or of a text with commas."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return str(value).strip().strip("[]").strip(", ").split(",")


def interval(end: Callable[[Any], float]) -> Callable[[Any], tuple[float, float]]:
    def convert(value: Any) -> tuple[float, float]:
        try:
            ends = [float(end(part)) for part in items(value.replace(":", ",") if isinstance(value, str) else value)]
        except ValueError as expected:
            raise ValueError(f"LOW,HIGH, each {expected}") from None
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise ValueError("two numbers LOW,HIGH, the lower one first")
        return ends[0], ends[1]

    return convert


def target(value: Any) -> str:
    """proton, neutron, antiproton, deuteron, or 'A,Z' for any other nucleus."""
    word = str(value).strip().lower().replace("-", "")
    word = _PARTICLES.get(word, word)
    if word in ("antiproton", *_NUCLEI.values()):
        return word
    try:
        nucleons, protons = (int(whole(0, 999)(part)) for part in items(value))
    except ValueError:
        nucleons = protons = 0
    if nucleons < max(protons, 1):
        raise ValueError("proton, neutron, antiproton, deuteron, or A,Z (nucleons, then protons) such as 208,82")
    return _NUCLEI.get((nucleons, protons), f"{nucleons},{protons}")


def particle(value: Any) -> int:
    try:
        pid = int(whole(-(2**31) + 1, 2**31 - 1)(value))
    except ValueError:
        pid = 0
    if not pid:
        raise ValueError("a PDG id, such as 2212 for the proton or -211 for pi-")
    return pid


def member_list(value: Any) -> tuple[int, ...] | str:
    if isinstance(value, str) and value.strip().lower() == "all":
        return "all"
    members: list[int] = []
    for part in items(value):
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:(-|:|\.\.)\s*(\d{1,9})\s*)?", str(part).translate(_DASHES))
        first, last = (int(match[1]), int(match[3] or match[1])) if match else (1, 0)
        if not first <= last < limits.MEMBERS or len(members) >= limits.MEMBERS:
            raise ValueError(f"a list like 0,3,5-9, of members below the limit of {limits.MEMBERS}")
        if match and match[2] == ":":  # Python would leave the last one out
            warn("assumption/members-with-colon", first=first, last=last)
        members += range(first, last + 1)
    if not members or len(set(members)) < len(members):
        raise ValueError("a list like 0,3,5-9, with no member twice")
    return tuple(members)
