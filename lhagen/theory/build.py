"""From a card to the `Theory` that the evolution runs."""

from dataclasses import replace
from math import inf

from lhagen.errors import LhagenError
from lhagen.qcd.coupling.forms import Coupling, LambdaCoupling, RescaledCoupling, RunningCoupling, SeriesCoupling
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.kinds import KINDS, ORDERS, UNPOLARISED, Kind
from lhagen.qcd.qed import QED
from lhagen.qcd.scheme import Scheme, same_scale
from lhagen.qcd.theory import N3LO, Theory
from lhagen.theory.card import EXPANDED, MASSES, SCALED, SERIES, SHIFTED, TheoryCard

MZ = 91.1876


def theory_of(card: TheoryCard) -> Theory:
    """The card must have an order, its masses and a coupling. What else it leaves open is as usual."""
    kind, order, ratio = kind_of(card), card.order_number or 0, card.scale_ratio or 1.0
    is_truncated = bool(order) and card.solution == "truncated"
    return Theory(
        order,
        "truncated" if is_truncated else "exact",
        scheme_of(card),
        coupling_of(card),
        kind,
        scale_ratio=ratio,
        coupling_switch=card.coupling_switch or "muf" if ratio != 1 else "muf",
        n3lo_variation=card.n3lo_variation or 0 if order == N3LO else 0,
        intrinsic=bool(card.intrinsic and order and "intrinsic" in kind.options),
        timelike_matching=card.timelike_matching or "full" if "timelike_matching" in kind.options else "full",
        qed=_qed_of(card) if "qed" in kind.options else None,
        approach=card.approach,
        origin=card.origin if is_truncated else None,
    )


def kind_of(card: TheoryCard) -> Kind:
    return KINDS[card.kind] if card.kind else UNPOLARISED


def heavy_quarks(card: TheoryCard) -> range:
    """The quarks that have a threshold. Without `nf_max` they are those that have a mass."""
    if card.ffns:
        return range(0)
    heaviest = card.nf_max or max((quark for quark in HEAVY if card.mass(quark)), default=3)
    return range(4, heaviest + 1)


def missing_masses(card: TheoryCard) -> list[str]:
    """The flags that would make the card's flavours complete."""
    if not (card.ffns or card.nf_max or heavy_quarks(card)):
        return ["--mc and --mb (or --ffns)"]
    return [f"--{MASSES[quark]}" for quark in heavy_quarks(card) if not card.mass(quark)]


def scheme_of(card: TheoryCard) -> Scheme:
    msbar = card.mass_scheme == "msbar"
    if card.ffns:
        return Scheme((), card.ffns, msbar=msbar)
    known = [quark for quark in heavy_quarks(card) if card.mass(quark)]
    masses = tuple(card.mass(quark) or inf for quark in known)
    thresholds = tuple(card.threshold(quark) or inf for quark in known)
    for what, scales in (("quark masses", masses), ("thresholds", thresholds)):
        if any(upper <= lower * (1 + 1e-4) for lower, upper in zip(scales, scales[1:], strict=False)):
            raise LhagenError(f"{card.name}: the {what} must ascend, but are {', '.join(map(str, scales))} GeV.")
    return Scheme(thresholds, 3, () if all(map(same_scale, masses, thresholds)) else masses, msbar)


def known_scheme(card: TheoryCard) -> Scheme | None:
    return None if missing_masses(card) else scheme_of(card)


def coupling_of(card: TheoryCard) -> Coupling:
    if card.running is None:
        assert card.coupling is not None
        return card.coupling
    assert card.alphas is not None
    q = card.alphas_q or card.mz or MZ
    if card.running in (SHIFTED, SCALED):
        assert card.coupling is not None
        return RescaledCoupling.through(card.coupling, card.alphas, q, by_factor=card.running == SCALED)
    scheme = scheme_of(card)
    if card.coupling_threshold:
        scheme = scheme.extended(card.coupling_threshold)
    scheme = scheme.scaled(card.coupling_ratio)
    loops = ORDERS.index(card.alphas_order or card.order or "lo") + 1
    if card.running == EXPANDED:
        return LambdaCoupling.through(card.alphas, scheme.below(q), loops, scheme)
    form = SeriesCoupling if card.running == SERIES else RunningCoupling
    return form(card.alphas, scheme.below(q), loops, scheme)


def _qed_of(card: TheoryCard) -> QED | None:
    if card.qed in (None, "none"):
        return None
    qed = QED(str(card.qed), bool(card.leptons))
    return qed if card.alpha is None else replace(qed, alpha=card.alpha, alpha_q=card.alpha_q or card.mz or MZ)
