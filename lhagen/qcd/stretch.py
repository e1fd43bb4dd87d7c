"""One stretch between thresholds: solves each sector, and applies the result to the groups of combinations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.qcd.equation import Splitting, Strengths
from lhagen.qcd.solutions import exact, truncated
from lhagen.qcd.theory import Theory

Partons = list[ComplexArray]  # for each group of the theory's basis, transforms [combination, column, …, s]


@dataclass(frozen=True)
class Sector:
    """The splitting functions [term, to, from, s] of a sector, and its `patterns` [to, from, flavour, flavour]."""

    terms: ComplexArray
    patterns: RealArray


class Stretch:
    def __init__(self, theory: Theory, nf: int, s: ComplexArray) -> None:
        self.theory, self.nf = theory, nf
        self.splitting, self.strengths = Splitting(theory, nf, s), Strengths(theory, nf)

    def evolved(self, partons: Partons, t0: float, t: RealArray) -> Partons:
        """Partons at t0, evolved to each t = ln Q², which lead away from it. The axis of t comes before that of s."""
        entries = [entry for kernel in self.kernels(t0, t) for row in kernel for entry in row]
        result = []
        for before, patterns in zip(partons, self._patterns_in_groups, strict=True):
            shares = np.tensordot(patterns, before, axes=1)  # [entry, combination, column, s]
            after = np.repeat(shares[-1, :, :, None], len(t), axis=2)  # what is inactive is carried unchanged
            for entry, combination, column in zip(*np.nonzero((shares[:-1] != 0).any(axis=-1)), strict=True):
                after[combination, column] += entries[entry] * shares[entry, combination, column]
            result.append(after)
        return result

    def kernels(self, t0: float, t: RealArray) -> list[ComplexArray]:
        """For each of the `sectors`, its kernel [to, from, t, s]."""
        solution = truncated if self.theory.order and self.theory.solution == "truncated" else exact
        return solution.solve([sector.terms for sector in self.sectors], self.strengths, t0, t)

    def patterns(self) -> list[RealArray]:
        """For each of the `kernels`, how its entries act on the flavours."""
        return [sector.patterns for sector in self.sectors]

    @cached_property
    def sectors(self) -> list[Sector]:
        """Sectors with the same splitting functions, as the non-singlets have at LO, are joined.

        That saves time, and leaves exact zeros where their difference would act.
        """
        subspaces = self.theory.basis.sectors(self.nf)
        sectors: list[Sector] = []
        for subspace, terms in zip(subspaces, self.splitting.in_sectors(subspaces), strict=True):
            twin = next((at for at, other in enumerate(sectors) if _same(other.terms, terms)), None)
            if twin is None:
                sectors.append(Sector(terms, subspace.patterns))
            else:
                sectors[twin] = Sector(sectors[twin].terms, sectors[twin].patterns + subspace.patterns)
        return sectors

    @cached_property
    def _patterns_in_groups(self) -> list[RealArray]:
        """For each group, what every entry of the `kernels` multiplies, and last the part that does not evolve."""
        size, by_sector = len(self.theory.pids), self.patterns()
        inactive = np.eye(size) - sum(np.trace(own) for own in by_sector)
        patterns = np.concatenate([*(own.reshape(-1, size, size) for own in by_sector), [inactive]])
        return [group.restricted(patterns) for group in self.theory.basis.groups]


def _same(first: ComplexArray, second: ComplexArray) -> bool:
    return first.shape == second.shape and bool(np.all(np.abs(first - second) <= 4e-15 * np.abs(first)))
