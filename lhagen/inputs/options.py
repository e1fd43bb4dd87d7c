"""The options, defined once for flags, run cards and Python's keywords. Imports nothing heavy: --help reads it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from lhagen import limits
from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.findings import warn
from lhagen.parsing import values
from lhagen.parsing.shifts import shifts_as_text
from lhagen.parsing.values import choice, interval, member_list, path, percent, plain, real, switch, whole
from lhagen.theory.card import RIVALS, SCALE, Card, TheoryCard, option
from lhagen.theory.card import THEORY as THEORY

# Further titles of groups in --help. None may equal an option's name, as lists mix the two.
OUTPUT, RUN, CHECK, COMPARING = "the new set", "running", "checking", "comparing"
_X_KNOTS, _Q_KNOTS = whole(4, limits.X_KNOTS, "source"), whole(4, limits.Q_KNOTS, "source")
_SET_INDEX = whole(1, 2**31 - 1 - limits.MEMBERS)
_VARY_HELP = "add a pair of members for each of scale, scale=FACTOR, n3lo, or a shift of mc=, mb=, mt= or alphas="
_X_RANGE = interval(real(0, 1))
_Q_RANGE = interval(real(0, limits.LARGEST_Q, values.in_gev))


@dataclass(frozen=True)
class Options(TheoryCard):
    """A theory card, and what else a command is told. None is an option that was not given."""

    # fmt: off
    q0: float | None = option(SCALE, "Q", "scale of the starting slice in GeV (default: the lowest Q knot)")
    q0_side: str | None = option(choice("lower", "upper"), "lower|upper", "which side, if Q0 is a threshold")
    members: tuple[int, ...] | str | None = option(member_list, "0,3,5-9", "which members (default: all)")
    match_source: bool | None = option(switch, None, "evolve as the source's values were, whatever its keys state")
    method: str | None = option(choice("fast", "paper"), "fast|paper", "the inversion (paper: LO, and slow)")
    paper_nodes: int | None = option(whole(4, 200), "2N", "the paper's nodes (default: 38; downward 64)")
    paper_points: int | None = option(whole(4, 400), "N", "its Chebyshev points (default: 50 for v up to 14)")
    paper_digits: int | None = option(whole(15, 1000), "N", "its working digits (default: 80)")
    assume_pdf: bool | None = option(switch, None, "the same as --kind unpolarised")

    output: str | None = option(path, "DIR/NAME", "write the set NAME into the folder DIR/NAME", OUTPUT)
    x_min: float | None = option(real(limits.SMALLEST_X, 0.5), "X", "smallest x (default: the source's)", OUTPUT)
    q_min: float | None = option(SCALE, "Q", "smallest Q (default: the source's)", OUTPUT)
    q_max: float | None = option(SCALE, "Q", "largest Q (default: the source's)", OUTPUT)
    x_knots: int | str | None = option(_X_KNOTS, "N|source", "how many x knots, or the source's own", OUTPUT)
    q_knots: int | str | None = option(_Q_KNOTS, "N|source", "how many Q knots in all, or the source's own", OUTPUT)
    accuracy: float | None = option(real(1e-16, 0.5), "EPS", "place knots so that LHAPDF interpolates to EPS", OUTPUT)
    digits: int | None = option(whole(1, 17), "N", "significant digits (default: 9)", OUTPUT)
    target: str | None = option(values.target, "TARGET", "neutron, antiproton, deuteron or A,Z, by isospin", OUTPUT)
    particle: int | None = option(values.particle, "ID", "PDG id of the hadron, such as 211 for pi+", OUTPUT)
    vary: str | None = option(shifts_as_text, "scale,mb=0.25,...", _VARY_HELP, OUTPUT)
    error_type: str | None = option(plain, "TEXT", "LHAPDF's ErrorType, such as hessian or replicas+as", OUTPUT)
    confidence_level: float | None = option(percent, "PERCENT", "level that the error members stand for", OUTPUT)
    force_positive: int | None = option(whole(0, 2), "0|1|2", "make LHAPDF return at least 0 (1) or 1e-10 (2)", OUTPUT)
    set_index: int | None = option(_SET_INDEX, "N", "its LHAPDF ID; --install lists it in pdfsets.index", OUTPUT)
    description: str | None = option(plain, "TEXT", "begin the set's description with this", OUTPUT)
    authors: str | None = option(plain, "TEXT", "whom to credit (default: the source's authors)", OUTPUT)
    reference: str | None = option(plain, "TEXT", "what to cite (default: the source's reference)", OUTPUT)
    force: bool | None = option(switch, None, "replace an existing set", OUTPUT)
    install: bool | None = option(switch, None, "write into LHAPDF's search path", OUTPUT)

    jobs: int | None = option(whole(1, 1024), "N", "worker threads (default: the cores, up to 8)", RUN)
    verbose: bool | None = option(switch, None, "show every finding and figure", RUN)
    quiet: bool | None = option(switch, None, "no progress bar", RUN)
    tolerance: float | None = option(real(1e-16, 1e6), "T", "largest deviation for x <= 0.5, or in the ranges", CHECK)
    x_range: tuple[float, float] | None = option(_X_RANGE, "LOW,HIGH", "judge only these x", CHECK)
    q_range: tuple[float, float] | None = option(_Q_RANGE, "LOW,HIGH", "judge only these Q", CHECK)
    sigma: float | None = option(real(1e-6, 1e6), "N", "pass if A is within N of B's one-sigma errors", COMPARING)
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
        for first, second in RIVALS:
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

    @property
    def theory(self) -> TheoryCard:
        return TheoryCard.over(self, TheoryCard())

    def over(self, base: Card) -> Card:
        """These options laid over a run card's."""
        if self.alphas and base.alphas_q and not self.alphas_q:
            warn("assumption/cards-alphas-q", q=base.alphas_q)
        merged = super().over(base)
        # The coupling's scale is by default the source's own M_Z, which is what a user who types MZ means.
        return replace(merged, alphas_q=None) if merged.alphas_q is values.Z_MASS else merged


DEFINITIONS = {entry.name: entry.metadata for entry in fields(Options) if entry.metadata}
# The options of the commands that make a set without evolving.
_DESCRIBING = ("description", "authors", "reference", "force_positive", "set_index")
CONVERTING = ("members", "output", "force", "install", "digits", *_DESCRIBING)
COMBINING = ("members", "output", "force", "install", "error_type", "confidence_level", *_DESCRIBING)
STATED_SWITCHES = ("intrinsic", "leptons")  # a source may turn these on, so each has a --no-… flag


def flag(key: str) -> str:
    return "--" + key.replace("_", "-")
