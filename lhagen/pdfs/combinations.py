"""Partons by name, and formulas in them such as dbar-ubar or d/u."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.parsing.formula import FUNCTIONS, Formula
from lhagen.qcd.flavours import NAMES

if TYPE_CHECKING:
    from lhagen.pdfs.distributions import Distributions

_LEPTONS = {"e": 11, "mu": 13, "tau": 15}
_QUARKS = {NAMES[pid]: pid for pid in range(1, 7)}
PARTONS = (
    {NAMES[pid]: pid for pid in (21, *range(1, 7), *range(-1, -7, -1))}
    | {"photon": 22}
    | _LEPTONS
    | {f"{name}bar": -pid for name, pid in _LEPTONS.items()}
)
SINGLET = "singlet"
_WEIGHTS: dict[str, dict[int, int]] = (
    {name: {pid: 1} for name, pid in PARTONS.items()}
    | {f"{name}v": {pid: 1, -pid: -1} for name, pid in _QUARKS.items()}
    | {"valence": {sign * pid: sign for pid in _QUARKS.values() for sign in (1, -1)}}
)
_WORDS = {"gluon": "g", "gamma": "photon", "sigma": SINGLET, "down": "d", "up": "u", "strange": "s", "charm": "c"}
_WORDS |= {"bottom": "b", "top": "t", "electron": "e", "positron": "ebar", "muon": "mu"}
_WORDS |= {f"{name}_v": f"{name}v" for name in _QUARKS}
_WHOLE = {str(pid): name for name, pid in PARTONS.items()} | {"0": "g"}  # spellings that cannot stand in a formula
_WHOLE |= {f"{name}-": name for name in _LEPTONS} | {f"{name}+": f"{name}bar" for name in _LEPTONS}
_WHOLE |= {f"{name}{sign}": f"{name}{sign}{name}bar" for name in _QUARKS for sign in "+-"}
NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


@dataclass(frozen=True)
class Combination:
    """A formula in the x f of partons. Its `text` has each name in its standard spelling."""

    text: str
    formula: Formula

    @classmethod
    def parse(cls, text: str) -> "Combination":
        spelled = _standard(text)
        known = [*_WEIGHTS, SINGLET]
        for word in NAME.findall(spelled):
            if word not in known and word not in FUNCTIONS:
                raise _not_a_parton(word)
        formula = Formula(spelled, known, "--flavours")
        if not formula.uses:
            raise _not_a_parton(text)
        return cls(spelled, formula)

    def __str__(self) -> str:
        return self.text

    @property
    def degree(self) -> int | None:
        """1 for a sum of partons, 0 for a ratio of sums, and None for anything else."""
        point = {name: np.array(math.sqrt(place + 2)) for place, name in enumerate(sorted(self.formula.uses))}
        value, doubled = self.formula(point), self.formula({name: 2 * xf for name, xf in point.items()})
        return next((degree for degree in (1, 0) if np.isclose(doubled, 2**degree * value)), None)

    def of(self, member: "Distributions", x: RealArray, q: RealArray) -> RealArray:
        """The values at points (x, Q); NaN where there is none, as for 0/0."""
        values: dict[str, RealArray] = {}
        for name in self.formula.uses:
            values[name] = np.asarray(member.singlet(x, q)) if name == SINGLET else _sum(_WEIGHTS[name], member, x, q)
        result = self.formula(values)
        return np.where(np.isfinite(result), result, np.nan)


def is_combination(text: str) -> bool:
    try:
        Combination.parse(text)
    except LhagenError:
        return False
    return True


def pid_of(parton: object) -> int:
    """The PDG id of a parton that is given by id or by name."""
    if isinstance(parton, int | np.integer):
        return int(parton) or 21
    name = _standard(str(parton))
    if name not in PARTONS:
        if is_combination(name):
            raise LhagenError(f"{quoted(parton)} is not a single parton. Ask for its parts, such as 'u' and 'ubar'.")
        raise _not_a_parton(str(parton))
    return PARTONS[name]


def _standard(text: str) -> str:
    text = text.strip().lower().replace("−", "-")
    return _WHOLE.get(text) or NAME.sub(lambda word: _WORDS.get(word[0], word[0]), text)


def _sum(weights: Mapping[int, int], member: "Distributions", x: RealArray, q: RealArray) -> RealArray:
    return np.sum([weight * np.asarray(member.xfxQ(pid, x, q)) for pid, weight in weights.items()], axis=0)


def _not_a_parton(word: str) -> LhagenError:
    hint = suggestion(word, [*_WEIGHTS, *_WORDS, SINGLET]) or f" Choose among {', '.join(PARTONS)}."
    return LhagenError(f"{quoted(word)} is not a parton.{hint}")
