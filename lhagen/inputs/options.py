"""The options, defined once for flags, run cards and Python's keywords. Imports nothing heavy: --help reads it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from lhagen import limits
from lhagen.errors import LhagenError, quoted, suggestion, warn
from lhagen.inputs import values
from lhagen.inputs.values import choice, interval, member_list, path, percent, plain, real, switch, whole

# Titles of groups in --help. None may equal an option's name, as lists mix the two.
THEORY, OUTPUT, RUN, CHECK = "theory", "the new set", "running", "checking"

SCALE = real(1e-3, limits.LARGEST_Q, values.in_gev)
ORDER = values.order
KIND = choice(
    "unpolarised",
    "polarised",
    "transversity",
    "fragmentation",
    also={"unpolarized": "unpolarised", "polarized": "polarised", "helicity": "polarised", "fragfn": "fragmentation"},
)
_MASS_SCHEME = choice("pole", "msbar", also={"ms-bar": "msbar", "ms_bar": "msbar"})
_SWITCH_SCALE = choice("muf", "mur", also={"mu_f": "muf", "mu_r": "mur"})
_QED = choice("none", "lo", "mixed", also={"off": "none", "no": "none"})
_TIMELIKE = choice("full", "half", "none")
_X_KNOTS, _Q_KNOTS = whole(4, limits.X_KNOTS, "source"), whole(4, limits.Q_KNOTS, "source")
_SET_INDEX = whole(1, 2**31 - 1 - limits.MEMBERS)
_X_RANGE = interval(real(0, 1))
_Q_RANGE = interval(real(0, limits.LARGEST_Q, values.in_gev))


def _option(group: str, convert: Callable[[Any], Any], metavar: str | None, text: str) -> Any:
    return field(default=None, metadata={"group": group, "convert": convert, "metavar": metavar, "help": text})


@dataclass(frozen=True)
class Options:
    """None is an option that was not given."""

    # fmt: off
    q0: float | None = _option(THEORY, SCALE, "Q", "scale of the starting slice in GeV (default: the lowest Q knot)")
    q0_side: str | None = _option(THEORY, choice("lower", "upper"), "lower|upper", "which side, if Q0 is a threshold")
    members: tuple[int, ...] | str | None = _option(THEORY, member_list, "0,3,5-9", "which members (default: all)")
    kind: str | None = _option(THEORY, KIND, "KIND", "unpolarised, polarised, transversity or fragmentation")
    order: str | None = _option(THEORY, ORDER, "lo|nlo|nnlo|n3lo", "order of the evolution; n3lo is approximate")
    solution: str | None = _option(THEORY, choice("exact", "truncated"), "exact|truncated", "beyond LO; default: exact")
    n3lo_variation: int | None = _option(THEORY, whole(0, 2), "0|1|2", "the mean of two N3LO approximations, or one")
    scale_ratio: float | None = _option(THEORY, real(0.1, 10), "R", "mu_R / mu_F, not squared")
    coupling_switch: str | None = _option(THEORY, _SWITCH_SCALE, "muf|mur", "which scale takes alpha_s over thresholds")
    alphas: float | None = _option(THEORY, real(1e-3, 5), "A", "run the coupling from this value")
    alphas_q: float | None = _option(THEORY, SCALE, "Q", "... at this scale (default: M_Z)")
    alphas_order: str | None = _option(THEORY, ORDER, "ORDER", "... at this order (default: the evolution's)")
    mc: float | None = _option(THEORY, SCALE, "M", "charm mass, and its threshold unless that is given apart")
    mb: float | None = _option(THEORY, SCALE, "M", "bottom mass, and its threshold unless that is given apart")
    mt: float | None = _option(THEORY, SCALE, "M", "top mass, and its threshold unless that is given apart")
    mass_scheme: str | None = _option(THEORY, _MASS_SCHEME, "pole|msbar", "of the masses; give MS-bar ones as m(m)")
    threshold_c: float | None = _option(THEORY, SCALE, "Q", "charm threshold, apart from the mass")
    threshold_b: float | None = _option(THEORY, SCALE, "Q", "bottom threshold, apart from the mass")
    threshold_t: float | None = _option(THEORY, SCALE, "Q", "top threshold, apart from the mass")
    nf_max: int | None = _option(THEORY, whole(3, 6), "N", "the most active flavours")
    ffns: int | None = _option(THEORY, whole(3, 6), "N", "a fixed number of flavours")
    intrinsic: bool | None = _option(THEORY, switch, None, "match a heavy quark that is present below its threshold")
    qed: str | None = _option(THEORY, _QED, "none|lo|mixed", "QED at order alpha; or alpha and alpha alpha_s")
    alpha: float | None = _option(THEORY, real(1e-15, 0.1), "A", "run the QED coupling from this value, such as 1/128")
    alpha_q: float | None = _option(THEORY, SCALE, "Q", "... at this scale")
    leptons: bool | None = _option(THEORY, switch, None, "with QED, evolve e, mu and tau too")
    timelike_matching: str | None = _option(THEORY, _TIMELIKE, "full|half|none", "of heavy quarks (default: full)")
    method: str | None = _option(THEORY, choice("fast", "paper"), "fast|paper", "the inversion (paper: LO, and slow)")
    paper_nodes: int | None = _option(THEORY, whole(4, 200), "2N", "the paper's nodes (default: 38; downward 64)")
    paper_points: int | None = _option(THEORY, whole(4, 400), "N", "its Chebyshev points (default: 50 for v up to 14)")
    paper_digits: int | None = _option(THEORY, whole(15, 1000), "N", "its working digits (default: 80)")
    assume_pdf: bool | None = _option(THEORY, switch, None, "the same as --kind unpolarised")

    output: str | None = _option(OUTPUT, path, "DIR/NAME", "write the set NAME into the folder DIR/NAME")
    x_min: float | None = _option(OUTPUT, real(limits.SMALLEST_X, 0.5), "X", "smallest x (default: the source's)")
    q_min: float | None = _option(OUTPUT, SCALE, "Q", "smallest Q (default: the source's)")
    q_max: float | None = _option(OUTPUT, SCALE, "Q", "largest Q (default: the source's)")
    x_knots: int | str | None = _option(OUTPUT, _X_KNOTS, "N|source", "how many x knots, or the source's own")
    q_knots: int | str | None = _option(OUTPUT, _Q_KNOTS, "N|source", "how many Q knots in all, or the source's own")
    accuracy: float | None = _option(OUTPUT, real(1e-16, 0.5), "EPS", "place knots so that LHAPDF interpolates to EPS")
    digits: int | None = _option(OUTPUT, whole(1, 17), "N", "significant digits (default: 9)")
    target: str | None = _option(OUTPUT, values.target, "TARGET", "neutron, antiproton, deuteron or A,Z, by isospin")
    particle: int | None = _option(OUTPUT, values.particle, "ID", "PDG id of the hadron, such as 211 for pi+")
    error_type: str | None = _option(OUTPUT, plain, "TEXT", "LHAPDF's ErrorType, such as hessian or replicas+as")
    confidence_level: float | None = _option(OUTPUT, percent, "PERCENT", "level that the error members stand for")
    force_positive: int | None = _option(OUTPUT, whole(0, 2), "0|1|2", "make LHAPDF return at least 0 (1) or 1e-10 (2)")
    set_index: int | None = _option(OUTPUT, _SET_INDEX, "N", "its LHAPDF ID; --install lists it in pdfsets.index")
    description: str | None = _option(OUTPUT, plain, "TEXT", "begin the set's description with this")
    authors: str | None = _option(OUTPUT, plain, "TEXT", "whom to credit (default: the source's authors)")
    reference: str | None = _option(OUTPUT, plain, "TEXT", "what to cite (default: the source's reference)")
    force: bool | None = _option(OUTPUT, switch, None, "replace an existing set")
    install: bool | None = _option(OUTPUT, switch, None, "write into LHAPDF's search path")

    jobs: int | None = _option(RUN, whole(1, 1024), "N", "worker threads (default: the cores, up to 8)")
    quiet: bool | None = _option(RUN, switch, None, "no progress bar")
    tolerance: float | None = _option(CHECK, real(1e-16, 1e6), "T", "largest deviation for x <= 0.5, or in the ranges")
    x_range: tuple[float, float] | None = _option(CHECK, _X_RANGE, "LOW,HIGH", "judge only these x")
    q_range: tuple[float, float] | None = _option(CHECK, _Q_RANGE, "LOW,HIGH", "judge only these Q")
    # fmt: on

    @classmethod
    def of(cls, given: Mapping[str, Any], name: Callable[[str], str] = str) -> "Options":
        """Checked options from raw values. `name` says how a message should refer to a key."""
        checked = {}
        for key, value in given.items():
            if key not in DEFINITIONS:
                raise LhagenError(f"{name(key)} is not an option.{suggestion(key, DEFINITIONS)}")
            try:
                checked[key] = None if value is None else DEFINITIONS[key]["convert"](value)
            except ValueError as expected:
                raise LhagenError(f"{name(key)} must be {expected}, not {quoted(value)}.") from None
        for first, second in _RIVALS:
            if checked.get(first) and checked.get(second):
                raise LhagenError(f"{name(first)} and {name(second)} exclude each other. Give one of them.")
        if checked.get("assume_pdf"):
            if checked.get("kind") not in (None, "unpolarised"):
                raise LhagenError(f"{name('assume_pdf')} and {name('kind')} exclude each other. Give one of them.")
            checked["kind"] = "unpolarised"
        return cls(**checked)

    def given(self, *groups: str) -> dict[str, Any]:
        """The options that were given, from some groups or from all."""
        return {
            key: value
            for key, definition in DEFINITIONS.items()
            if (value := getattr(self, key)) is not None and (not groups or definition["group"] in groups)
        }

    def over(self, card: "Options") -> "Options":
        """These options laid over a card's."""
        mine = self.given()
        displaced: dict[str, Any] = {
            loser: None for pair in _RIVALS for winner, loser in (pair, pair[::-1]) if winner in mine
        }
        if self.alphas and card.alphas_q and not self.alphas_q:
            warn(f"--alphas is taken at the card's alphas_q, {card.alphas_q:g} GeV. Pass --alphas-q to change that.")
        if self.kind:
            displaced["assume_pdf"] = None
        merged = replace(card, **(displaced | mine))
        # The coupling's scale is by default the source's own M_Z, which is what a user who types MZ means.
        return replace(merged, alphas_q=None) if merged.alphas_q is values.Z_MASS else merged


DEFINITIONS = {option.name: option.metadata for option in fields(Options)}
_RIVALS = (("target", "particle"), ("ffns", "nf_max"), ("accuracy", "x_knots"), ("accuracy", "q_knots"))
# The options of the commands that make a set without evolving.
_DESCRIBING = ("description", "authors", "reference", "force_positive", "set_index")
CONVERTING = ("members", "output", "force", "install", "digits", *_DESCRIBING)
COMBINING = ("members", "output", "force", "install", "error_type", "confidence_level", *_DESCRIBING)
STATED_SWITCHES = ("intrinsic", "leptons")  # a source may turn these on, so each has a --no-… flag


def flag(key: str) -> str:
    return "--" + key.replace("_", "-")
