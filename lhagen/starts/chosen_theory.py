"""The theory for a member: what its source states, with the options laid over it."""

from contextlib import suppress
from dataclasses import replace

from lhagen.errors import LhagenError, warn
from lhagen.inputs.options import Options, flag
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.kinds import KINDS, ORDERS, UNPOLARISED, Kind
from lhagen.qcd.qed import QED
from lhagen.qcd.theory import N3LO, Theory
from lhagen.starts import stated_coupling
from lhagen.starts.changed_coupling import CouplingChange, without_own_alphas, z_scale
from lhagen.starts.stated_theory import MASS_OPTIONS, THRESHOLD_OPTIONS, StatedTheory, UnknownTheory
from lhagen.starts.variations import shifted_with_centre

_MISSING = {
    "order": "--order",
    "alphas": "--alphas (with --alphas-q, unless it is at M_Z)",
    "q0": "--q0",
}


def resolve(
    statement: StatedTheory, options: Options, also_missing: tuple[str, ...] = (), central: StatedTheory | None = None
) -> Theory:
    """With `central`, the options speak of that member, and this one keeps its distance in α_s and the masses."""
    statement = statement.overridden_by(options)
    scheme, missing = statement.scheme(options)
    lacking = {
        "order": options.order is None and statement.order is None,
        "alphas": not (options.alphas or statement.theory or stated_coupling.kind(statement.metadata)),
        "q0": "q0" in also_missing,
    }
    if missing := [_MISSING[key] for key in lacking if lacking[key]] + missing:
        raise UnknownTheory(
            f"{statement.name} does not state its whole theory. Missing: {', '.join(missing)}. "
            "Give them as flags, as keys of a run card, or as keywords in Python."
        )
    with suppress(LhagenError):  # --alphas replaces a coupling that cannot be read
        options = without_own_alphas((central or statement).overridden_by(options), options)
    if central is not None:
        options = shifted_with_centre(statement, central.overridden_by(options), options)
        scheme, _ = statement.scheme(options)
    settings = _over_recorded(options, statement)
    kind = KINDS[settings.kind or UNPOLARISED.name]
    order = _order(statement, options, kind)
    _refuse_foreign_options(options, kind)

    change = CouplingChange(statement, settings, scheme, order)
    ratio = settings.scale_ratio or 1.0
    theory = Theory(
        order,
        settings.solution or "exact" if order else "exact",
        scheme,
        change.coupling,
        kind,
        scale_ratio=ratio,
        coupling_switch=settings.coupling_switch or "muf" if ratio != 1 else "muf",
        n3lo_variation=settings.n3lo_variation or 0 if order == N3LO else 0,
        intrinsic=bool(settings.intrinsic and order and "intrinsic" in kind.options),
        timelike_matching=settings.timelike_matching or "full" if "timelike_matching" in kind.options else "full",
        qed=_qed(settings, statement) if "qed" in kind.options else None,
        approach=change.approach,
    )
    _refuse_unknown_combinations(theory, options)
    if ratio < 1:  # a threshold below the Landau pole leaves no coupling above it, which is best said here
        theory.alphas(scheme.below(stated_coupling.MZ))
    change.tell()
    _tell_assumptions(statement, options, theory)
    _tell_idle_options(options, theory)
    return theory


def _over_recorded(options: Options, statement: StatedTheory) -> Options:
    """The options, with what the source records where they are silent."""
    recorded = statement.recorded
    if options.alpha is not None:
        recorded = replace(recorded, alpha_q=None)
    return replace(recorded, **options.given())


def _order(statement: StatedTheory, options: Options, kind: Kind) -> int:
    order = ORDERS.index(options.order) if options.order else statement.order or 0
    if order <= kind.highest_order:
        return order
    highest = ORDERS[kind.highest_order]
    known = f"the evolution of {kind.description} is known up to {highest.upper()}"
    if options.order:
        raise UnknownTheory(f"--order {options.order} cannot be had: {known}.")
    raise UnknownTheory(
        f"{statement.name} is an {_order_name(order)} set, and {known}. Pass --order {highest} to evolve its "
        f"starting slice at {highest.upper()}; that will not reproduce the set."
    )


def _order_name(order: int) -> str:
    return ORDERS[order].upper() if order < len(ORDERS) else f"N{order}LO"


def _qed(settings: Options, statement: StatedTheory) -> QED | None:
    if settings.qed in (None, "none"):
        return None
    qed = QED(str(settings.qed), bool(settings.leptons))
    if settings.alpha is None:
        return qed
    return replace(qed, alpha=settings.alpha, alpha_q=settings.alpha_q or z_scale(statement.metadata))


def _refuse_foreign_options(options: Options, kind: Kind) -> None:
    for other in KINDS.values():
        for key in other.options:
            value = getattr(options, key)
            is_off = value is False or (key, value) == ("qed", "none")
            if key not in kind.options and value is not None and not is_off:
                raise UnknownTheory(f"{flag(key)} is known for {other.description} only, not for {kind.description}.")


def _refuse_unknown_combinations(theory: Theory, options: Options) -> None:
    has_thresholds = theory.scheme.thresholds or theory.approach
    if theory.scheme.msbar and has_thresholds and max(theory.order, theory.coupling.loops - 1) >= N3LO:
        raise UnknownTheory(
            "MS-bar masses cannot be combined with N3LO: lhagen has the three-loop matching of the partons and of the "
            "coupling for pole masses only. Pass --mass-scheme pole, or a lower order."
        )
    if options.method == "paper" and theory.order:
        raise LhagenError(f"--method paper is for LO only, and the order here is {ORDERS[theory.order].upper()}.")
    if options.method == "paper" and (theory.qed or theory.kind != UNPOLARISED):
        raise LhagenError(f"--method paper is for unpolarised QCD only, and the theory here is {theory.evolution}.")


def _tell_assumptions(statement: StatedTheory, options: Options, theory: Theory) -> None:
    if statement.order is not None and statement.order != theory.order:
        theirs, ours = _order_name(statement.order), _order_name(theory.order)
        approximate = "approximate " * (theory.order == N3LO)
        other_loops = theory.coupling.loops != theory.order + 1 and not options.alphas_order
        way_out = f" --alphas-order {ORDERS[theory.order]} runs it at the new order." * other_loops
        warn(
            f"{statement.name} is an {theirs} set, evolved here at {approximate}{ours}. That changes only the "
            f"evolution: the starting slice is still the {theirs} fit, so the result is not an {ours} fit and will not "
            f"reproduce the source. The coupling is {theory.coupling}.{way_out}"
        )
    _tell_unconverted_masses(statement, options, theory)
    if statement.metadata.entry("OrderQCD") and statement.flavours is None and not (options.nf_max or options.ffns):
        warn(f"{statement.name} states no NumFlavors. Assuming {theory.scheme.heaviest}; --nf-max changes that.")
    if theory.order == statement.order == N3LO and options.n3lo_variation is statement.recorded.n3lo_variation is None:
        warn(f"N3LO is approximate, and {statement.name} does not say how. lhagen uses {theory.approximation}.")
    if caveat := theory.approximation_caveat(statement.name, statement.metadata.text("Lhagen_N3LOApproximation")):
        warn(caveat)


def _tell_unconverted_masses(statement: StatedTheory, options: Options, theory: Theory) -> None:
    scheme = theory.scheme
    if scheme.msbar == (statement.recorded.mass_scheme == "msbar"):
        return
    quarks = range(scheme.lightest + 1, scheme.heaviest + 1)
    if kept := [quark for quark in quarks if not getattr(options, MASS_OPTIONS[quark])]:
        masses = ", ".join(f"{MASS_OPTIONS[quark]} = {scheme.mass(quark):.7g}" for quark in kept)
        warn(
            f"--mass-scheme converts nothing: the source's {masses} GeV are taken as they stand for "
            f"{'MS-bar' if scheme.msbar else 'pole'} masses. If they are not, give those too."
        )


def _tell_idle_options(options: Options, theory: Theory) -> None:
    """An option that does nothing was surely meant to do something."""
    scheme = theory.scheme
    for quark, name in HEAVY.items():
        for key in (MASS_OPTIONS[quark], THRESHOLD_OPTIONS[quark]):
            if getattr(options, key) and scheme.heaviest < quark and not (options.nf_max or options.ffns):
                warn(f"{flag(key)} has no effect, as the source has {scheme}. Add --nf-max {quark} to activate {name}.")
    needs = {
        "n3lo_variation": (theory.order == N3LO, "--order n3lo"),
        "coupling_switch": (theory.scale_ratio != 1 or options.coupling_switch == "muf", "--scale-ratio"),
        "timelike_matching": (theory.order > 0, "an order beyond LO, where the matching begins"),
        "intrinsic": (theory.order > 0, "an order beyond LO, where the matching begins"),
        "alpha": (theory.qed is not None, "--qed"),
        "alpha_q": (theory.qed is not None and options.alpha is not None, "--qed and --alpha"),
        "leptons": (theory.qed is not None, "--qed"),
    }
    for key, (is_met, need) in needs.items():
        if getattr(options, key) and not is_met:
            warn(f"{flag(key)} has no effect without {need}.")
