"""Whether and how a source is evolved with QED, where its keys do not say."""

from contextlib import suppress
from dataclasses import replace

from lhagen.criteria import Criteria
from lhagen.errors import LhagenError
from lhagen.evolution.members import MemberReader
from lhagen.findings import NOTE, WARNING, Finding, unheard
from lhagen.grids.subgrid import Grid
from lhagen.inference import photon
from lhagen.inputs.options import Options
from lhagen.inputs.source import EvolvedSource, Source
from lhagen.qcd.flavours import LEPTONS, PHOTON
from lhagen.qcd.qed import QED
from lhagen.qcd.theory import Theory
from lhagen.theory.card import TheoryCard
from lhagen.theory.keys import OWN_KEYS, stated_order
from lhagen.theory.thresholds import Thresholds

TIE = 3  # fits whose misfits differ by less than this factor are about as good


def recognised(source: Source, options: Options, grid: Grid | None) -> tuple[TheoryCard, list[Finding]]:
    """The QED of unpolarised densities, with notes on why, and warnings of what the values do not bear out."""
    metadata, name = grid.metadata if grid else source.info, source.name
    held = {*source.pids, *(grid.pids_at_ends() if grid and PHOTON in grid.pids else ())}
    is_recorded = isinstance(source, EvolvedSource) or metadata.entry(OWN_KEYS["qed"])
    if is_recorded or PHOTON not in held or options.qed == "none" or (options.method == "paper" and not options.qed):
        return TheoryCard(), []
    theory, stores_leptons = _own_theory(source, options, grid) if grid else None, bool(held & set(LEPTONS))
    misfits = photon.misfits(grid, theory) if grid and theory else {}
    # A lower order can mimic a higher with a smaller α, so a fit that is nearly as good wins if its α is usual.
    rivals = [qed for qed, misfit in misfits.items() if misfit <= TIE * min(misfits.values())]
    best = min(rivals, key=lambda qed: _off(qed) > Criteria.usual_alpha, default=None)

    if best and misfits[best] < Criteria.photon_misfit and _off(best) < Criteria.possible_alpha:
        qed = replace(best, alpha=1 / round(1 / best.alpha, 3))
        found = [_found("qed-fitted", NOTE, name=name, qed=qed, misfit=misfits[best], q_min=photon.Q_RANGE[0])]
        if (qed.leptons if options.leptons is None else options.leptons) and not stores_leptons:
            found.append(_found("no-leptons", NOTE))
        if _off(qed) > Criteria.usual_alpha:
            found.append(
                _found("odd-alpha", WARNING, name=name, inverse=1 / qed.alpha, measured=1 / photon.MEASURED_ALPHA)
            )
        return TheoryCard(qed=qed.order, leptons=qed.leptons, alpha=qed.alpha, alpha_q=qed.alpha_q), found

    is_lo = options.order == "lo" if options.order else stated_order(metadata) == 0
    given = TheoryCard(qed=options.qed, leptons=options.leptons, alpha=options.alpha, alpha_q=options.alpha_q)
    found = [] if options.qed else [_found("qed-assumed", NOTE, name=name)]
    if best:
        found.append(_found("qed-unknown", WARNING, name=name, misfit=misfits[best], inverse=1 / best.alpha))
    return given.over(TheoryCard(qed="lo" if is_lo else "mixed", leptons=stores_leptons)), found


def _found(code: str, severity: str, **facts: object) -> Finding:
    return Finding.of(f"kind/{code}", severity, subject=code, **facts)


def _off(qed: QED) -> float:
    return abs(qed.alpha / photon.MEASURED_ALPHA - 1)


def _own_theory(source: Source, options: Options, grid: Grid) -> Theory | None:
    """The theory that the source states, or that the options complete if it states none."""
    for given in (Options(), options):
        with suppress(LhagenError), unheard():
            return MemberReader(source, given).hypothesis(Thresholds(grid)).theory
    return None
