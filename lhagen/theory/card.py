"""The theory card: the one description of a theory, whether keys, options or a fit gave it.

One line makes a field of the card, a flag, a key of run cards and a keyword.
This imports nothing heavy: --help reads it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

from lhagen import limits
from lhagen.parsing import values
from lhagen.parsing.values import ORDERS, choice, real, switch, whole

if TYPE_CHECKING:
    from lhagen.qcd.coupling.forms import Coupling
    from lhagen.qcd.theory import Approach

THEORY = "theory"  # the title of these options in --help
MASSES = {4: "mc", 5: "mb", 6: "mt"}
THRESHOLDS = {4: "threshold_c", 5: "threshold_b", 6: "threshold_t"}
QUARK_OF = {name: quark for names in (MASSES, THRESHOLDS) for quark, name in names.items()}
# How the coupling comes from `alphas`: by a solution of its own, or as `coupling` with 1/α_s shifted or α_s scaled.
EXACT, SERIES, EXPANDED, SHIFTED, SCALED = ("exact", "series", "expanded", "shifted", "scaled")
SYMMETRIES = {"antiquark": 0.0, "quark": 1.0, "mean": 0.5}  # what both columns hold, by the quark's weight in it

SCALE = real(1e-3, limits.LARGEST_Q, values.in_gev)
_KIND = choice(
    "unpolarised",
    "polarised",
    "transversity",
    "fragmentation",
    also={"unpolarized": "unpolarised", "polarized": "polarised", "helicity": "polarised", "fragfn": "fragmentation"},
)
_ORDER, _SOLUTION = values.order, choice("exact", "truncated")
_MASS_SCHEME = choice("pole", "msbar", also={"ms-bar": "msbar", "ms_bar": "msbar"})
_SWITCH_SCALE = choice("muf", "mur", also={"mu_f": "muf", "mu_r": "mur"})
_QED = choice("none", "lo", "mixed", also={"off": "none", "no": "none"})
_TIMELIKE = choice("full", "half", "none")

Card = TypeVar("Card", bound="TheoryCard")


def option(convert: Callable[[Any], Any], metavar: str | None, text: str, group: str = THEORY) -> Any:
    return field(default=None, metadata={"group": group, "convert": convert, "metavar": metavar, "help": text})


@dataclass(frozen=True)
class TheoryCard:
    """None is a value that is not known. An infinite mass is that of a quark which is never active."""

    # fmt: off
    kind: str | None = option(_KIND, "KIND", "unpolarised, polarised, transversity or fragmentation")
    order: str | None = option(_ORDER, "lo|nlo|nnlo|n3lo", "order of the evolution; n3lo is approximate")
    solution: str | None = option(_SOLUTION, "exact|truncated", "beyond LO; default: exact")
    n3lo_variation: int | None = option(whole(0, 2), "0|1|2", "the mean of two N3LO approximations, or one")
    scale_ratio: float | None = option(real(0.1, 10), "R", "mu_R / mu_F, not squared")
    coupling_switch: str | None = option(_SWITCH_SCALE, "muf|mur", "which scale takes alpha_s over thresholds")
    alphas: float | None = option(real(1e-3, 5), "A", "run the coupling from this value")
    alphas_q: float | None = option(SCALE, "Q", "... at this scale (default: M_Z)")
    alphas_order: str | None = option(_ORDER, "ORDER", "... at this order (default: the evolution's)")
    mc: float | None = option(SCALE, "M", "charm mass, and its threshold unless that is given apart")
    mb: float | None = option(SCALE, "M", "bottom mass, and its threshold unless that is given apart")
    mt: float | None = option(SCALE, "M", "top mass, and its threshold unless that is given apart")
    mass_scheme: str | None = option(_MASS_SCHEME, "pole|msbar", "of the masses; give MS-bar ones as m(m)")
    threshold_c: float | None = option(SCALE, "Q", "charm threshold, apart from the mass")
    threshold_b: float | None = option(SCALE, "Q", "bottom threshold, apart from the mass")
    threshold_t: float | None = option(SCALE, "Q", "top threshold, apart from the mass")
    nf_max: int | None = option(whole(3, 6), "N", "the most active flavours")
    ffns: int | None = option(whole(3, 6), "N", "a fixed number of flavours")
    intrinsic: bool | None = option(switch, None, "match a heavy quark that is present below its threshold")
    qed: str | None = option(_QED, "none|lo|mixed", "QED at order alpha; or alpha and alpha alpha_s")
    alpha: float | None = option(real(1e-15, 0.1), "A", "run the QED coupling from this value, such as 1/128")
    alpha_q: float | None = option(SCALE, "Q", "... at this scale")
    leptons: bool | None = option(switch, None, "with QED, evolve e, mu and tau too")
    timelike_matching: str | None = option(_TIMELIKE, "full|half|none", "of heavy quarks (default: full)")
    # fmt: on

    # The coupling, where options alone cannot say it.
    coupling: "Coupling | None" = None  # used as it is, unless `running` is set
    running: str | None = None
    coupling_threshold: float | None = None  # of one more flavour, which the coupling has but the partons do not
    mz: float | None = None
    approach: "Approach | None" = None

    # Conventions: harmless choices of a set's authors, for which LHAPDF has no key.
    origin: float | None = None  # the scale at which a truncated solution began
    unstored: tuple[int, ...] | None = None  # quarks and leptons that are evolved, but not stored
    symmetric: tuple[int, ...] | None = None  # quarks whose column is also that of the antiquark
    symmetry: str | None = None
    ignores_inactive: bool | None = None  # quarks are stored below their thresholds, but evolved from zero
    by_stretch: bool | None = None  # each stretch between thresholds is evolved from a slice of its own

    name: str | None = field(default=None, compare=False)  # of the source, for messages

    def known(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}

    def over(self, base: Card) -> Card:
        """`base`, with what this card knows in place of its own."""
        mine = {key: value for key, value in self.known().items() if hasattr(base, key)}
        displaced = {loser: None for winner, loser in _DISPLACES if winner in mine and hasattr(base, loser)}
        return replace(base, **(displaced | mine))

    def having(self: Card, values: Mapping[str, Any]) -> Card:
        """With other values for the fields of these names."""
        return replace(self, **values)

    def differences(self, other: "TheoryCard") -> dict[str, Any]:
        """The values of this card that the other does not share."""
        names = (entry.name for entry in fields(TheoryCard) if entry.compare)
        return {name: getattr(self, name) for name in names if getattr(self, name) != getattr(other, name)}

    @property
    def order_number(self) -> int | None:
        """0 for LO, as in LHAPDF's OrderQCD."""
        if self.order is None:
            return None
        return ORDERS.index(self.order) if self.order in ORDERS else int(self.order[1:-2])

    @property
    def coupling_ratio(self) -> float:
        """At how many times its threshold a quark becomes active in the coupling."""
        return (self.scale_ratio or 1.0) if self.coupling_switch != "mur" else 1.0

    def mass(self, quark: int) -> float | None:
        mass = getattr(self, MASSES[quark])
        return None if mass == float("inf") else mass

    def threshold(self, quark: int) -> float | None:
        return getattr(self, THRESHOLDS[quark]) or self.mass(quark)


def order_name(number: int) -> str:
    return ORDERS[number] if number < len(ORDERS) else f"n{number}lo"


RIVALS = (("target", "particle"), ("ffns", "nf_max"), ("accuracy", "x_knots"), ("accuracy", "q_knots"))
_DISPLACES = (*RIVALS, *(pair[::-1] for pair in RIVALS), ("kind", "assume_pdf"))
