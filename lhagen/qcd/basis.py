"""Combinations of partons that evolve apart from each other. Below, q± = q ± q̄.

A *group* of combinations never mixes with another, at any scale or threshold. In QCD the groups are

    g, u⁺ + d⁺ + s⁺, c⁺, b⁺, t⁺       u⁺ − d⁺, and a copy of it: u⁺ + d⁺ − 2s⁺
    u⁻ + d⁻ + s⁻, c⁻, b⁻, t⁻          u⁻ − d⁻, and likewise

Between two thresholds the partons fall into smaller *sectors*, such as the singlet (Σ, g), in which the equation is
solved. Copies of a group or of a sector evolve by the same kernel.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from lhagen.arrays import RealArray
from lhagen.qcd.flavours import HEAVY, LEPTONS, PHOTON, PIDS

Combination = dict[int, int]  # weights by PDG id
Copies = list[list[Combination]]  # [copy][combination]; all are orthogonal to each other
G, GAMMA = {21: 1}, {PHOTON: 1}


def plus(*fermions: int) -> Combination:
    return {sign * fermion: 1 for fermion in fermions for sign in (1, -1)}


def minus(*fermions: int) -> Combination:
    return {sign * fermion: sign for fermion in fermions for sign in (1, -1)}


def differences(sign: Callable[..., Combination], fermions: Sequence[int]) -> Copies:
    """Each fermion against the sum of those before it: the non-singlets of fermions that evolve alike."""
    return [
        [sign(*fermions[:count]) | {pid: -count * weight for pid, weight in sign(fermions[count]).items()}]
        for count in range(1, len(fermions))
    ]


@dataclass(frozen=True, eq=False)
class Subspace:
    """A group or a sector. Its `rows` [copy, combination, flavour] take flavours to its combinations."""

    rows: RealArray

    @classmethod
    def of(cls, copies: Copies, pids: Sequence[int]) -> "Subspace":
        return cls(np.array([[[weights.get(pid, 0) for pid in pids] for weights in copy] for copy in copies], float))

    @cached_property
    def columns(self) -> RealArray:
        """The way back, with axes [copy, flavour, combination]."""
        return (self.rows / (self.rows**2).sum(axis=2, keepdims=True)).transpose(0, 2, 1)

    @cached_property
    def patterns(self) -> RealArray:
        """For each entry [to, from] of a matrix in this subspace, the matrix [flavour, flavour] that it multiplies."""
        return np.einsum("cai,cjb->ijab", self.columns, self.rows)

    def restricted(self, matrices: RealArray) -> RealArray:
        """Matrices [..., flavour, flavour] as they act on these combinations, with zeros that are exact."""
        inside = self.rows[0] @ matrices @ self.columns[0]
        return np.where(np.abs(inside) > 1e-14, inside, 0.0)


@dataclass(frozen=True)
class Basis:
    """The partons of a theory, with its groups and sectors."""

    pids: tuple[int, ...]
    group_combinations: Callable[[], list[Copies]]
    sector_combinations: Callable[[int], list[Copies]]

    @cached_property
    def groups(self) -> list[Subspace]:
        return [Subspace.of(copies, self.pids) for copies in self.group_combinations()]

    @cached_property
    def to_combinations(self) -> RealArray:
        """[combination, flavour]. The combinations go group by group, and copy by copy."""
        return np.concatenate([group.rows.reshape(-1, len(self.pids)) for group in self.groups])

    @cached_property
    def to_flavours(self) -> RealArray:
        """The inverse, [flavour, combination]."""
        return self.to_combinations.T / (self.to_combinations**2).sum(axis=1)

    @cached_property
    def places(self) -> list[RealArray]:
        """For each group, the numbers [copy, combination] of its combinations."""
        shapes = [group.rows.shape[:2] for group in self.groups]
        firsts = np.cumsum([0, *(copies * size for copies, size in shapes)])
        return [first + np.arange(np.prod(shape)).reshape(shape) for first, shape in zip(firsts, shapes, strict=False)]

    def sectors(self, nf: int) -> list[Subspace]:
        """The sectors with nf active quarks. What lies in none of them does not evolve."""
        return _sectors(self, nf)


@cache
def _sectors(basis: Basis, nf: int) -> list[Subspace]:
    return [Subspace.of(copies, basis.pids) for copies in basis.sector_combinations(nf) if copies]


def _qcd_groups() -> list[Copies]:
    light = (1, 2, 3)
    even, odd = ([sign(*light), *map(sign, HEAVY)] for sign in (plus, minus))
    return [[[G, *even]], [odd], differences(plus, light), differences(minus, light)]


def qcd_sectors(nf: int) -> list[Copies]:
    """The singlet (Σ, g), and then the plus, minus and valence non-singlets."""
    quarks = range(1, nf + 1)
    return [[[plus(*quarks), G]], differences(plus, quarks), differences(minus, quarks), [[minus(*quarks)]]]


def _quark_sectors(nf: int) -> list[Copies]:
    """With no gluon to mix with, Σ is one more non-singlet."""
    return [[[plus(*range(1, nf + 1))]], *qcd_sectors(nf)[1:]]


def _qed_groups() -> list[Copies]:
    """Charges tell up from down, so only d and s stay alike."""
    even, odd = ([sign(1, 3), sign(2), *map(sign, HEAVY)] for sign in (plus, minus))
    return [[[G, GAMMA, *even]], [odd], differences(plus, (1, 3)), differences(minus, (1, 3))]


def _qed_sectors(nf: int) -> list[Copies]:
    types = range(1, nf + 1, 2), range(2, nf + 1, 2)  # down and up
    singlet = [G, GAMMA, *(plus(*quarks) for quarks in types)]
    valence = [minus(*quarks) for quarks in types]
    return [[singlet], [valence], *(differences(sign, quarks) for sign in (plus, minus) for quarks in types)]


def _with_leptons(subspaces: list[Copies]) -> list[Copies]:
    """The first subspace holds the photon. The tau stands apart, since it has a threshold."""
    (mixing,), *others = subspaces
    light = [*differences(plus, (11, 13)), [minus(11)], [minus(13)]]
    return [[[*mixing, plus(11, 13), plus(15)]], *others, light, [[minus(15)]]]


def _lepton_groups() -> list[Copies]:
    return _with_leptons(_qed_groups())


def _lepton_sectors(nf: int) -> list[Copies]:
    return _with_leptons(_qed_sectors(nf))


QCD = Basis(PIDS, _qcd_groups, qcd_sectors)
QUARKS_ALONE = Basis(PIDS, _qcd_groups, _quark_sectors)
WITH_PHOTON = Basis((*PIDS, PHOTON), _qed_groups, _qed_sectors)
WITH_LEPTONS = Basis((*PIDS, PHOTON, *LEPTONS), _lepton_groups, _lepton_sectors)
