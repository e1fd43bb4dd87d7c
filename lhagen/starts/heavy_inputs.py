"""The heavy quarks that a fit of fragmentation functions adds at their thresholds.

They are input, like the light ones. A starting slice holds them in the columns of its inactive quarks, where they wait
unchanged and unseen until their thresholds. The theory lists them as given, so that no matching is added to them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import warn
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.inputs.options import Options
from lhagen.inputs.source import Sampler, Source
from lhagen.qcd.flavours import HEAVY, PIDS
from lhagen.qcd.scheme import NOISE, Scale, same_scale
from lhagen.qcd.theory import Theory
from lhagen.starts import slices
from lhagen.starts.slices import Slice
from lhagen.starts.stated_theory import StatedTheory

STENCIL = 4  # Q knots from which a quark is continued down to a threshold that is not a knot


def given(theory: Theory, start: Slice) -> Theory:
    """The theory, with the heavy quarks that wait in this slice as given."""
    if not theory.kind.heavy_input:
        return theory
    return replace(theory, given_quarks=tuple(quark for quark in _ahead(theory, start.scale) if _holds(start, quark)))


def from_table(start: Slice, grid: Grid, statement: StatedTheory, theory: Theory) -> Slice:
    """The slice, with each inactive heavy quark as the table has it where it begins."""
    if not theory.kind.heavy_input:
        return start
    q0, given_quarks = grid.metadata.number("Lhagen_Q0"), grid.metadata.numbers("Lhagen_GivenQuarks") or ()
    xf = start.xf.copy()
    for quark in range(start.scale.nf + 1, 7):
        stated, chosen = _where_read(quark, statement, theory), theory.scheme.threshold(quark)
        if not same_scale(stated, chosen) and _begins_at(grid, quark, chosen):
            stated = chosen  # the option corrects the key
        if stated < start.scale.q * (1 - NOISE):
            continue  # an option has put its threshold above the start, whose own value then waits for it
        columns = [start.pids.index(quark), start.pids.index(-quark)]
        xf[:, columns] = 0
        was_matched = _was_matched(quark, statement.threshold(quark) or stated, q0, given_quarks)
        if not was_matched and (first := _at_threshold(grid, quark, stated, theory)):
            first = first.reaching(start.x_min)
            is_alike = np.array_equal(first.v, start.v)
            xf[:, columns] = first.xf if is_alike else first.space.interpolate(first.xf, start.v)
    return replace(start, xf=xf)


def from_function(source: Source, scale: Scale, statement: StatedTheory, theory: Theory) -> Source:
    """The source, giving at this scale each inactive heavy quark as it has it at its threshold. Formulas do already."""
    if not (theory.kind.heavy_input and source.depends_on_q and source.sample):
        return source
    q_min, q_max = source.stated.number("QMin"), source.stated.number("QMax") or np.inf
    begin = []
    for quark in _ahead(theory, scale):
        q = _where_read(quark, statement, theory)
        own = Scale(statement.threshold(quark) or q, quark)
        was_matched = source.theory and _was_matched(quark, own.q, q_min, source.theory.given_quarks)
        if scale.q * (1 - NOISE) <= q < q_max and not was_matched:
            begin.append(Scale(q, quark))
            if not source.theory:
                _tell_if_smeared(source.name, source.sample, own, scale)

    def with_heavy_quarks(sample: Sampler) -> Sampler:
        def sampler(x: RealArray, at: Scale, pids: Sequence[int] = PIDS, /) -> RealArray:
            xf = np.array(sample(x, at, pids))
            for threshold in begin:
                columns = np.abs(pids) == threshold.nf
                xf[:, columns] = sample(x, threshold, pids)[:, columns]
            return xf

        return sampler

    exactly = source.sample_exactly and with_heavy_quarks(source.sample_exactly)
    return replace(source, sample=with_heavy_quarks(source.sample), sample_exactly=exactly)


def tell_about(theory: Theory, start: Slice, options: Options) -> None:
    """Warns of an input that is never used, and of a choice of matching that the inputs leave without effect."""
    for quark in range(theory.scheme.heaviest + 1, 7):
        if _holds(start, quark):
            warn(
                f"The source's {HEAVY[quark]} is left out, as the theory has {theory.scheme}. "
                f"--nf-max {quark} lets it start at its threshold."
            )
    if options.timelike_matching and theory.given_quarks:
        names = " and ".join(HEAVY[quark] for quark in theory.given_quarks)
        warn(f"The source gives {names} at the threshold, so --timelike-matching does not change that starting value.")


def _tell_if_smeared(name: str, sample: Sampler, threshold: Scale, start: Scale) -> None:
    """Another program's interpolation may run across the jump, and then gives only part of it at the threshold."""
    z, quark = np.array([0.2, 0.4]), (threshold.nf,)
    just_below = Scale(threshold.q * (1 - 10 * NOISE), threshold.nf - 1)
    if just_below.q > start.q and np.abs(sample(z, just_below, quark) - sample(z, start, quark)).max() > 1e-4:
        warn(
            f"In {name}, {HEAVY[threshold.nf]} rises already below its threshold, so its value there is likely only "
            f"part of the fit's input. Give the set's files as the source, or a q0 well above {threshold.q:g} GeV."
        )


def _ahead(theory: Theory, start: Scale) -> range:
    """The quarks that become active above the start."""
    return range(start.nf + 1, theory.scheme.heaviest + 1)


def _where_read(quark: int, statement: StatedTheory, theory: Theory) -> float:
    """The source's threshold, from which an input moves along with a changed mass.

    A threshold that is raised alone should change little, so the quark then starts as the source has evolved it.
    """
    scheme = theory.scheme
    chosen, stated = scheme.threshold(quark), statement.threshold(quark)
    has_threshold = scheme.lightest < quark <= scheme.heaviest
    if stated and has_threshold and same_scale(scheme.mass(quark), statement.mass(quark) or 0):
        return max(stated, chosen)
    return stated or chosen


def _holds(start: Slice, quark: int) -> bool:
    return bool(start.xf[:, np.abs(start.pids) == quark].any())


def _begins_at(grid: Grid, quark: int, q: float) -> bool:
    """Whether the table lacks the quark at its last knot below q, and has it at its first above."""
    knots = [(part, iq) for part in grid.subgrids for iq in range(len(part.q))]
    below = [(part, iq) for part, iq in knots if part.q[iq] < q * (1 - NOISE)]
    above = [(part, iq) for part, iq in knots if part.q[iq] > q * (1 + NOISE)]
    return bool(below and above) and not _columns(*below[-1], quark).any() and bool(_columns(*above[0], quark).any())


def _columns(part: Subgrid, iq: int, quark: int) -> RealArray:
    return part.select(part.at_knots([iq])[:, 0], (quark, -quark))


def _was_matched(quark: int, threshold: float, q0: float | None, given_quarks: Sequence[float]) -> bool:
    """Whether an evolution of ours, from q0, made the quark by matching alone."""
    return q0 is not None and q0 < threshold * (1 - NOISE) and quark not in given_quarks


def _at_threshold(grid: Grid, quark: int, stated: float, theory: Theory) -> Slice | None:
    """The quark and its antiquark at their threshold, if the table has them."""
    for part in grid.subgrids:
        if part.q[-1] > stated * (1 + NOISE) and {quark, -quark} & set(part.pids):
            knots = _first_knots(part, quark, stated)
            if knots:
                return _continued_down(part, knots, quark, stated, theory)
    return None


def _first_knots(part: Subgrid, quark: int, threshold: float) -> list[int]:
    """The first few Q knots at which the quark is active."""
    first = int(np.searchsorted(part.q, threshold * (1 - NOISE)))
    if first > 0 and same_scale(part.q[first], threshold):
        # A threshold that stands once may hold either side. The jump lies before the upper one.
        before, on, after = (_columns(part, iq, quark) for iq in (first - 1, first, first + 1))
        first += int(np.abs(on - before).sum() < np.abs(after - on).sum())
    first = next((iq for iq in range(first, len(part.q)) if _columns(part, iq, quark).any()), len(part.q))
    return list(range(first, min(first + STENCIL, len(part.q))))


def _continued_down(part: Subgrid, knots: list[int], quark: int, stated: float, theory: Theory) -> Slice:
    """Extrapolates in ln α_s, in which evolution is nearly linear, but no further than the knot before."""
    q, pids = part.q[knots], (quark, -quark)
    floor = part.q[max(knots[0] - 1, 0)] * (1 - NOISE)
    thresholds = theory.scheme.threshold(quark), stated
    threshold = next((one for one in thresholds if floor <= one <= q[0] * (1 + NOISE)), float(q[0]))
    if same_scale(threshold, q[0]):
        xf = part.at_knots(knots[:1])[:, 0]
    else:
        knots = [iq for iq in knots if iq == knots[0] or part.q[iq] < theory.scheme.threshold(quark + 1)]
        target, *nodes = np.log(theory.a(2 * np.log([threshold, *part.q[knots]]), theory.scheme.above(q[0]).nf))
        powers = np.vander(np.array(nodes) - target, increasing=True)
        xf = np.linalg.inv(powers)[0] @ part.at_knots(knots)
    return slices.from_values(Scale(threshold, quark), part.x, part.select(xf, pids), pids)
