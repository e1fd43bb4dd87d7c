"""The heavy quarks that a fit of fragmentation functions adds at their thresholds.

They are input, like the light ones. A starting slice holds them in the columns of its inactive quarks, where they wait
unchanged and unseen until their thresholds. The theory lists them as given, so that no matching is added to them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.evolution import slices
from lhagen.evolution.slices import Slice
from lhagen.findings import warn
from lhagen.inputs.source import EvolvedSource, PDFObject, Sampler
from lhagen.qcd.scheme import NOISE, Scale, same_scale
from lhagen.qcd.theory import Theory
from lhagen.theory.card import TheoryCard
from lhagen.theory.thresholds import Thresholds

STENCIL = 4  # Q knots from which a quark is continued down to a threshold that is not a knot


def given(theory: Theory, start: Slice) -> Theory:
    """The theory, with the heavy quarks that wait in this slice as given."""
    if not theory.kind.heavy_input:
        return theory
    return replace(theory, given_quarks=tuple(quark for quark in _ahead(theory, start.scale) if _holds(start, quark)))


def from_table(start: Slice, table: Thresholds, stated: TheoryCard, theory: Theory) -> Slice:
    """The slice, with each inactive heavy quark as the table has it where it begins."""
    if not theory.kind.heavy_input:
        return start
    metadata, xf = table.grid.metadata, start.xf.copy()
    q0, given_quarks = metadata.number("Lhagen_Q0"), metadata.numbers("Lhagen_GivenQuarks") or ()
    for quark in range(start.scale.nf + 1, 7):
        q, chosen = _where_read(quark, stated, theory), theory.scheme.threshold(quark)
        if not same_scale(q, chosen) and table.begins_at(quark, chosen):
            q = chosen  # the option corrects the key
        if q < start.scale.q * (1 - NOISE):
            continue  # an option has put its threshold above the start, whose own value then waits for it
        columns = [start.pids.index(quark), start.pids.index(-quark)]
        xf[:, columns] = 0
        was_matched = _was_matched(quark, stated.threshold(quark) or q, q0, given_quarks)
        if not was_matched and (first := _at_threshold(table, quark, q, theory)):
            first = first.reaching(start.x_min)
            is_alike = np.array_equal(first.v, start.v)
            xf[:, columns] = first.xf if is_alike else first.space.interpolate(first.xf, start.v)
    return replace(start, xf=xf)


def from_object(source: PDFObject, sample: Sampler, scale: Scale, stated: TheoryCard, theory: Theory) -> Sampler:
    """A sampler of the source that gives, at this scale, each inactive heavy quark as it is at its threshold."""
    q_min, q_max, beginnings = source.info.number("QMin"), source.info.number("QMax") or np.inf, []
    for quark in _ahead(theory, scale) if theory.kind.heavy_input else ():
        q = _where_read(quark, stated, theory)
        own = Scale(stated.threshold(quark) or q, quark)
        was_matched = isinstance(source, EvolvedSource) and _was_matched(quark, own.q, q_min, source.given_quarks)
        if scale.q * (1 - NOISE) <= q < q_max and not was_matched:
            beginnings.append(Scale(q, quark))
            if not isinstance(source, EvolvedSource):
                _warn_if_smeared(source, own, scale)

    def with_heavy_quarks(x: RealArray, at: Scale, pids: Sequence[int]) -> RealArray:
        xf = np.array(sample(x, at, pids))
        for threshold in beginnings:
            columns = np.abs(pids) == threshold.nf
            xf[:, columns] = sample(x, threshold, pids)[:, columns]
        return xf

    return with_heavy_quarks


def warn_of_unused(theory: Theory, start: Slice, given: TheoryCard) -> None:
    """Of an input that is never used, and of a choice of matching that the inputs leave without effect."""
    for quark in range(theory.scheme.heaviest + 1, 7):
        if _holds(start, quark):
            warn("assumption/unused-input", flavour=quark, scheme=theory.scheme)
    if given.timelike_matching and theory.given_quarks:
        warn("assumption/unused-matching", quarks=theory.given_quarks)


def _warn_if_smeared(source: PDFObject, threshold: Scale, start: Scale) -> None:
    """Another program's interpolation may run across the jump, and then gives only part of it at the threshold."""
    z, quark = np.array([0.2, 0.4]), (threshold.nf,)
    just_below = Scale(threshold.q * (1 - 10 * NOISE), threshold.nf - 1)
    if (
        just_below.q > start.q
        and np.abs(source.sample(z, just_below, quark) - source.sample(z, start, quark)).max() > 1e-4
    ):
        warn("assumption/smeared-input", name=source.name, flavour=threshold.nf, q=threshold.q)


def _ahead(theory: Theory, start: Scale) -> range:
    """The quarks that become active above the start."""
    return range(start.nf + 1, theory.scheme.heaviest + 1)


def _where_read(quark: int, card: TheoryCard, theory: Theory) -> float:
    """The source's threshold, from which an input moves along with a changed mass.

    A threshold that is raised alone should change little, so the quark then starts as the source has evolved it.
    """
    scheme = theory.scheme
    chosen, stated = scheme.threshold(quark), card.threshold(quark)
    has_threshold = scheme.lightest < quark <= scheme.heaviest
    if stated and has_threshold and same_scale(scheme.mass(quark), card.mass(quark) or 0):
        return max(stated, chosen)
    return stated or chosen


def _holds(start: Slice, quark: int) -> bool:
    return bool(start.xf[:, np.abs(start.pids) == quark].any())


def _was_matched(quark: int, threshold: float, q0: float | None, given_quarks: Sequence[float]) -> bool:
    """Whether an evolution of ours, from q0, made the quark by matching alone."""
    return q0 is not None and q0 < threshold * (1 - NOISE) and quark not in given_quarks


def _at_threshold(table: Thresholds, quark: int, stated: float, theory: Theory) -> Slice | None:
    """The quark and its antiquark at their threshold, if the table has them.

    From the first knots above, they are extrapolated in ln α_s, in which evolution is nearly linear, but no further
    than the knot before.
    """
    only_this = replace(theory.scheme, thresholds=(stated,), lightest=quark - 1, masses=())
    active = (knot for knot in range(len(table.q)) if table.scale(knot, only_this).nf == quark)
    if (first := next((knot for knot in active if table.holds(quark, knot)), None)) is None:
        return None
    (subgrid, iq), pids = table.grid.locate(first), (quark, -quark)
    q, floor = float(subgrid.q[iq]), subgrid.q[max(iq - 1, 0)] * (1 - NOISE)
    threshold = next((own for own in (theory.scheme.threshold(quark), stated) if floor <= own <= q * (1 + NOISE)), q)
    if same_scale(threshold, q):
        xf = subgrid.at_knots([iq])[:, 0]
    else:
        following = range(iq + 1, min(iq + STENCIL, len(subgrid.q)))
        knots = [iq, *(later for later in following if subgrid.q[later] < theory.scheme.threshold(quark + 1))]
        target, *nodes = np.log(theory.a(2 * np.log([threshold, *subgrid.q[knots]]), theory.scheme.above(q).nf))
        xf = np.linalg.inv(np.vander(np.array(nodes) - target, increasing=True))[0] @ subgrid.at_knots(knots)
    return slices.from_values(Scale(threshold, quark), subgrid.x, subgrid.select(xf, pids), pids)
