"""The theory for a member: what its metadata states, with the options laid over it."""

from dataclasses import dataclass

from lhagen.errors import LhagenError, quoted, warn
from lhagen.grids.metadata import QUARKS, Metadata
from lhagen.inputs.options import Options
from lhagen.qcd.coupling.forms import Coupling, RunningCoupling
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.scheme import Scheme, same_scale
from lhagen.qcd.theory import ORDERS, Theory
from lhagen.starts import stated_coupling

MASS_OPTIONS = {4: "mc", 5: "mb", 6: "mt"}
_MISSING = {
    "order": "--order",
    "alphas": "--alphas (with --alphas-q, unless it is at M_Z)",
    "q0": "--q0",
}


class UnknownTheory(LhagenError):
    """The source's theory is not stated, or is beyond lhagen."""


@dataclass(frozen=True)
class StatedTheory:
    """What a source says. `stored` is the heaviest quark that its table fills, or 3 if it has no table."""

    name: str
    metadata: Metadata
    stored: int = 3
    theory: Theory | None = None

    @property
    def order(self) -> int | None:
        order = self.theory.order if self.theory else self.metadata.integer("OrderQCD")
        if order is not None and order < 0:
            raise self.metadata.required("OrderQCD").error(f"cannot be {order}: 0 is LO, 1 NLO and 2 NNLO.")
        return order

    @property
    def fixed(self) -> bool:
        if self.theory:
            return not self.theory.scheme.thresholds
        word = self.metadata.word("FlavorScheme")
        if word not in (None, "fixed", "variable"):
            raise self.metadata.required("FlavorScheme").error(f"must be fixed or variable, not {quoted(word)}.")
        return word == "fixed"

    @property
    def flavours(self) -> int | None:
        """The most active flavours, if stated."""
        if self.theory:
            return self.theory.scheme.heaviest
        nf = self.metadata.integer("NumFlavors")
        if nf is not None and not 3 <= nf <= 6:
            raise self.metadata.required("NumFlavors").error(f"must be from 3 to 6, not {nf}.")
        # A set of ours that ends below a threshold records the flavours that its theory has beyond that.
        ours, top = self.metadata.integer("Lhagen_NfMax"), self.metadata.number("QMax")
        if nf and ours and top and nf < ours <= 6 and (self.mass(nf + 1) or 0) >= top:
            return ours
        return nf

    def mass(self, quark: int) -> float | None:
        if self.theory and self.theory.scheme.lightest < quark <= self.theory.scheme.heaviest:
            return self.theory.scheme.threshold(quark)
        return stated_coupling.threshold(self.metadata, quark)

    def scheme(self, options: Options) -> tuple[Scheme, list[str]]:
        """The scheme under some options, and the masses that are missing for it."""
        if options.ffns or (self.fixed and not options.nf_max):
            return Scheme((), options.ffns or self.flavours or self.stored), []
        given = {quark: getattr(options, key) for quark, key in MASS_OPTIONS.items()}
        masses = {quark: given[quark] or self.mass(quark) for quark in HEAVY}
        heaviest = options.nf_max or self.flavours
        if heaviest is None:
            heaviest = max([self.stored, *(quark for quark in HEAVY if given[quark])])
            if heaviest == 3 and not self.metadata.entries:
                return Scheme(()), ["--mc and --mb (or --ffns)"]
        elif not options.nf_max:
            while heaviest > max(self.stored, 3) and not masses[heaviest] and self._has_placeholder(heaviest):
                heaviest -= 1
        thresholds = [masses[quark] for quark in range(4, heaviest + 1)]
        missing = [f"--{MASS_OPTIONS[quark]}" for quark, mass in enumerate(thresholds, 4) if not mass]
        known = [mass for mass in thresholds if mass]
        if any(upper <= lower * (1 + 1e-4) for lower, upper in zip(known, known[1:], strict=False)):
            raise LhagenError(f"{self.name}: the quark masses must ascend, but are {', '.join(map(str, known))} GeV.")
        return Scheme(tuple(known)), missing

    def _has_placeholder(self, quark: int) -> bool:
        return self.metadata.entry(f"M{QUARKS[quark - 1]}") is not None


def resolve(statement: StatedTheory, options: Options, also_missing: tuple[str, ...] = ()) -> Theory:
    scheme, missing = statement.scheme(options)
    lacking = {
        "order": options.order is None and statement.order is None,
        "alphas": not (options.alphas or statement.theory or stated_coupling.kind(statement.metadata)),
        "q0": "q0" in also_missing,
    }
    if missing := [_MISSING[key] for key in lacking if lacking[key]] + missing:
        raise UnknownTheory(
            f"{statement.name} does not state its whole theory. Missing: {', '.join(missing)}. "
            "Give them as flags, or as keys of a run card."
        )
    order = ORDERS.index(options.order) if options.order else statement.order or 0
    if order >= len(ORDERS):
        raise UnknownTheory(
            f"{statement.name} is an N{order}LO set, and lhagen evolves up to NNLO. Pass --order nnlo to evolve its "
            "starting slice at NNLO; that will not reproduce the set."
        )
    if options.method == "paper" and order:
        raise LhagenError(f"--method paper is for LO only, and the order here is {ORDERS[order].upper()}.")
    coupling = _coupling(statement, options, scheme, order)
    theory = Theory(order, options.solution or "exact" if order else "exact", scheme, coupling)
    _tell_assumptions(statement, options, theory)
    return theory


def _coupling(statement: StatedTheory, options: Options, scheme: Scheme, order: int) -> Coupling:
    metadata = statement.metadata
    loops = ORDERS.index(options.alphas_order) + 1 if options.alphas_order else None
    q = options.alphas_q or stated_coupling.z_mass(metadata)
    if options.alphas:
        return RunningCoupling(options.alphas, scheme.below(scheme.snap(q)), loops or order + 1, scheme)

    stated, unknown = statement.scheme(Options())
    if unknown:  # the options complete the source's scheme; they do not change it
        stated = scheme
    own = statement.theory.coupling if statement.theory else None
    own = own or stated_coupling.coupling(metadata, stated, order if statement.order is None else statement.order)
    assert own is not None
    unchanged = (stated.lightest, stated.heaviest) == (scheme.lightest, scheme.heaviest) and all(
        map(same_scale, stated.thresholds, scheme.thresholds)
    )
    if unchanged and not (loops or options.alphas_q):
        return own
    if isinstance(own, RunningCoupling) and not options.alphas_q:
        value, q = own.value, own.reference.q
    else:
        value = (None if options.alphas_q else metadata.positive("AlphaS_MZ")) or own.alphas(own.scheme.below(q))
    running = RunningCoupling(value, scheme.below(scheme.snap(q)), loops or own.loops, scheme)
    if not unchanged:
        warn(f"With changed masses or flavours the source's own coupling does not apply. Using {running}.")
    return running


def _tell_assumptions(statement: StatedTheory, options: Options, theory: Theory) -> None:
    metadata, scheme = statement.metadata, theory.scheme
    if statement.order not in (None, theory.order):
        theirs = ORDERS[statement.order].upper() if statement.order in (0, 1, 2) else f"N{statement.order}LO"
        ours = ORDERS[theory.order].upper()
        warn(
            f"{statement.name} is an {theirs} set, evolved here at {ours}. That changes only the evolution: the "
            f"starting slice is still the {theirs} fit, so the result is not an {ours} fit and will not reproduce the "
            f"source. The coupling is {theory.coupling}."
        )
    if metadata.entry("OrderQCD") and statement.flavours is None and not (options.nf_max or options.ffns):
        warn(f"{statement.name} states no NumFlavors. Assuming {scheme.heaviest}; --nf-max changes that.")
    for quark, key in MASS_OPTIONS.items():
        name = QUARKS[quark - 1]
        if getattr(options, key) and scheme.heaviest < quark and not (options.nf_max or options.ffns):
            warn(f"--{key} has no effect, as the source has {scheme}. Add --nf-max {quark} to activate {HEAVY[quark]}.")
        if theory.order and scheme.lightest < quark <= scheme.heaviest and not getattr(options, key):
            mass, threshold = metadata.number(f"M{name}"), metadata.number(f"Threshold{name}")
            if mass and threshold and not same_scale(mass, threshold):
                warn(
                    f"Threshold{name} differs from M{name}. lhagen matches as if {threshold:g} GeV were the pole mass."
                )
