"""The valence sum rules, against the particle that the set says it describes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks import particles
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation, digits
from lhagen.checks.member import Member, Standard
from lhagen.checks.particles import PROTON, Particle
from lhagen.grids.subgrid import Subgrid
from lhagen.qcd.flavours import name_of
from lhagen.starts import sumrules
from lhagen.starts.sumrules import Integral

CENTRAL, VARIED = 0.025, 0.07  # errors, per valence quark; replicas scatter more than their mean
_NET = {3: "net strangeness", 4: "net charm", 5: "net bottom"}
_OTHER_HADRON = re.compile(
    r"nucle(us|i|ar)|fullnuc|neutron|deuter|isoscalar|\blead\b|anti-?proton|pion|kaon|meson|baryon|hyperon|pomeron"
    r"|diffractive|photon pdf|resolved photon"
)


@dataclass(frozen=True)
class Claim:
    """What a set says that it describes: a `particle`, by its `code` or by default; or None, for any hadron."""

    particle: Particle | None
    code: int | None
    names_another: bool  # its description speaks of something else than a proton

    @classmethod
    def of(cls, member: Member) -> "Claim":
        metadata = member.grid.metadata
        words = " ".join(metadata.text(key) or "" for key in ("SetDesc", "Lhagen_SourceDesc")).lower()
        code, names_another = particles.stated_code(metadata), bool(_OTHER_HADRON.search(words))
        if code:
            return cls(particles.of_code(code), code, names_another)
        is_ours = metadata.entry("Lhagen_Version") is not None  # lhagen states the particle of every proton
        is_proton = member.is_described and not (names_another or is_ours or metadata.entry("Particle"))
        return cls(particles.of_code(PROTON) if is_proton else None, None, names_another)

    @property
    def is_proton(self) -> bool:
        return self.particle == particles.of_code(PROTON)


def check(member: Member, standard: Standard) -> Iterator[Observation]:
    """At the first Q knot. What is wrong there, but right where the judged region begins, is only a warning."""
    claim = Claim.of(member)
    allowed = VARIED if member.grid.metadata.word("PdfType") in ("replica", "error") else CENTRAL
    knots = [(part, iq) for part in member.seen.subgrids for iq in range(len(part.q))]
    first = _Numbers.at(*knots[0], allowed)
    found = _judged(first, claim)
    if first.integral.diverges.any():
        # Replicas are free to stray at the smallest x. That is no error until it shows in the integral.
        strays = allowed == VARIED and found.severity != ERROR
        found = replace(_divergent(first, member.seen.x_min), severity=WARNING if strays else ERROR)
    elif found.severity == ERROR and (first_inside := int(standard.region.has_q(member.seen.q).argmax())):
        inside = _judged(_Numbers.at(*knots[first_inside], allowed), claim)
        if inside.severity != ERROR and inside.size < found.size / 2:
            message = f"{found.message} At Q = {inside.q:.5g} GeV, where the judged region begins, they are right."
            found = replace(found, severity=WARNING, message=message)
    yield found
    is_proton = claim.is_proton and not claim.names_another and first.integral.total[:2].sum() > 1.5
    if is_proton and len(member.seen.q) > 1:
        yield from _flavour_order(member.seen.subgrids[-1])


@dataclass(frozen=True)
class _Numbers:
    """The valence numbers at a scale, and how far they may be from a particle's."""

    integral: Integral
    q: float
    allowed: float

    @classmethod
    def at(cls, part: Subgrid, iq: int, allowed: float) -> "_Numbers":
        return cls(sumrules.valence(part.x, part.xf[:, iq], part.pids), float(part.q[iq]), allowed)

    def misses(self, particle: Particle) -> RealArray:
        expected = np.array(particle.valence)
        return self.integral.miss(expected) / np.maximum(np.abs(expected), 1)

    def fit(self, particle: Particle) -> bool:
        return bool(self.misses(particle).max() <= self.allowed)

    def nearest(self) -> Particle:
        """A proton if they fit one, and else the particle that they miss least."""
        proton = particles.of_code(PROTON)
        assert proton is not None
        candidates = [proton, *particles.nearest(self.integral.total)]
        return next(filter(self.fit, candidates), None) or min(candidates, key=lambda one: self.misses(one).max())

    def against(self, particle: Particle) -> Observation:
        total, misses = self.integral.total, self.misses(particle)
        quark, off = int(misses.argmax()) + 1, float(misses.max())
        severity = ERROR if off > self.allowed else WARNING if off > self.allowed / 2 else NOTE
        shown = [2, 1, *(one for one in _NET if abs(total[one - 1]) > 5e-3 or particle.valence[one - 1])]
        numbers = ", ".join(f"{name_of(one)} {total[one - 1].round(3) + 0:.3f}" for one in shown)
        expected = " and ".join(f"{particle.valence[one - 1]:.3g} {name_of(one)}" for one in shown)
        message = f"The valence sum rules at Q = {self.q:.5g} GeV give {numbers}; {particle.name} has {expected}."
        if severity != NOTE and quark in _NET and not particle.valence[quark - 1]:
            message += f" So there is {_NET[quark]}."
        if tails := [one for one in shown if abs(self.integral.tail[one - 1]) + self.integral.doubt[one - 1] >= 5e-4]:
            parts = ", ".join(f"{name_of(one)} {self.integral[one - 1]:.3f}" for one in tails)
            message += f" The stored range, and the estimate below it: {parts}."
        return Observation(
            "valence", severity, message, flavour=quark, q=self.q, value=float(total[quark - 1]), size=off
        )


def _judged(numbers: _Numbers, claim: Claim) -> Observation:
    nearest, claimed = numbers.nearest(), claim.particle
    if claimed is None:
        found = numbers.against(nearest)
        return found if numbers.fit(nearest) else replace(found, message=f"{found.message} They fit no other hadron.")
    if numbers.fit(claimed):
        return numbers.against(claimed)
    if not numbers.fit(nearest):
        return numbers.against(nearest if claim.is_proton and claim.names_another else claimed)

    found = numbers.against(nearest)
    if not claim.is_proton:
        # Nuclear fits also publish their bound nucleons, and fits to mesons often give one code to every charge.
        is_kin = nearest.family == claimed.family == "meson" or (
            claimed.family == "nucleus" and nearest.valence[2:] == (0, 0, 0) and nearest.family != "meson"
        )
        is_kin = is_kin and sum(nearest.valence) * sum(claimed.valence) >= 0
        return _contradiction(found, claim, WARNING if is_kin else ERROR)
    if nearest.family == "nucleus":  # many nuclear sets keep the proton's code
        if claim.names_another:
            return found
        return replace(
            found, severity=WARNING, message=f"{found.message} Nothing in the metadata says that this is not a proton."
        )
    if claim.names_another:
        return _contradiction(found, claim, WARNING)
    wrong = numbers.against(claimed)
    said = f"Particle is {claim.code}" if claim.code else "No key Particle says so"
    return replace(wrong, message=f"{wrong.message} They are those of {nearest.name}. {said}.")


def _contradiction(found: Observation, claim: Claim, severity: str) -> Observation:
    assert claim.particle is not None
    message = f"Particle is {claim.code}, {claim.particle.name}, but the values are of another. {found.message}"
    return replace(found, check="particle", severity=severity, message=message)


def _divergent(numbers: _Numbers, x_min: float) -> Observation:
    integral = numbers.integral
    quark = int(np.argmax(integral.diverges * np.abs(integral.doubt))) + 1
    name, stored = name_of(quark), float(integral.stored[quark - 1])
    message = (
        f"The valence sum rule of {name} diverges: at Q = {numbers.q:.5g} GeV, x({name} - {name_of(-quark)}) does not "
        f"vanish toward small x. Above x = {digits(x_min, 2)} alone there are {digits(stored, 3)} valence quarks"
    )
    message += f", which is {_NET[quark]}." if quark in _NET else "."
    return Observation("valence", ERROR, message, flavour=quark, q=numbers.q, value=stored, size=np.inf)


def _flavour_order(part: Subgrid) -> Iterator[Observation]:
    """Sea quarks with swapped columns still solve the evolution equations, but no proton favours the heavier one."""
    quarks = [3, 4, 5, 6]
    xf = part.select(part.xf[:, -1], quarks) + part.select(part.xf[:, -1], [-quark for quark in quarks])
    carried = sumrules.momentum(part.x, xf[..., None]).stored
    for quark, lighter, heavier in zip(quarks[1:], carried, carried[1:], strict=False):
        if heavier > 1.25 * lighter and heavier > 1e-3:
            q, names = float(part.q[-1]), (name_of(quark), name_of(quark - 1))
            message = (
                f"At Q = {q:.5g} GeV, {names[0]} and its antiquark carry {heavier:.2%} of the momentum, but "
                f"{names[1]} and its antiquark only {lighter:.2%}. Their columns look swapped."
            )
            yield Observation("flavour-order", ERROR, message, flavour=quark, q=q, value=float(heavier), fault=names[0])
