"""From a proton to other hadrons and nuclei: isospin and charge conjugation, applied to the starting slice."""

from dataclasses import dataclass, field, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.initial import InitialCondition
from lhagen.findings import WARNING, Finding, report, warn
from lhagen.qcd import sumrules
from lhagen.qcd.kinds import FRAGMENTATION, UNPOLARISED
from lhagen.qcd.theory import Theory
from lhagen.theory.particles import stated_code

_ISOSPIN_PARTNERS = {1: 2, 2: 1, -1: -2, -2: -1}
_NUCLEI = 10**9  # their PDG ids are 100ZZZAAA0
_OWN_ANTIPARTICLES = (21, 22)


@dataclass(frozen=True)
class Target:
    nucleons: int
    protons: int
    anti: bool = False
    from_proton: bool = field(default=False, compare=False)  # else the source is this target already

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

    @property
    def description(self) -> Finding:
        how = "same" if not self.from_proton else "conjugate" if self.anti else "isospin"
        return Finding.of(f"phrase/target-{how}", target=self, is_nucleus=self.nucleons > 1)

    def applied(self, start: InitialCondition) -> InitialCondition:
        if not self.from_proton:
            return start
        first, *restarts = (part.mixed(self._mixing(part.pids)) for part in start.slices)
        return replace(start, slice=first, restarts=tuple(restarts))

    def caveats(self, theory: Theory) -> list[Finding]:
        """What the conversion leaves out."""
        applies = {
            "no-nuclear-effects": self.nucleons > 1,
            "polarised-nucleons": self.nucleons > 1 and theory.kind.is_polarised,
            "isospin-with-qed": theory.qed and not self.anti,
        }
        return [Finding.of(f"assumption/{code}", WARNING) for code in applies if applies[code] and self.from_proton]

    def _mixing(self, pids: tuple[int, ...]) -> RealArray:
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


def conversion(name: str, first: InitialCondition) -> Target:
    """The target of --target. Refuses a source that is neither a proton nor the target, as its first member shows."""
    target, source, stated = Target.named(name), first.name, stated_code(first.metadata)
    if first.theory.kind == FRAGMENTATION:
        raise LhagenError(f"--target is for the partons of a nucleon, and {source} holds fragmentation functions.")
    is_counted = first.theory.kind == UNPOLARISED
    if not (is_counted and _has_valence_of(first, PROTON)):  # which one that is bound in a nucleus has too
        if stated == target.particle != PROTON.particle or (is_counted and _has_valence_of(first, target)):
            return target
        if stated not in (None, PROTON.particle):
            raise LhagenError(f"--target starts from a proton, but {source} states Particle: {stated}.")
        if is_counted:
            down, up = _valence(first).total[:2].tolist()
            if abs(abs(up + down) - 3) < 0.1 or np.allclose(np.abs([up, down]), 1, atol=0.05):
                numbers = f"{source} has {up:.3g} u and {down:.3g} d valence quarks"
                raise LhagenError(f"--target starts from a proton, but {numbers}. Give a proton's set as the source.")
            warn("assumption/proton", name=source, up=up, down=down)
    target = replace(target, from_proton=target != PROTON)
    report(*target.caveats(first.theory))
    return target


def particle(start: InitialCondition) -> int | None:
    """The source's particle, unless its valence quarks are plainly those of another. A nucleon may be a bound one."""
    stated, kind = stated_code(start.metadata), start.theory.kind
    if kind.is_polarised and stated is None:  # the u quarks of a proton spin with it, and the d quarks against it
        down, up = _valence(start).total[:2]
        return PROTON.particle if up > -down > 0 else None
    if kind != UNPOLARISED or abs(stated or 0) > _NUCLEI:
        return stated
    shown = next((target for target in _NAMED.values() if _has_valence_of(start, target)), None)
    if shown is None or (stated and shown.nucleons > 1):
        return stated
    if stated not in (None, shown.particle):
        warn("assumption/particle", shown=shown.particle, stated=stated)
    return shown.particle


def _valence(start: InitialCondition) -> sumrules.Integral:
    return sumrules.valence(*start.slice.table, start.slice.pids)


def _has_valence_of(start: InitialCondition, target: Target) -> bool:
    valence = _valence(start)
    near = 0.1 if target.nucleons == 1 else 0.01
    doubt = np.minimum(valence.doubt, 0.3) * (target.nucleons == 1)
    return bool(np.all((np.abs(valence.total - target.valence) < near + doubt)[:2]))
