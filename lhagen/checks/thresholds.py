"""What the values do at the thresholds and where subgrids meet, against the stated masses and order."""

from collections.abc import Iterator

import numpy as np

from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation, percent, place
from lhagen.checks.member import TOLERANCE, Member, Standard
from lhagen.grids import deviation
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.kinds import MOMENTUM
from lhagen.qcd.scheme import Scheme, same_scale
from lhagen.starts.contradictions import ABOVE, NEAR, Contradiction, contradictions, starts_at_first_knot

JUMP_WARNING = 3e-3
LARGEST_X = 0.8


def check(member: Member, standard: Standard) -> Iterator[Observation]:
    if member.scheme is None or member.kind is None:
        return
    found = contradictions(member.grid, member.scheme)
    yield from _contradictions(found, member)
    if member.is_described and member.conserves(MOMENTUM):
        yield from _starts_with_the_table(member.grid, member.scheme)
    explained = [one.q for one in found if one.check == "subgrid-edges"]
    belied = [one.flavour for one in found if one.certain]  # such a quark's jump is its onset, which has been told
    parts = member.seen.subgrids
    for lower, upper in zip(parts, parts[1:], strict=False):
        is_comparable = np.array_equal(lower.x, upper.x) and abs(upper.q[0] / lower.q[-1] - 1) < NEAR
        if is_comparable and lower.q[-1] not in explained:
            jumps = _border(lower, upper, member, member.scheme, standard)
            yield from (one for one in jumps if abs(one.flavour or 0) not in belied)


def _contradictions(found: list[Contradiction], member: Member) -> Iterator[Observation]:
    misplaced = [one.flavour for one in found if one.check == "subgrid-edges" and one.certain]
    for one in found:
        if one.what == "carried" or one.what == "unstored" or (one.what != "edge" and one.flavour in misplaced):
            continue  # the first is told below, the second with the columns, and the third has its cause in the edge
        # Fits of the other kinds put heavy quarks in by hand, or leave them out, as their data allow.
        certain = ERROR if member.conserves(MOMENTUM) else WARNING
        message = f"{one.message[0].upper()}{one.message[1:]}."
        severity = certain if one.certain else NOTE
        yield Observation(one.check, severity, message, flavour=one.flavour, q=one.q, fault=str(one.flavour))
    if carried := [one for one in found if one.what == "carried" and one.flavour not in misplaced]:
        assert member.scheme is not None
        thresholds = {HEAVY[one.flavour]: member.scheme.threshold(one.flavour) for one in carried}
        listed = " and ".join(f"{name} below {q:g} GeV" if q < np.inf else name for name, q in thresholds.items())
        message = f"The table stores heavy quarks where they are not active, from its first Q knot on: {listed}."
        yield Observation("heavy-quark-onset", NOTE, message, flavour=carried[0].flavour, q=carried[0].q)


def _starts_with_the_table(grid: Grid, scheme: Scheme) -> Iterator[Observation]:
    """A quark that is zero at the first knot, above its threshold. A mass at that knot would give the same values."""
    first = float(grid.q[0])
    severity = NOTE if grid.metadata.word("Lhagen_Q0") else WARNING  # our own sets say how they began
    for quark, threshold in enumerate(scheme.thresholds, scheme.lightest + 1):
        if 0 < threshold * (1 + ABOVE) < first and starts_at_first_knot(grid, quark):
            message = (
                f"{HEAVY[quark].capitalize()} is zero at the first Q knot, above its stated threshold of {threshold:g} "
                f"GeV. Either the evolution began there without it, or the threshold is {first:g} GeV: the values "
                "cannot tell."
            )
            yield Observation("heavy-quark-onset", severity, message, flavour=quark, q=first, fault=str(quark))


def _border(
    lower: Subgrid, upper: Subgrid, member: Member, scheme: Scheme, standard: Standard
) -> Iterator[Observation]:
    assert member.kind is not None
    q = float(upper.q[0])
    near = [nf for nf in HEAVY if abs(scheme.threshold(nf) / q - 1) < NEAR]
    if near and member.order is None:
        return
    loops = min(member.order or 0, member.kind.matching_loops)
    if near and loops >= 2 and np.array_equal(lower.xf[:, -1], upper.xf[:, 0]) and _is_stored(upper, near[0]):
        message = (
            f"Both sides of the threshold at {q:g} GeV hold the same values, though from NNLO on the distributions "
            "jump there. One of the two knots is wrong, and so is the interpolation next to it."
        )
        yield Observation("threshold-jump", WARNING, message, q=q, fault=f"{q:.4g}")
    if near and (loops >= 2 or (loops == 1 and _jumps_at_one_loop(member, scheme, lower, near[0]))):
        return

    light = [pid for pid in upper.pids if pid == 21 or abs(pid) <= (near[0] - 1 if near else scheme.below(q).nf)]
    if not light or not (judged := lower.x <= LARGEST_X).any():
        return
    below, above = lower.select(lower.xf[:, -1], light), upper.select(upper.xf[:, 0], light)
    # Against the largest value nearby in x, or a flavour that changes sign would jump by any factor.
    scale = deviation.envelope_scale(np.stack([below, above], axis=1), changes_sign=True)[:, 0]
    size = np.abs(above - below) / scale * judged[:, None]
    own_size = np.abs(above - below) / np.maximum(deviation.scale(below), deviation.scale(above))
    inside = size * standard.region.mask(lower.x, np.array([q]))
    if inside.max() > JUMP_WARNING:
        size = inside
    elif size.max() <= TOLERANCE:
        return
    ix, column = np.unravel_index(size.argmax(), size.shape)
    severity, jump = standard.of_symptom(float(inside.max())), float(own_size[ix, column])
    x, flavour = float(lower.x[ix]), light[column]
    message = f"The values jump where two subgrids meet, by {percent(jump)} for {place(flavour, x, q)}"
    check = "jump"
    if not near:
        message += ", though no threshold lies there."
    elif _is_born(upper, lower, near[0]):
        check, severity = "threshold-jump", WARNING
        message += f", and {HEAVY[near[0]]} starts from a value, as in matching beyond the stated order."
    else:
        message += ", though at the stated order they are continuous across a threshold."
    yield Observation(check, severity, message, None, flavour, x, q, jump, fault=f"{q:.4g}", size=jump)


def _jumps_at_one_loop(member: Member, scheme: Scheme, lower: Subgrid, quark: int) -> bool:
    """So it does away from the mass, for a quark that is there below its threshold, and for some kinds."""
    assert member.kind is not None
    apart = not same_scale(scheme.mass(quark), scheme.threshold(quark))
    return apart or 1 in member.kind.matching or bool(lower.select(lower.xf[:, -1], (quark,)).any())


def _is_stored(part: Subgrid, quark: int) -> bool:
    return bool(part.select(part.xf[:, -1], (quark,)).any())


def _is_born(upper: Subgrid, lower: Subgrid, quark: int) -> bool:
    """Whether the quark jumps from nothing to a share of the partons."""
    above = np.abs(upper.select(upper.xf[:, 0], (quark,))).max()
    return above > 1e-4 * np.abs(upper.xf[:, 0]).max() and not lower.select(lower.xf[:, -1], (quark,)).any()
