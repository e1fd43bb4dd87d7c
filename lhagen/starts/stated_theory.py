"""What a source says of its theory: its order, masses and flavours, and the options that it records."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from lhagen.errors import LhagenError, quoted
from lhagen.grids.metadata import QUARKS, Metadata
from lhagen.inputs.options import Options
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.kinds import KINDS, UNPOLARISED, Kind
from lhagen.qcd.scheme import Scheme, same_scale
from lhagen.qcd.theory import Theory
from lhagen.starts import recorded, stated_coupling

MASS_OPTIONS = {4: "mc", 5: "mb", 6: "mt"}
THRESHOLD_OPTIONS = {4: "threshold_c", 5: "threshold_b", 6: "threshold_t"}


class UnknownTheory(LhagenError):
    """The source's theory is not stated, or is beyond lhagen."""


@dataclass(frozen=True)
class StatedTheory:
    """What a source says. `stored` is the heaviest quark that its table fills, or 3 if it has no table."""

    name: str
    metadata: Metadata
    stored: int = 3
    theory: Theory | None = None  # of a member that lhagen evolved in memory

    @property
    def order(self) -> int | None:
        order = self.theory.order if self.theory else self.metadata.integer("OrderQCD")
        if order is not None and order < 0:
            cause = f"cannot be {order}: 0 is LO, 1 NLO and 2 NNLO. Mend it, or pass --order."
            raise self.metadata.required("OrderQCD").error(cause)
        return order

    @cached_property
    def recorded(self) -> Options:
        """The options that the source states beyond its order, masses and coupling."""
        if self.theory:
            return Options.of({"solution": self.theory.solution, **self.theory.option_values()})
        return recorded.recorded_options(self.metadata)

    @property
    def kind(self) -> Kind:
        return KINDS[self.recorded.kind] if self.recorded.kind else UNPOLARISED

    @property
    def fixed(self) -> bool:
        if self.theory:
            return not self.theory.scheme.thresholds
        word = self.metadata.word("FlavorScheme")
        if word not in (None, "fixed", "variable"):
            cause = f"must be fixed or variable, not {quoted(word)}. Mend it, or pass --nf-max or --ffns."
            raise self.metadata.required("FlavorScheme").error(cause)
        return word == "fixed"

    @property
    def flavours(self) -> int | None:
        """The most active flavours, if stated."""
        if self.theory:
            return self.theory.scheme.heaviest
        nf = stated_coupling.flavour_key(self.metadata, "NumFlavors")
        # A set of ours that ends below a threshold records the flavours that its theory has beyond that.
        ours, top = self.metadata.integer("Lhagen_NfMax"), self.metadata.number("QMax")
        if nf and ours and top and nf < ours <= 6 and (self.threshold(nf + 1) or 0) >= top:
            return ours
        return nf

    def threshold(self, quark: int, options: Options | None = None) -> float | None:
        """Where a quark becomes active. A changed mass takes along a threshold that was not stated apart from it."""
        own = self.theory.scheme.threshold(quark) if self.theory and self._in_theory(quark) else None
        own = own or stated_coupling.threshold(self.metadata, quark)
        if options is None:
            return own
        mass = self.mass(quark)
        is_apart = own and mass and not same_scale(own, mass)
        given_mass = None if is_apart else getattr(options, MASS_OPTIONS[quark])
        return getattr(options, THRESHOLD_OPTIONS[quark]) or given_mass or own

    def mass(self, quark: int, options: Options | None = None) -> float | None:
        if options and (given := getattr(options, MASS_OPTIONS[quark])):
            return given
        if self.theory and self._in_theory(quark):
            return self.theory.scheme.mass(quark)
        return stated_coupling.mass(self.metadata, quark)

    def scheme(self, options: Options) -> tuple[Scheme, list[str]]:
        """The scheme under some options, and the masses that are missing for it."""
        stated = self.overridden_by(options)
        msbar = (options.mass_scheme or stated.recorded.mass_scheme) == "msbar"
        if options.ffns or (stated.fixed and not options.nf_max):
            return Scheme((), options.ffns or stated.flavours or self.stored, msbar=msbar), []
        heaviest = options.nf_max or stated.most_flavours(options)
        if heaviest is None:
            return Scheme(()), ["--mc and --mb (or --ffns)"]
        quarks = range(4, heaviest + 1)
        known = [quark for quark in quarks if stated.mass(quark, options) and stated.threshold(quark, options)]
        thresholds = tuple(stated.threshold(quark, options) or 0 for quark in known)
        masses = tuple(stated.mass(quark, options) or 0 for quark in known)
        masses = () if all(map(same_scale, masses, thresholds)) else masses
        for what, scales in (("quark masses", masses or thresholds), ("thresholds", thresholds)):
            if any(upper <= lower * (1 + 1e-4) for lower, upper in zip(scales, scales[1:], strict=False)):
                raise LhagenError(f"{self.name}: the {what} must ascend, but are {', '.join(map(str, scales))} GeV.")
        missing = [f"--{MASS_OPTIONS[quark]}" for quark in quarks if quark not in known]
        return Scheme(thresholds, 3, masses, msbar), missing

    def own_scheme(self, options: Options) -> Scheme:
        """The scheme that the source's values are in. Where it states none that is usable, the options tell."""
        try:
            scheme, missing = self.overridden_by(options).scheme(Options())
        except LhagenError:
            missing = ["a usable scheme"]
        if missing and self.metadata.entries:
            scheme, missing = self.overridden_by(options).scheme(replace(options, nf_max=None, ffns=None))
        return self.scheme(options)[0] if missing else scheme

    def most_flavours(self, options: Options) -> int | None:
        """Without --nf-max: as stated, or else as many as are stored or given a mass. None if nothing tells."""
        heaviest = self.flavours
        if heaviest is None:
            heaviest = max([self.stored, *(quark for quark in HEAVY if getattr(options, MASS_OPTIONS[quark]))])
            return None if heaviest == 3 and not self.metadata.entries else heaviest
        while heaviest > max(self.stored, 3) and not self.threshold(heaviest, options) and self._is_named(heaviest):
            heaviest -= 1  # its mass is a placeholder
        return heaviest

    def overridden_by(self, options: Options) -> "StatedTheory":
        """This statement without the keys that cannot be understood and that an option replaces."""
        flavours_given = options.nf_max or options.ffns
        unusable = ["OrderQCD"] * bool(options.order and _fails(lambda: self.order))
        unusable += ["FlavorScheme"] * bool(flavours_given and _fails(lambda: self.fixed))
        for key in ("NumFlavors", "AlphaS_NumFlavors"):
            unusable += [key] * bool(flavours_given and _fails(stated_coupling.flavour_key, self.metadata, key))
        for quark in HEAVY:
            name = QUARKS[quark - 1]
            for key, keywords in ((f"M{name}", MASS_OPTIONS), (f"Threshold{name}", THRESHOLD_OPTIONS)):
                is_given = getattr(options, keywords[quark]) or getattr(options, MASS_OPTIONS[quark])
                unusable += [key] * bool(is_given and _fails(stated_coupling.scale_key, self.metadata, key))
        for option, key in recorded.KEYS.items():
            if getattr(options, option) is not None and not recorded.is_readable(self.metadata, option):
                unusable.append(key)
        return replace(self, metadata=_without(self.metadata, unusable)) if unusable else self

    def _in_theory(self, quark: int) -> bool:
        return self.theory is not None and self.theory.scheme.lightest < quark <= self.theory.scheme.heaviest

    def _is_named(self, quark: int) -> bool:
        return self.metadata.entry(f"M{QUARKS[quark - 1]}") is not None


def _fails(read: Callable[..., object], *arguments: object) -> bool:
    try:
        read(*arguments)
    except LhagenError:
        return True
    return False


def _without(metadata: Metadata, keys: list[str]) -> Metadata:
    dropped = {key.lower() for key in keys}
    entries = [entry for entry in metadata.entries if entry.key.lower() not in dropped]
    return Metadata(entries, _without(metadata.parent, keys) if metadata.parent else None)
