"""From a proton to other hadrons and nuclei: isospin and charge conjugation, applied to the starting slice."""

from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.particles import stated_code
from lhagen.errors import LhagenError, warn
from lhagen.qcd.kinds import FRAGMENTATION, UNPOLARISED
from lhagen.qcd.theory import Theory
from lhagen.starts import sumrules
from lhagen.starts.initial import InitialCondition

_ISOSPIN_PARTNERS = {1: 2, 2: 1, -1: -2, -2: -1}
_NUCLEI = 10**9  # their PDG ids are 100ZZZAAA0
_OWN_ANTIPARTICLES = (21, 22)


@dataclass(frozen=True)
class Target:
    nucleons: int
    protons: int
    anti: bool = False

    @classmethod
    def named(cls, name: str) -> "Target":
        """From the value of --target."""
        if name in _NAMED:
            return _NAMED[name]
        nucleons, protons = name.split(",")
        return cls(int(nucleons), int(protons))

    @property
    def particle(self) -> int:
        """The PDG id."""
        if self.nucleons > 1:
            return _NUCLEI + 10_000 * self.protons + 10 * self.nucleons
        return (2212 if self.protons else 2112) * (-1 if self.anti else 1)

    @property
    def valence(self) -> RealArray:
        """The numbers of d, u, s, c and b quarks for each nucleon."""
        share = self.protons / self.nucleons
        return np.array([2 - share, 1 + share, 0, 0, 0]) * (-1 if self.anti else 1)

    def from_proton(self, pids: tuple[int, ...]) -> RealArray:
        """The matrix [the proton's parton, the target's], for each nucleon."""
        same = np.eye(len(pids))
        if self.anti:
            return same[[pids.index(pid if pid in _OWN_ANTIPARTICLES else -pid) for pid in pids]]
        mirrored = same[[pids.index(_ISOSPIN_PARTNERS.get(pid, pid)) for pid in pids]]
        share = self.protons / self.nucleons
        return share * same + (1 - share) * mirrored

    def __str__(self) -> str:
        name = next((name for name, target in _NAMED.items() if target == self), None)
        return name or f"nucleus with A = {self.nucleons} and Z = {self.protons}"


PROTON = Target(1, 1)
_NAMED = {"proton": PROTON, "neutron": Target(1, 0), "antiproton": Target(1, 1, True), "deuteron": Target(2, 1)}


@dataclass(frozen=True)
class Conversion:
    """The way from a source to a target. A source that is the target already is not `converted`."""

    target: Target
    converted: bool
    theory: Theory

    @classmethod
    def of(cls, name: str, first: InitialCondition) -> "Conversion":
        """Refuses a source that is neither a proton nor the target, as its first member shows."""
        target, source, stated = Target.named(name), first.statement.name, stated_particle(first)
        if first.theory.kind == FRAGMENTATION:
            raise LhagenError(f"--target is for the partons of a nucleon, and {source} holds fragmentation functions.")
        counted = first.theory.kind == UNPOLARISED
        if counted and _has_valence_of(first, PROTON):  # a proton that is bound in a nucleus too
            return cls(target, target != PROTON, first.theory)
        if stated == target.particle != PROTON.particle or (counted and _has_valence_of(first, target)):
            return cls(target, False, first.theory)
        if stated not in (None, PROTON.particle):
            raise LhagenError(f"--target starts from a proton, but {source} states Particle: {stated}.")
        if counted:
            down, up = _valence(first).total[:2]
            numbers = f"{source} has {up:.3g} u and {down:.3g} d valence quarks"
            if abs(abs(up + down) - 3) < 0.1 or np.allclose(np.abs([up, down]), 1, atol=0.05):
                raise LhagenError(f"--target starts from a proton, but {numbers}. Give a proton's set as the source.")
            warn(f"--target takes the source for a proton, although {numbers}.")
        return cls(target, target != PROTON, first.theory)

    def applied(self, start: InitialCondition) -> InitialCondition:
        if not self.converted:
            return start
        return replace(start, slice=start.slice.mixed(self.target.from_proton(start.slice.pids)))

    @property
    def description(self) -> str:
        if not self.converted:
            return f"{self.target}, as the source is"
        if self.target.anti:
            return f"{self.target}, from the source's proton by charge conjugation"
        return f"{self.target}, {'per nucleon, ' * (self.target.nucleons > 1)}from the source's proton by isospin"

    @property
    def caveats(self) -> list[str]:
        """Sentences on what the conversion leaves out."""
        caveats = []
        if self.converted and self.target.nucleons > 1:
            caveats.append("No nuclear modification is applied: the target is the mean of its protons and neutrons.")
            if self.theory.kind.is_polarised:
                caveats.append("Every nucleon counts as fully polarised, whatever its share of the target's spin.")
        if self.converted and self.theory.qed and not self.target.anti:
            caveats.append(
                "Isospin is applied at Q0, where the photon stays the proton's; QED evolution then breaks it."
            )
        return caveats


def stated_particle(start: InitialCondition) -> int | None:
    return stated_code(start.statement.metadata)


def particle(start: InitialCondition) -> int | None:
    """The source's particle, unless its valence quarks are plainly those of another. A nucleon may be a bound one."""
    stated, kind = stated_particle(start), start.theory.kind
    if kind.is_polarised and stated is None:  # the u quarks of a proton spin with it, and the d quarks against it
        down, up = _valence(start).total[:2]
        return PROTON.particle if up > -down > 0 else None
    if kind != UNPOLARISED or abs(stated or 0) > _NUCLEI:
        return stated
    shown = next((target for target in _NAMED.values() if _has_valence_of(start, target)), None)
    if shown is None or (stated and shown.nucleons > 1):
        return stated
    if stated not in (None, shown.particle):
        warn(
            f"The new set states Particle: {shown.particle}, as its valence quarks show, and not the source's {stated}."
        )
    return shown.particle


def _valence(start: InitialCondition) -> sumrules.Integral:
    return sumrules.valence(*start.slice.table, start.slice.pids)


def _has_valence_of(start: InitialCondition, target: Target) -> bool:
    valence = _valence(start)
    near = 0.1 if target.nucleons == 1 else 0.01
    doubt = np.minimum(valence.doubt, 0.3) * (target.nucleons == 1)
    return bool(np.all((np.abs(valence.total - target.valence) < near + doubt)[:2]))
