"""What the values do at the thresholds and where subgrids meet, against the stated masses and order."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lhagen.checks.member import CheckedMember
from lhagen.criteria import Criteria
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids import deviation
from lhagen.grids.region import Region
from lhagen.grids.residuals import Residuals
from lhagen.grids.subgrid import Subgrid
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.kinds import Kind
from lhagen.qcd.scheme import Scheme, same_scale
from lhagen.theory.thresholds import BESIDE, ON

LARGEST_X = 0.8


def check(member: CheckedMember) -> Iterator[Finding]:
    scheme, parts = member.scheme, member.seen.subgrids
    if scheme is None or member.kind is None:
        return
    found = member.table.contradictions(scheme)
    yield from _contradictions(found, member, scheme)
    if member.is_described and member.is_density:
        yield from _starts_with_the_table(member, scheme)
    misplaced = [finding.q for finding in found if finding.check == "subgrid-edges"]
    belied = [finding.flavour for finding in found if finding.severity == ERROR]  # such a quark's jump is its onset
    for lower, upper in zip(parts, parts[1:], strict=False):
        if np.array_equal(lower.x, upper.x) and abs(upper.q[0] / lower.q[-1] - 1) < ON and lower.q[-1] not in misplaced:
            jumps = _border(lower, upper, member, member.kind, scheme)
            yield from (jump for jump in jumps if abs(jump.flavour or 0) not in belied)


def _contradictions(found: list[Finding], member: CheckedMember, scheme: Scheme) -> Iterator[Finding]:
    misplaced = [finding.flavour for finding in found if (finding.check, finding.severity) == ("subgrid-edges", ERROR)]
    found = [finding for finding in found if finding.check == "subgrid-edges" or finding.flavour not in misplaced]
    carried = [finding for finding in found if finding.code == "heavy-quark-onset/carried"]
    for finding in found:
        if finding not in carried:
            # Fits of the other kinds put heavy quarks in by hand, or leave them out, as their data allow.
            yield finding if member.is_density or finding.severity == NOTE else replace(finding, severity=WARNING)
    if carried:
        yield replace(carried[0], subject=None).with_facts(quarks=[finding.flavour for finding in carried])


def _starts_with_the_table(member: CheckedMember, scheme: Scheme) -> Iterator[Finding]:
    """A quark that is zero at the first knot, above its threshold. A mass at that knot would give the same values."""
    table, first = member.table, float(member.grid.q[0])
    level = NOTE if member.grid.metadata.word("Lhagen_Q0") else WARNING  # our own sets say how they began
    for quark, stated in enumerate(scheme.thresholds, scheme.lightest + 1):
        if (
            stated * (1 + 2 * BESIDE) < first
            and len(table.q) > 1
            and table.holds(quark, 1)
            and not table.holds(quark, 0)
        ):
            yield Finding.of(
                "heavy-quark-onset/first-knot", level, flavour=quark, q=first, stated=stated, subject=quark
            )


def _border(lower: Subgrid, upper: Subgrid, member: CheckedMember, kind: Kind, scheme: Scheme) -> Iterator[Finding]:
    q, loops = float(upper.q[0]), min(member.order or 0, kind.matching_loops)
    quark = next((nf for nf in HEAVY if abs(scheme.threshold(nf) / q - 1) < ON), None)
    was_there = quark and lower.select(lower.xf[:, -1], (quark,)).any()
    if quark and loops >= 2 and np.array_equal(lower.xf[:, -1], upper.xf[:, 0]) and member.table.holds(quark):
        yield Finding.of("threshold-jump/equal-sides", WARNING, q=q, subject=round(q, 2))
    # At one loop the values jump away from the mass, for a quark that is there below its threshold, and for some kinds.
    is_apart = quark and not same_scale(scheme.mass(quark), scheme.threshold(quark))
    if quark and (member.order is None or loops >= 2 or (loops == 1 and (is_apart or was_there or 1 in kind.matching))):
        return

    light = tuple(pid for pid in upper.pids if pid == 21 or abs(pid) <= (quark - 1 if quark else scheme.below(q).nf))
    if not light:
        return
    below, above = lower.select(lower.xf[:, -1:], light), upper.select(upper.xf[:, :1], light)
    # Against the largest value nearby in x, or a flavour that changes sign would jump by any factor.
    scale = deviation.envelope_scale(np.concatenate([below, above], axis=1), changes_sign=True)[:, :1]
    residuals = Residuals(lower.x, np.array([q]), light, above, below, scale)
    point, is_inside = residuals.worst_for_verdict(member.criteria.region, Criteria.jump, LARGEST_X)
    if point is None or not (is_inside or point.deviation > Criteria.default_tolerance):
        return
    sizes = residuals.sizes[Region(x_max=LARGEST_X).has_x(lower.x)].max(axis=(0, 1))
    jumping = [pid for pid, size in zip(light, sizes, strict=True) if size > min(Criteria.jump, point.deviation / 10)]
    facts = {"point": point, "pids": jumping, "subject": round(q, 2), "value": abs(point.relative or point.deviation)}
    born = np.abs(upper.select(upper.xf[:, 0], (quark or 0,))).max() > 1e-4 * np.abs(upper.xf[:, 0]).max()
    if quark and born and not was_there:
        yield Finding.of("threshold-jump/matched", WARNING, quark=quark, **facts)
    else:
        level = member.criteria.of_symptom(point.deviation if is_inside else 0)
        yield Finding.of("jump/at-threshold" if quark else "jump/at-border", level, **facts)
