"""The valence sum rules, against the particle that the set says it describes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.member import CheckedMember
from lhagen.criteria import Criteria, severity
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids.subgrid import Grid
from lhagen.qcd import sumrules
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.sumrules import Integral
from lhagen.theory import particles
from lhagen.theory.particles import PROTON, Particle


@dataclass(frozen=True)
class _ValenceNumbers:
    """Those at a scale, and how far they may be from a particle's."""

    integral: Integral
    q: float
    allowed: float

    @classmethod
    def at(cls, grid: Grid, knot: int, allowed: float) -> "_ValenceNumbers":
        return cls(
            sumrules.valence(grid.locate(knot)[0].x, grid.at_knot(knot, PIDS), PIDS), float(grid.q[knot]), allowed
        )

    def misses(self, particle: Particle) -> RealArray:
        expected = np.array(particle.valence)
        return self.integral.miss(expected) / np.maximum(np.abs(expected), 1)

    def fit(self, particle: Particle) -> bool:
        return bool(self.misses(particle).max() <= self.allowed)

    def nearest(self) -> Particle:
        """A proton if they fit one, and else the particle that they miss least."""
        candidates = [*filter(None, [particles.of_code(PROTON)]), *particles.nearest(self.integral.total)]
        return next(filter(self.fit, candidates), None) or min(candidates, key=lambda other: self.misses(other).max())

    def against(self, particle: Particle, **facts: object) -> Finding:
        integral, misses = self.integral, self.misses(particle)
        quark, off = int(misses.argmax()) + 1, float(misses.max())
        level = severity(off, (self.allowed / 2, self.allowed))
        shown = [2, 1, *(own for own in (3, 4, 5) if abs(integral.total[own - 1]) > 5e-3 or particle.valence[own - 1])]
        with_tail = [own for own in shown if abs(integral.tail[own - 1]) + integral.doubt[own - 1] >= 5e-4]
        return Finding.of(
            "valence/numbers",
            level,
            flavour=quark,
            q=self.q,
            value=float(integral.total[quark - 1]),
            size=off,
            particle=particle,
            numbers={own: float(integral.total[own - 1]) for own in shown},
            expected={own: particle.valence[own - 1] for own in shown},
            parts={own: integral[own - 1] for own in with_tail},
            net=quark if level != NOTE and quark > 2 and not particle.valence[quark - 1] else None,
            **facts,
        )


def check(member: CheckedMember) -> Iterator[Finding]:
    """At the first Q knot. What is wrong there, but right where the judged region begins, is only a warning."""
    seen, is_varied = member.seen, member.is_error_member
    first = _ValenceNumbers.at(seen, 0, Criteria.replica_valence if is_varied else Criteria.valence)
    found = _judged(first, member)
    if first.integral.diverges.any():
        # Replicas are free to stray at the smallest x. That is no error until it shows in the integral.
        quark = int(np.argmax(first.integral.diverges * np.abs(first.integral.doubt))) + 1
        facts = {"value": float(first.integral.stored[quark - 1]), "x_min": seen.x_min, "net": quark > 2 and quark}
        level = WARNING if is_varied and found.severity != ERROR else ERROR
        found = Finding.of("valence/diverges", level, flavour=quark, anti=-quark, q=first.q, size=np.inf, **facts)
    elif found.severity == ERROR and (first_inside := int(member.criteria.region.has_q(seen.q).argmax())):
        inside = _judged(_ValenceNumbers.at(seen, first_inside, first.allowed), member)
        if inside.severity != ERROR and inside.size < found.size / 2:
            found = replace(found, severity=WARNING).with_facts(right_from=inside.q)
    yield found
    is_proton = particles.stated(member.grid.metadata, member.is_described) == particles.of_code(PROTON)
    if is_proton and not particles.names_another(member.grid.metadata) and first.integral.total[:2].sum() > 1.5:
        yield from _flavour_order(seen) if len(seen.q) > 1 else ()


def _judged(numbers: _ValenceNumbers, member: CheckedMember) -> Finding:
    metadata, nearest = member.grid.metadata, numbers.nearest()
    stated, code = particles.stated(metadata, member.is_described), particles.stated_code(metadata)
    is_proton, names_another = stated == particles.of_code(PROTON), particles.names_another(metadata)
    if stated is None:
        return numbers.against(nearest, fits_none=not numbers.fit(nearest))
    if numbers.fit(stated):
        return numbers.against(stated)
    if not numbers.fit(nearest):
        return numbers.against(nearest if is_proton and names_another else stated)
    if is_proton and nearest.family == "nucleus":  # many nuclear sets keep the proton's code
        found = numbers.against(nearest, is_unsaid=not names_another)
        return found if names_another else replace(found, severity=WARNING)
    if is_proton and not names_another:
        return numbers.against(stated, nearest=nearest, particle_code=code, has_no_code=code is None)
    # Nuclear fits also publish their bound nucleons, and fits to mesons often give one code to every charge.
    is_bound = stated.family == "nucleus" and nearest.valence[2:] == (0, 0, 0) and nearest.family != "meson"
    is_kin = (is_bound or nearest.family == stated.family == "meson") and sum(nearest.valence) * sum(
        stated.valence
    ) >= 0
    found = numbers.against(nearest, stated=stated, particle_code=code)
    return replace(found, code="particle/other", severity=WARNING if is_kin or is_proton else ERROR)


def _flavour_order(grid: Grid) -> Iterator[Finding]:
    """Sea quarks with swapped columns still solve the evolution equations, but no proton favours the heavier one."""
    quarks = [3, 4, 5, 6]
    xf = grid.at_knot(-1, quarks) + grid.at_knot(-1, [-quark for quark in quarks])
    carried = sumrules.momentum(grid.subgrids[-1].x, xf[..., None]).stored.tolist()
    for quark, lighter, heavier in zip(quarks[1:], carried, carried[1:], strict=False):
        if heavier > Criteria.heavier_sea * lighter and heavier > 1e-3:
            facts = {"q": float(grid.q[-1]), "value": heavier, "lighter": quark - 1, "share": lighter}
            yield Finding.of("flavour-order/swapped", ERROR, flavour=quark, subject=quark, **facts)
