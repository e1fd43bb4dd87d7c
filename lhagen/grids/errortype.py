"""What a set's ErrorType says about its members, and the uncertainty that they give.

The grammar is LHAPDF's (its file CONFIGFLAGS). A core type is followed by groups, each after a +. A group is one term,
or several joined by *. A term names a varied parameter and has two members, or one if it begins with # or $.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.findings import ERROR, Finding
from lhagen.grids.metadata import Metadata

CORES = ("replicas", "hessian", "symmhessian")
ONE_SIGMA = 100 * math.erf(1 / math.sqrt(2))  # per cent


def sigmas(confidence: float) -> float:
    """The half-width, in standard deviations, of the Gaussian interval that holds `confidence` per cent."""
    return NormalDist().inv_cdf(0.5 + confidence / 200)


@dataclass(frozen=True)
class Uncertainty:
    """A quantity's central value, its errors upward and downward (neither is negative), and their mean.

    Each is a float, or an array of the quantity's shape. `errparts` are LHAPDF's: the errors upward and downward of the
    core, and then of each group of variations, which are not rescaled.
    """

    central: Any
    errplus: Any
    errminus: Any
    errsymm: Any
    errparts: Sequence[tuple[Any, Any]] = field(default=(), repr=False, compare=False)

    def as_floats(self) -> "Uncertainty":
        parts = [(float(up), float(down)) for up, down in self.errparts]
        return Uncertainty(float(self.central), float(self.errplus), float(self.errminus), float(self.errsymm), parts)


@dataclass(frozen=True)
class ErrorTerm:
    """A varied parameter: its `name` with any prefix, which of the variations it belongs to, and its members."""

    name: str
    group: int
    members: range


@dataclass(frozen=True)
class ErrorType:
    """Member 0, then the members of the `core`, then those of the `variations`, which are groups such as 'as*$mb'."""

    core: str
    variations: tuple[str, ...] = ()
    confidence: float | None = None  # per cent

    @classmethod
    def of(cls, metadata: Metadata) -> "ErrorType | None":
        """None if the set states no type that LHAPDF knows."""
        core, *variations = _groups(metadata.word("ErrorType") or "")
        if core not in CORES:
            return None
        level = metadata.number("ErrorConfLevel")
        return cls(core, tuple(variations), level if level is not None and 0 < level < 100 else None)

    @classmethod
    def parse(cls, text: str, confidence: float | None = None) -> "ErrorType":
        """The type that a user asks for."""
        core, *variations = _groups(text)
        if core not in CORES:
            raise LhagenError(
                f"The error type {quoted(text)} must begin with replicas, hessian or symmhessian."
                + suggestion(core, CORES)
            )
        for name in (name for group in variations for name in group.split("*")):
            if not re.fullmatch(r"[#$]?[a-z_][a-z0-9_]*", name):
                raise LhagenError(
                    f"In the error type {quoted(text)}, {quoted(name)} is not a name such as as, #fit or $mc."
                )
        return cls(core, tuple(variations), confidence)

    def __str__(self) -> str:
        return "+".join([self.core, *self.variations])

    @property
    def variation_size(self) -> int:
        """How many members follow the core."""
        return sum(_size(name) for group in self.variations for name in group.split("*"))

    @property
    def stated_confidence(self) -> float:
        """The level that the members stand for. The spread of replicas is one sigma, whatever the set says."""
        return ONE_SIGMA if self.core == "replicas" else self.confidence or ONE_SIGMA

    def core_size(self, members: int) -> int:
        return members - 1 - self.variation_size

    def terms(self, members: int) -> list[ErrorTerm]:
        terms, first = [], members - self.variation_size
        for index, group in enumerate(self.variations):
            for name in group.split("*"):
                terms.append(ErrorTerm(name, index, range(first, first + _size(name))))
                first += _size(name)
        return terms

    def groups(self, members: int) -> list[list[ErrorTerm]]:
        """The terms of each of the `variations`."""
        terms = self.terms(members)
        return [[term for term in terms if term.group == group] for group in range(len(self.variations))]

    def fits(self, members: int) -> bool:
        size = self.core_size(members)
        return size >= 0 and not (self.core == "hessian" and size % 2)

    def misfit(self, members: int) -> Finding | None:
        """The fault, if so many members cannot be of this type."""
        return (
            None
            if self.fits(members)
            else Finding.of("error-type/misfit", ERROR, errors=self, count=members, terms=self.terms(members))
        )

    def member_type(self, member: int, members: int) -> str:
        """The PdfType that LHAPDF expects of a member."""
        if not 0 < member <= self.core_size(members):
            return "central"
        return "replica" if self.core == "replicas" else "error"

    def of_subset(self, chosen: Sequence[int], members: int) -> "ErrorType | None":
        """The type that is true of some members, renumbered in this order; None if there is none."""
        chosen = list(chosen)
        if chosen == list(range(members)):
            return self
        kept: list[list[str]] = [[] for _ in self.variations]
        for term in reversed(self.terms(members)):
            if chosen[-len(term.members) :] == list(term.members):
                del chosen[-len(term.members) :]
                kept[term.group].insert(0, term.name)
        core = chosen[1:]
        if chosen[:1] != [0] or any(member > self.core_size(members) for member in core):
            return None
        if self.core == "hessian" and (any(m % 2 == 0 for m in core[::2]) or [m + 1 for m in core[::2]] != core[1::2]):
            return None
        return ErrorType(self.core, tuple("*".join(names) for names in kept if names), self.confidence)

    def rescaling(self, confidence: float) -> float:
        """The factor from the members' own level to another."""
        return sigmas(confidence) / sigmas(self.stated_confidence)

    def uncertainty(self, values: RealArray, confidence: float = ONE_SIGMA, alternative: bool = False) -> Uncertainty:
        """Of values[member, …], as LHAPDF gives it. The variations are rescaled to `confidence` along with the core.

        The `alternative` for replicas is their median and percentiles. For eigenvectors it only stops their rescaling.
        """
        core, scale = values[1 : self.core_size(len(values)) + 1], self.rescaling(confidence)
        if alternative and self.core == "replicas" and len(core):
            centre, up, down = _percentiles(core, confidence)
        else:
            centre, up_squared, down_squared = self._core_errors(values[0], core)
            factor = 1 if alternative else scale
            up, down = factor * np.sqrt(up_squared), factor * np.sqrt(down_squared)
        parts = [(up, down), *(envelope(values, centre, terms) for terms in self.groups(len(values)))]
        for above, below in parts[1:]:
            up, down = np.hypot(up, scale * above), np.hypot(down, scale * below)
        return Uncertainty(centre, up, down, (up + down) / 2, parts)

    def correlation(self, a: RealArray, b: RealArray) -> RealArray:
        """Of two quantities [member, …] over the core, as LHAPDF gives it. NaN where either has no error."""
        size = self.core_size(len(a))
        first, second = (self._core_shifts(values[0], values[1 : size + 1]) for values in (a, b))
        norm = np.sqrt((first**2).sum(axis=0) * (second**2).sum(axis=0))
        return np.asarray((first * second).sum(axis=0) / np.where(norm > 0, norm, np.nan))

    def band(self, values: RealArray, confidence: float = ONE_SIGMA) -> tuple[RealArray, RealArray, RealArray]:
        """The centre, and the errors below and above it."""
        result = self.uncertainty(values, confidence)
        return result.central, result.errminus, result.errplus

    def _core_shifts(self, central: RealArray, core: RealArray) -> RealArray:
        """How far each replica or eigenvector moves a quantity, up to a common factor."""
        if self.core == "hessian":
            return core[::2] - core[1::2]
        return core - (core.mean(axis=0) if self.core == "replicas" else central)

    def _core_errors(self, central: RealArray, core: RealArray) -> tuple[RealArray, RealArray, RealArray]:
        """The centre, and the squared errors above and below it (arXiv:1106.5788, as LHAPDF cites it)."""
        size = len(core)
        if self.core == "replicas" and size:
            # From the first two moments, summed in order, so that even the rounding is LHAPDF's.
            mean, mean_square = np.cumsum(core, axis=0)[-1] / size, np.cumsum(core**2, axis=0)[-1] / size
            variance = np.maximum(mean_square - mean * mean, 0) * (size / (size - 1) if size > 1 else 0)
            return mean, variance, variance
        if self.core == "hessian":
            pairs = (core - central).reshape(size // 2, 2, *np.shape(central))
            up, down = pairs.max(axis=1, initial=0), pairs.min(axis=1, initial=0)
            return central, (up**2).sum(axis=0), (down**2).sum(axis=0)
        squares = ((core - central) ** 2).sum(axis=0)
        return central, squares, squares


def envelope(values: RealArray, centre: RealArray, terms: Sequence[ErrorTerm]) -> tuple[RealArray, RealArray]:
    """How far above and below the centre the members of some terms reach, of values[member, …]."""
    shifts = [np.zeros_like(centre)]
    for term in terms:
        signs = (1, -1) if term.name.startswith("$") else (1,)
        shifts += [sign * (values[member] - centre) for member in term.members for sign in signs]
    return np.max(shifts, axis=0), np.abs(np.min(shifts, axis=0))


def _percentiles(replicas: RealArray, confidence: float) -> tuple[RealArray, RealArray, RealArray]:
    """The median, and the distances up and down to the ends of the central interval."""
    low, median, high = np.percentile(replicas, [50 - confidence / 2, 50, 50 + confidence / 2], axis=0)
    return median, high - median, median - low


def _size(term: str) -> int:
    return 1 if term.startswith(("#", "$")) else 2


def _groups(text: str) -> list[str]:
    """The core and the variations. Empty parts count for nothing, as in LHAPDF."""
    groups = ("*".join(filter(None, map(str.strip, group.split("*")))) for group in text.lower().split("+"))
    return [group for group in groups if group] or [""]
