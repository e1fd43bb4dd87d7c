"""Matrices over partons whose entries depend on s, held as a few constant patterns, each times one function."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.qcd.basis import Combination, Subspace, qcd_sectors


@dataclass(frozen=True)
class FlavourMatrix:
    """Σ_k patterns[k, to, from] functions[k, s]."""

    patterns: RealArray
    functions: ComplexArray

    @classmethod
    def of(cls, terms: Iterable[tuple[RealArray, ComplexArray | float]], s: ComplexArray) -> "FlavourMatrix":
        """From pairs of a pattern and its function."""
        patterns, functions = zip(*terms, strict=True)
        return cls(np.array(patterns), np.array([np.broadcast_to(entry, s.shape) for entry in functions], complex))

    def __add__(self, other: "FlavourMatrix") -> "FlavourMatrix":
        patterns = np.concatenate([self.patterns, other.patterns])
        return FlavourMatrix(patterns, np.concatenate([self.functions, other.functions]))

    def within(self, subspace: Subspace) -> ComplexArray:
        """The matrix [to, from, s] on a group or a sector."""
        return np.tensordot(subspace.restricted(self.patterns), self.functions, axes=(0, 0))


def pattern(to: Combination, source: Combination, pids: Sequence[int]) -> RealArray:
    """Each parton of `to` receives the combination `source`, times its own weight."""
    return np.outer([to.get(pid, 0) for pid in pids], [source.get(pid, 0) for pid in pids]).astype(float)


def diagonal(weights: dict[int, float], pids: Sequence[int]) -> RealArray:
    return np.diag([float(weights.get(pid, 0)) for pid in pids])


def among_equals(
    entries: Sequence[ComplexArray | float], nf: int, pids: tuple[int, ...], s: ComplexArray
) -> FlavourMatrix:
    """The matrix that treats nf quarks alike, from its entries qq, qg, gq, gg, plus, minus and valence."""
    return FlavourMatrix.of(zip(_qcd_patterns(nf, pids), entries, strict=True), s)


@cache
def _qcd_patterns(nf: int, pids: tuple[int, ...]) -> RealArray:
    sectors = [Subspace.of(copies, pids) for copies in qcd_sectors(nf)]
    return np.concatenate([sector.patterns.reshape(-1, len(pids), len(pids)) for sector in sectors])
