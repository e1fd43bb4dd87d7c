"""The options, defined once for flags, run cards and Python's keywords. Imports nothing heavy: --help reads it."""

import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from lhagen import limits
from lhagen.errors import LhagenError, quoted, suggestion, warn
from lhagen.grids.text import number

THEORY, OUTPUT, RUN, CHECK = "theory", "output", "running", "checking"


def real(low: float, high: float) -> Callable[[Any], float]:
    def convert(value: Any) -> float:
        given = number(value) if isinstance(value, str) else value
        if isinstance(given, bool) or not isinstance(given, numbers.Real) or not low <= float(given) <= high:
            raise ValueError(f"a number from {low:g} to {high:g}")
        return float(given)

    return convert


def whole(low: int, high: int, word: str | None = None) -> Callable[[Any], int | str]:
    def convert(value: Any) -> int | str:
        if word and isinstance(value, str) and value.lower() == word:
            return word
        try:
            given = real(low, high)(value)
        except ValueError:
            given = math.nan
        if not given.is_integer():
            raise ValueError(f"a whole number from {low} to the limit of {high}" + (f", or '{word}'" if word else ""))
        return int(given)

    return convert


def choice(*words: str) -> Callable[[Any], str]:
    def convert(value: Any) -> str:
        if not isinstance(value, str) or value.strip().lower() not in words:
            raise ValueError(", ".join(words[:-1]) + " or " + words[-1])
        return value.strip().lower()

    return convert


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


def member_list(value: Any) -> tuple[int, ...] | str:
    if isinstance(value, str) and value.strip().lower() == "all":
        return "all"
    parts = value if isinstance(value, Iterable) and not isinstance(value, str) else str(value).strip(", ").split(",")
    members: list[int] = []
    for part in parts:
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9})\s*)?", str(part))
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (1, 0)
        if not first <= last < limits.MEMBERS or len(members) >= limits.MEMBERS:
            raise ValueError(f"a list like 0,3,5-9, of members below the limit of {limits.MEMBERS}")
        members += range(first, last + 1)
    if not members or len(set(members)) < len(members):
        raise ValueError("a list like 0,3,5-9, with no member twice")
    return tuple(members)


SCALE = real(1e-3, limits.LARGEST_Q)
ORDER = choice("lo", "nlo", "nnlo")


def _option(group: str, convert: Callable[[Any], Any], metavar: str | None, text: str) -> Any:
    return field(default=None, metadata={"group": group, "convert": convert, "metavar": metavar, "help": text})


@dataclass(frozen=True)
class Options:
    """None is an option that was not given."""

    # fmt: off
    q0: float | None = _option(THEORY, SCALE, "Q", "scale of the starting slice in GeV (default: the lowest Q knot)")
    q0_side: str | None = _option(THEORY, choice("lower", "upper"), "lower|upper", "which side, if Q0 is a threshold")
    members: tuple[int, ...] | str | None = _option(THEORY, member_list, "0,3,5-9", "which members (default: all)")
    order: str | None = _option(THEORY, ORDER, "lo|nlo|nnlo", "order of the evolution")
    solution: str | None = _option(THEORY, choice("exact", "truncated"), "exact|truncated", "beyond LO; default: exact")
    alphas: float | None = _option(THEORY, real(1e-3, 5), "A", "run the coupling from this value")
    alphas_q: float | None = _option(THEORY, SCALE, "Q", "... at this scale (default: M_Z)")
    alphas_order: str | None = _option(THEORY, ORDER, "lo|nlo|nnlo", "... at this order (default: the evolution's)")
    mc: float | None = _option(THEORY, SCALE, "M", "charm pole mass and threshold")
    mb: float | None = _option(THEORY, SCALE, "M", "bottom pole mass and threshold")
    mt: float | None = _option(THEORY, SCALE, "M", "top pole mass and threshold")
    nf_max: int | None = _option(THEORY, whole(3, 6), "N", "the most active flavours")
    ffns: int | None = _option(THEORY, whole(3, 6), "N", "a fixed number of flavours")
    method: str | None = _option(THEORY, choice("fast", "paper"), "fast|paper", "the inversion (paper: LO, and slow)")
    paper_nodes: int | None = _option(THEORY, whole(4, 200), "2N", "the paper's nodes (default: 38; downward 64)")
    paper_points: int | None = _option(THEORY, whole(4, 400), "N", "its Chebyshev points (default: 50 for v up to 14)")
    paper_digits: int | None = _option(THEORY, whole(15, 1000), "N", "its working digits (default: 80)")
    assume_pdf: bool | None = _option(THEORY, switch, None, "accept a set that looks polarised or like fragmentation")

    output: str | None = _option(OUTPUT, path, "DIR/NAME", "write the set NAME into the folder DIR/NAME")
    x_min: float | None = _option(OUTPUT, real(limits.SMALLEST_X, 0.5), "X", "smallest x (default: the source's)")
    q_min: float | None = _option(OUTPUT, SCALE, "Q", "smallest Q (default: the source's)")
    q_max: float | None = _option(OUTPUT, SCALE, "Q", "largest Q (default: the source's)")
    x_knots: int | str | None = _option(OUTPUT, whole(4, limits.X_KNOTS, "source"), "N|source", "x knots")
    q_knots: int | str | None = _option(OUTPUT, whole(4, limits.Q_KNOTS, "source"), "N|source", "Q knots in all")
    accuracy: float | None = _option(OUTPUT, real(1e-16, 0.5), "EPS", "place knots so that LHAPDF interpolates to EPS")
    digits: int | None = _option(OUTPUT, whole(1, 17), "N", "significant digits (default: 9)")
    description: str | None = _option(OUTPUT, plain, "TEXT", "begin the set's description with this")
    authors: str | None = _option(OUTPUT, plain, "TEXT", "whom to credit (default: the source's authors)")
    reference: str | None = _option(OUTPUT, plain, "TEXT", "what to cite (default: the source's reference)")
    force: bool | None = _option(OUTPUT, switch, None, "replace an existing set")
    install: bool | None = _option(OUTPUT, switch, None, "write into LHAPDF's search path")

    jobs: int | None = _option(RUN, whole(1, 1024), "N", "worker threads (default: the cores, up to 8)")
    quiet: bool | None = _option(RUN, switch, None, "no progress bar")
    tolerance: float | None = _option(CHECK, real(1e-16, 1e6), "T", "largest deviation for x <= 0.5 (default: 1e-2)")
    # fmt: on

    @classmethod
    def of(cls, given: Mapping[str, Any], name: Callable[[str], str] = str) -> "Options":
        """Checked options from raw values. `name` says how a message should refer to a key."""
        values = {}
        for key, value in given.items():
            if key not in DEFINITIONS:
                raise LhagenError(f"{name(key)} is not an option.{suggestion(key, DEFINITIONS)}")
            try:
                values[key] = None if value is None else DEFINITIONS[key]["convert"](value)
            except ValueError as expected:
                raise LhagenError(f"{name(key)} must be {expected}, not {quoted(value)}.") from None
        for first, second in _RIVALS:
            if values.get(first) and values.get(second):
                raise LhagenError(f"{name(first)} and {name(second)} exclude each other. Give one of them.")
        return cls(**values)

    def given(self, *groups: str) -> dict[str, Any]:
        """The options that were given, from some groups or from all."""
        return {
            key: value
            for key, definition in DEFINITIONS.items()
            if (value := getattr(self, key)) is not None and (not groups or definition["group"] in groups)
        }

    def over(self, card: "Options") -> "Options":
        """These options laid over a card's."""
        mine = self.given()
        displaced: dict[str, Any] = {
            loser: None for pair in _RIVALS for winner, loser in (pair, pair[::-1]) if winner in mine
        }
        if self.alphas and card.alphas_q and not self.alphas_q:
            warn(f"--alphas is taken at the card's alphas_q, {card.alphas_q:g} GeV. Pass --alphas-q to change that.")
        return replace(card, **(displaced | mine))


DEFINITIONS = {option.name: option.metadata for option in fields(Options)}
_RIVALS = (("ffns", "nf_max"), ("accuracy", "x_knots"), ("accuracy", "q_knots"))


def flag(key: str) -> str:
    return "--" + key.replace("_", "-")
