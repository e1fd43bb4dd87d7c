"""What the names in a table's header stand for."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.findings import warn
from lhagen.qcd.flavours import NAMES, PIDS, name_of

_QUARKS = ("down", "up", "strange", "charm", "bottom", "top")
_IDS = (*PIDS, 22, 11, -11, 13, -13, 15, -15)
_PARTONS = {
    **{str(pid): pid for pid in _IDS},
    "0": 21,
    "g": 21,
    "gl": 21,
    "glu": 21,
    "gluon": 21,
    "photon": 22,
    "gamma": 22,
    "γ": 22,
    **{name: pid for pid, quark in enumerate(_QUARKS, 1) for name in (quark, quark[0], f"+{pid}")},
    **{
        form.format(name): -pid
        for pid, quark in enumerate(_QUARKS, 1)
        for name in (quark, quark[0])
        for form in ("{}bar", "{}b", "bar{}", "anti{}", "{}~", "{}\u0304", "{}\u0305")
    },
}
_ENDINGS = {"v": -1, "val": -1, "valence": -1, "-": -1, "−": -1, "minus": -1, "+": 1, "plus": 1}
# What a name stands for: a parton, and how much of its antiparticle is added.
_MEANINGS = {name: (pid, 0) for name, pid in _PARTONS.items()} | {
    NAMES[pid] + ending: (pid, sign) for pid in range(1, 7) for ending, sign in _ENDINGS.items()
}
_SYMBOLS = ("", "d", "δ", "delta", "h1")  # before every parton of a table, as in zDu, xΔu and xh1u
_OTHERS = {
    **dict.fromkeys(("x", "z", "xbj"), "x"),
    **dict.fromkeys(("member", "mem", "imem", "replica", "rep"), "member"),
    **dict.fromkeys(("q", "q0"), "q"),
    **dict.fromkeys(("q2", "q02"), "q2"),
}


@dataclass(frozen=True)
class Parton:
    """A column. It is `times_x` if its name says so, like xg; it holds q + `with_anti` q̄."""

    column: int
    pid: int
    times_x: bool
    with_anti: int = 0


@dataclass(frozen=True)
class Header:
    """`others` gives the columns of x, and of member and q or q2 if there are any.

    `suggests_other_kind` if the names are those of helicity, transversity or fragmentation.
    """

    names: tuple[str, ...]
    partons: tuple[Parton, ...]
    others: dict[str, int]
    suggests_other_kind: bool

    @property
    def pids(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys([*PIDS, *(parton.pid for parton in self.partons)]))

    def to_flavours(self, pids: Sequence[int]) -> RealArray:
        """The matrix [parton column, pid]. A column of q ± q̄ is used only where it stands for one that is absent."""
        unit = np.eye(len(self.partons))
        given = {(parton.pid, parton.with_anti): unit[row] for row, parton in enumerate(self.partons)}
        weights = {pid: column for (pid, with_anti), column in given.items() if not with_anti}
        for quark in {pid for pid, with_anti in given if with_anti}:
            minus, plus = given.get((quark, -1)), given.get((quark, 1))
            sign, mixed = (1, given[quark, 1]) if minus is None else (-1, minus)
            if quark in weights:
                weights.setdefault(-quark, sign * (mixed - weights[quark]))
            elif -quark in weights:
                weights[quark] = mixed - sign * weights[-quark]
            elif plus is None:
                weights[quark] = mixed
            else:
                difference = 0 if minus is None else minus
                weights[quark], weights[-quark] = (plus + difference) / 2, (plus - difference) / 2
        return np.array([weights.get(pid, 0 * unit[0]) for pid in pids]).T


def without_arguments(line: str) -> str:
    """A header without what stands in brackets after its names, as in xg(x, Q0) or Q [GeV]; xf(21) becomes xf21."""
    line = re.sub(r"(?i)(?<=f)\( *([+-]?\d+|[a-z]{2,}|[gudscbt]) *\)", r"\1", line)
    return re.sub(r"(?i) ?\((?: *[xz] *(?:[,;][^()]*)?|GeV[^()]*)\)| ?\[GeV[^\]]*\]", "", line)


def _plain(name: str) -> str:
    """A name without case, spaces and the marks of TeX and of products."""
    name = unicodedata.normalize("NFKD", name).lower()
    name = re.sub(r"(?<=[a-z])-(?=[a-z])|\\cdot", "", name)
    return re.sub(r"[\s_*·×$\\{}^]", "", name).replace("overline", "bar")


def _parton(column: int, name: str, symbol: str) -> Parton | None:
    name = _plain(name)
    for factor, letter in product(("", "x", "z"), (symbol,) if symbol else ("", "f")):
        if name.startswith(factor + letter) and (meaning := _MEANINGS.get(name.removeprefix(factor + letter))):
            return Parton(column, meaning[0], bool(factor), meaning[1])
    return None


def _count(names: Sequence[str], symbol: str) -> int:
    return sum(_parton(0, name, symbol) is not None for name in names)


def understood(names: Sequence[str]) -> int:
    """How many of these names are partons; none unless x is among them."""
    has_x = any(_OTHERS.get(_plain(name)) == "x" for name in names)
    return max(_count(names, symbol) for symbol in _SYMBOLS) if has_x else 0


def header(names: Sequence[str], place: str) -> Header:
    if len(names) > limits.COLUMNS:
        raise LhagenError(f"{place} has more columns than lhagen's limit of {limits.COLUMNS}.")
    # One symbol for the whole header: zDb is bottom beside zDg, and xdb is anti-down beside xg.
    symbol = max(_SYMBOLS, key=lambda other: _count(names, other))
    partons, others = [], {}
    seen: dict[object, str] = {}
    for column, name in enumerate(names):
        meaning: object
        if other := _OTHERS.get(_plain(name)):
            meaning, others[other] = other.removesuffix("2"), column
        elif parton := _parton(column, name, symbol):
            meaning = parton.pid, parton.with_anti
            partons.append(parton)
        else:
            if name:  # pandas leaves the column of its index unnamed
                hint = suggestion(_plain(name).removeprefix("x"), map(name_of, (*PIDS, 22)))
                warn("assumption/unknown-column", place=place, name=name, hint=hint)
            continue
        if meaning in seen:
            raise LhagenError(
                f"{place}: the columns {quoted(seen[meaning])} and {quoted(name)} are the same. Remove one."
            )
        seen[meaning] = name
    result = Header(tuple(names), tuple(partons), others, bool(symbol) or _plain(names[others["x"]]) == "z")
    _tell_of_absent(result, place)
    return result


def _tell_of_absent(result: Header, place: str) -> None:
    filled = {pid for pid, weights in zip(PIDS, result.to_flavours(PIDS).T, strict=True) if weights.any()}
    if lacking := [pid for pid in PIDS if pid not in filled and -pid in filled]:
        warn("assumption/lacking-columns", place=place, pids=lacking)
    quarks = Counter(abs(parton.pid) for parton in result.partons)
    for parton in result.partons:
        if parton.with_anti == 1 and quarks[parton.pid] == 1:
            name = result.names[parton.column]
            warn("assumption/shared-column", place=place, name=name, flavour=parton.pid, anti=-parton.pid)
