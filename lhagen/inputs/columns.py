"""What the names in a table's header stand for."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, suggestion, warn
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
_VALENCE = {f"{NAMES[pid]}{ending}": pid for pid in (1, 2, 3) for ending in ("v", "val", "valence")}
_OTHERS = {
    **dict.fromkeys(("x", "z", "xbj"), "x"),
    **dict.fromkeys(("member", "mem", "imem", "replica", "rep"), "member"),
    **dict.fromkeys(("q", "q0"), "q"),
    **dict.fromkeys(("q2", "q02"), "q2"),
}


@dataclass(frozen=True)
class Parton:
    """A column. It is `times_x` if its name says so, like xg; a `valence` column holds q − q̄."""

    column: int
    pid: int
    times_x: bool
    valence: bool = False


@dataclass(frozen=True)
class Header:
    """`others` gives the columns of x, and of member and q or q2 if there are any."""

    names: tuple[str, ...]
    partons: tuple[Parton, ...]
    others: dict[str, int]

    @property
    def pids(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys([*PIDS, *(parton.pid for parton in self.partons)]))

    def to_flavours(self, pids: Sequence[int]) -> RealArray:
        """The matrix [parton column, pid]. A valence column is used only where it stands for one that is absent."""
        whole = {parton.pid: row for row, parton in enumerate(self.partons) if not parton.valence}
        unit = np.eye(len(self.partons))
        weights = {pid: unit[row] for pid, row in whole.items()}
        for row, parton in enumerate(self.partons):
            if parton.valence and parton.pid not in whole:
                weights[parton.pid] = unit[row] + weights.get(-parton.pid, 0)
            elif parton.valence and -parton.pid not in whole:
                weights[-parton.pid] = weights[parton.pid] - unit[row]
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


def _parton(column: int, name: str) -> Parton | None:
    name = _plain(name)
    for prefix in ("", "x", "z", "xf", "zd", "f"):
        rest, times_x = name.removeprefix(prefix), prefix[:1] in ("x", "z")
        if name.startswith(prefix) and (rest in _PARTONS or rest in _VALENCE):
            return Parton(column, _PARTONS.get(rest) or _VALENCE[rest], times_x, rest in _VALENCE)
    return None


def understood(names: Sequence[str]) -> int:
    """How many of these names are partons; none unless x is among them."""
    has_x = any(_OTHERS.get(_plain(name)) == "x" for name in names)
    return sum(_parton(0, name) is not None for name in names) if has_x else 0


def header(names: Sequence[str], place: str) -> Header:
    if len(names) > limits.COLUMNS:
        raise LhagenError(f"{place} has more columns than lhagen's limit of {limits.COLUMNS}.")
    partons, others = [], {}
    seen: dict[object, str] = {}
    for column, name in enumerate(names):
        meaning: object
        if other := _OTHERS.get(_plain(name)):
            meaning, others[other] = other.removesuffix("2"), column
        elif parton := _parton(column, name):
            meaning = parton.pid, parton.valence
            partons.append(parton)
        else:
            if name:  # pandas leaves the column of its index unnamed
                hint = suggestion(_plain(name).removeprefix("x"), map(name_of, (*PIDS, 22)))
                warn(f"{place}: the column {quoted(name)} is not a parton, and is left out.{hint}")
            continue
        if meaning in seen:
            raise LhagenError(
                f"{place}: the columns {quoted(seen[meaning])} and {quoted(name)} are the same. Remove one."
            )
        seen[meaning] = name
    result = Header(tuple(names), tuple(partons), others)
    filled = {pid for pid, weights in zip(PIDS, result.to_flavours(PIDS).T, strict=True) if weights.any()}
    if lacking := [name_of(pid) for pid in PIDS if pid not in filled and -pid in filled]:
        warn(f"{place}: there is no column for {', '.join(lacking)}. A parton without one is zero at Q0.")
    return result
