"""Lays the options over the card that a source states, and says what that changes."""

from contextlib import suppress
from dataclasses import replace

from lhagen.errors import LhagenError, UnknownTheory
from lhagen.findings import Finding, warn
from lhagen.grids.metadata import Metadata
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.kinds import KINDS, ORDERS, UNPOLARISED
from lhagen.qcd.scheme import same_scale
from lhagen.qcd.theory import N3LO, N3LO_NONSINGLETS, Theory
from lhagen.theory.build import MZ, coupling_of, heavy_quarks, kind_of, missing_masses, scheme_of, theory_of
from lhagen.theory.card import MASSES, THRESHOLDS, TheoryCard
from lhagen.theory.coupling_change import SAME_COUPLING, CouplingChange, without_own_alphas
from lhagen.theory.keys import stated_flavours

_UNCHANGED_COUPLING = 1e-5


def require_whole(stated: TheoryCard, given: TheoryCard, lacks_q0: bool = False) -> None:
    card = given.over(stated)
    lacking = {
        "--order": card.order is None,
        "--alphas (with --alphas-q, unless it is at M_Z)": not (given.alphas or stated.coupling),
        "--q0": lacks_q0,
    }
    if missing := [flag for flag, is_lacking in lacking.items() if is_lacking] + missing_masses(card):
        raise UnknownTheory(
            f"{stated.name} does not state its whole theory. Missing: {', '.join(missing)}. "
            "Give them as flags, as keys of a run card, or as keywords in Python."
        )


def changed(
    stated: TheoryCard, given: TheoryCard, q0: float | None = None, central: TheoryCard | None = None
) -> TheoryCard:
    """The whole card for a member. With `central`, the options speak of that one, and this keeps its distance."""
    require_whole(stated, given)
    if given.alpha is None:
        given = replace(given, alpha_q=None)
    else:
        stated = replace(stated, alpha_q=None)
    given = without_own_alphas(central or stated, given, q0)
    if central is not None:
        given = _shifted_with_centre(stated, central, given)
    _refuse_unknown_options(stated, given)
    change = CouplingChange(stated, given, q0)
    card = replace(given.over(stated), alphas=None, alphas_q=None, running=None, coupling_threshold=None)
    card = replace(card, coupling=change.coupling, alphas_order=ORDERS[change.coupling.loops - 1])
    card = replace(card, approach=change.approach)
    _refuse_unknown_combinations(theory_of(card))
    change.warn_of_side_effects()
    return card


def with_implied_flavours(stated: TheoryCard, given: TheoryCard, metadata: Metadata) -> TheoryCard:
    """A mass makes its quark active, unless the number of flavours is stated or given and leaves it out."""
    if given.nf_max or given.ffns or not stated.nf_max or not metadata.entries:
        return given
    allowed = stated_flavours(metadata) or max(HEAVY)
    heaviest = max([stated.nf_max, *(quark for quark in HEAVY if quark <= allowed and given.mass(quark))])
    return replace(given, nf_max=heaviest) if heaviest > stated.nf_max else given


def _shifted_with_centre(member: TheoryCard, central: TheoryCard, given: TheoryCard) -> TheoryCard:
    """Members that vary the coupling or a mass keep their distance from the central one when an option moves that."""
    moved = {}
    if given.alphas and member.coupling and central.coupling:
        with suppress(LhagenError):
            own, theirs = (coupling_of(card).below(given.alphas_q or card.mz or MZ) for card in (member, central))
            if abs(own / theirs - 1) > SAME_COUPLING:
                moved["alphas"] = given.alphas + (own - theirs)
    for quark in HEAVY:
        own_mass, their_mass = member.mass(quark), central.mass(quark)
        if own_mass and their_mass and not same_scale(own_mass, their_mass):
            if mass := given.mass(quark):
                moved[MASSES[quark]] = mass + (own_mass - their_mass)
            if threshold := getattr(given, THRESHOLDS[quark]):
                moved[THRESHOLDS[quark]] = threshold * own_mass / their_mass
    for key, value in moved.items():
        if value < 1e-3:
            raise LhagenError(
                f"{key}, once shifted for a member that varies it, would be {value:g}. Give a larger one."
            )
    if moved:
        warn("assumption/shifted-member", name=member.name, values=moved)
    return given.having(moved)


def _refuse_unknown_options(stated: TheoryCard, given: TheoryCard) -> None:
    card = given.over(stated)
    kind, order = kind_of(card), str(card.order).upper()
    if (card.order_number or 0) > kind.highest_order:
        highest = ORDERS[kind.highest_order]
        known = f"the evolution of {kind.description} is known up to {highest.upper()}"
        if given.order:
            raise UnknownTheory(f"--order {given.order} cannot be had: {known}.")
        raise UnknownTheory(
            f"{stated.name} is an {order} set, and {known}. Pass --order {highest} to evolve its starting slice at "
            f"{highest.upper()}; that will not reproduce the set."
        )
    for other in KINDS.values():
        for key in set(other.options) - set(kind.options):
            if getattr(given, key) not in (None, False) and (key, getattr(given, key)) != ("qed", "none"):
                flag = "--" + key.replace("_", "-")
                raise UnknownTheory(f"{flag} is known for {other.description} only, not for {kind.description}.")


def _refuse_unknown_combinations(theory: Theory) -> None:
    has_thresholds = theory.scheme.thresholds or theory.approach
    if theory.scheme.msbar and has_thresholds and max(theory.order, theory.coupling.loops - 1) >= N3LO:
        raise UnknownTheory(
            "MS-bar masses cannot be combined with N3LO: lhagen has the three-loop matching of the partons and of the "
            "coupling for pole masses only. Pass --mass-scheme pole, or a lower order."
        )
    if theory.scale_ratio < 1:  # a threshold below the Landau pole leaves no coupling above it, best said here
        theory.alphas(theory.scheme.below(MZ))


def warn_of_assumptions(stated: TheoryCard, given: TheoryCard, card: TheoryCard, metadata: Metadata) -> None:
    """Of what the `card` that came of the other two takes for granted, and of options that do nothing."""
    theory, name = theory_of(card), stated.name
    if stated.order not in (None, card.order):
        other_loops = theory.coupling.loops != theory.order + 1 and not given.alphas_order
        facts = {"is_approximate": theory.order == N3LO, "coupling": theory.coupling, "other_loops": other_loops}
        warn("assumption/other-order", name=name, stated=stated.order, order=card.order, **facts)
    if theory.scheme.msbar != (stated.mass_scheme == "msbar"):
        kept = {MASSES[quark]: card.mass(quark) for quark in heavy_quarks(card) if not given.mass(quark)}
        if kept:
            warn("assumption/unconverted-masses", masses=kept, scheme=card.mass_scheme)
    if metadata.entry("OrderQCD") and stated_flavours(metadata) is None and not (given.nf_max or given.ffns):
        warn("assumption/flavours", name=name, nf=theory.scheme.heaviest)
    if card.order == stated.order == "n3lo" and card.n3lo_variation is None:
        warn("assumption/n3lo", name=name, approximation=theory.approximation)
    if card.order == "n3lo" and N3LO_NONSINGLETS not in (metadata.text("Lhagen_N3LOApproximation") or N3LO_NONSINGLETS):
        warn("assumption/earlier-n3lo", name=name, paper=N3LO_NONSINGLETS)

    for quark in range(theory.scheme.heaviest + 1, 7):
        for key in (MASSES[quark], THRESHOLDS[quark]):
            if getattr(given, key) and not (given.nf_max or given.ffns):
                warn("assumption/idle-mass", option=key, scheme=theory.scheme, flavour=quark)
    needs = {
        "n3lo_variation": (theory.order == N3LO, "--order n3lo"),
        "coupling_switch": (theory.scale_ratio != 1 or given.coupling_switch == "muf", "--scale-ratio"),
        "timelike_matching": (theory.order > 0, "--order nlo or higher"),
        "intrinsic": (theory.order > 0, "--order nlo or higher"),
        "alpha": (theory.qed is not None, "--qed"),
        "alpha_q": (theory.qed is not None and given.alpha is not None, "--qed and --alpha"),
        "leptons": (theory.qed is not None, "--qed"),
    }
    for key, (is_met, need) in needs.items():
        if getattr(given, key) and not is_met:
            warn("assumption/idle-option", option=key, need=need)


def refuse_for_papers_method(theory: Theory) -> None:
    if theory.order:
        raise LhagenError(f"--method paper is for LO only, and the order here is {ORDERS[theory.order].upper()}.")
    if theory.qed or theory.kind != UNPOLARISED:
        raise LhagenError(f"--method paper is for unpolarised QCD only, and the theory here is {theory.evolution}.")


def differences(stated: TheoryCard, card: TheoryCard, q0: float) -> list[Finding]:
    """Each way in which the equations of a whole `card` are not the `stated` ones. Kind and solution do not count."""
    own, new, found = theory_of(replace(stated, kind=card.kind)), theory_of(card), []
    if new.order != own.order:
        facts = {"is_approximate": new.order == N3LO, "was_approximate": own.order == N3LO}
        found.append(Finding.of("change/order", order=card.order, stated=stated.order, **facts))
    if str(scheme_of(card)) != str(own.scheme):
        found.append(Finding.of("change/flavours", scheme=new.scheme, stated=own.scheme))
    mz = card.mz or MZ
    for where, q in {"M_Z": mz, **({} if same_scale(q0, mz) else {"Q0": q0})}.items():
        before, after = own.coupling.below(q), new.coupling.below(q)
        if abs(after / before - 1) > _UNCHANGED_COUPLING:
            found.append(Finding.of("change/coupling", where=where, value=after, stated=before))
    theirs, ours = own.option_values(), new.option_values()
    for values in (theirs, ours):  # what the findings above have said
        values.pop("mass_scheme", None)
        if new.order != own.order and not values.get("n3lo_variation"):
            values.pop("n3lo_variation", None)
    if differing := {key: value for key, value in ours.items() if theirs.get(key) != value}:
        found.append(Finding.of("change/options", values=differing))
    if dropped := {key: value for key, value in theirs.items() if key not in ours}:
        found.append(Finding.of("change/dropped", values=dropped))
    return found
