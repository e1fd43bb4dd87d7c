"""A set's uncertainty in its parts: that of the fit, and that of each variation."""

import re
from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.grids.deviation import deviation
from lhagen.grids.errortype import ErrorTerm, ErrorType, Uncertainty, envelope
from lhagen.inputs.variations import VARIABLE
from lhagen.pdfs.distributions import Distributions, EvolvedDistributions
from lhagen.pdfs.meaning import error_type_of
from lhagen.pdfs.sets import OpenSet
from lhagen.theory.build import MZ
from lhagen.theory.card import MASSES, THRESHOLDS
from lhagen.theory.keys import OWN_KEYS

_NEVER_FITTED = ("scale", "n3lo")
_SAME_INPUT = 1e-5  # above the rounding of stored digits, and far below what a refit changes


@dataclass(frozen=True)
class VariedMembers:
    """One variation. If it `keeps_input`, its members are known to start from the partons of member 0."""

    name: str
    terms: list[ErrorTerm]
    keeps_input: bool

    @property
    def members(self) -> list[int]:
        return [member for term in self.terms for member in term.members]


@dataclass(frozen=True)
class ErrorParts:
    """The `variations` are plain shifts from member 0, at no confidence level.

    The `total` is `as_lhapdf`, by LHAPDF's formula, except that variations with no fit beside them are not rescaled.
    """

    total: Uncertainty
    as_lhapdf: Uncertainty
    fit: Uncertainty | None
    variations: dict[str, Uncertainty]

    @property
    def has_several(self) -> bool:
        return len(self.variations) + (self.fit is not None) > 1


@dataclass(frozen=True)
class ErrorBudget:
    """How the `size` members of a set share its uncertainty, where the fit's is wanted at `confidence` per cent."""

    errors: ErrorType
    size: int
    confidence: float
    variations: list[VariedMembers]

    @classmethod
    def of(cls, members: OpenSet, confidence: float) -> "ErrorBudget":
        """Raises, with the cause, if the members give no uncertainty."""
        errors = error_type_of(members)
        variations = _varied_eigenvectors(members, errors)
        for name, terms in zip(errors.variations, errors.groups(len(members)), strict=True):
            keeps_input = all(_keeps_input(members, member) for term in terms for member in term.members)
            variations.append(VariedMembers(name, terms, keeps_input))
        return cls(errors, len(members), confidence, _with_distinct_names(variations))

    @property
    def has_fit(self) -> bool:
        return self.size > 1 + sum(len(variation.members) for variation in self.variations)

    @property
    def rescaling(self) -> float | None:
        """What the total multiplies the variations by, unless that is 1 or there are none."""
        factor = self.errors.rescaling(self.confidence)
        return factor if self.variations and self.has_fit and abs(factor - 1) > 5e-4 else None

    @property
    def not_refitted(self) -> list[str]:
        return [variation.name for variation in self.variations if variation.keeps_input]

    def split(self, values: RealArray) -> ErrorParts:
        """Of values[member, …]."""
        unvaried, variations = values.copy(), {}
        for variation in self.variations:
            up, down = envelope(values, values[0], variation.terms)
            variations[variation.name] = Uncertainty(values[0], up, down, (up + down) / 2)
            unvaried[variation.members] = values[0]
        as_lhapdf = self.errors.uncertainty(values, self.confidence)
        if not self.has_fit:
            plain = self.errors.uncertainty(values, self.errors.stated_confidence)
            return ErrorParts(plain, as_lhapdf, None, variations)
        core = unvaried[: self.errors.core_size(self.size) + 1]
        fit = replace(self.errors, variations=()).uncertainty(core, self.confidence)
        return ErrorParts(as_lhapdf, as_lhapdf, fit, variations)


def _varied_eigenvectors(members: OpenSet, errors: ErrorType) -> list[VariedMembers]:
    """The eigenvectors that no fit gave, since they only vary the evolution of member 0."""
    if errors.core == "replicas":
        return []
    central, found = _theory(members[0]), []
    step, prefix = (2, "") if errors.core == "hessian" else (1, "$")
    for first in range(1, errors.core_size(len(members)) + 1, step):
        places = range(first, first + step)
        theories = [_theory(members[place]) for place in places]
        name = next((key for theory in theories for key in theory if theory[key] != central.get(key)), None)
        if name is not None:
            keeps_input = all(_keeps_input(members, place) for place in places)
            if keeps_input or name in _NEVER_FITTED:
                found.append(VariedMembers(name, [ErrorTerm(prefix + name, 0, places)], keeps_input))
    return found


def _theory(member: Distributions) -> dict[str, object]:
    """What may be varied, by its name in an error type. The coupling comes last, since the others may move it."""
    recorded = {name: value for name in OWN_KEYS if (value := getattr(member.card, name))}
    theory = {"scale": recorded.pop("scale_ratio", 1.0), "n3lo": recorded.pop("n3lo_variation", 0)}
    theory["order"] = member.order
    theory |= {name: member.quark_mass(quark) for quark, name in MASSES.items()}
    theory |= {name: member.quark_threshold(quark) for quark, name in THRESHOLDS.items()}
    is_evolved = isinstance(member, EvolvedDistributions)
    coupling = member.alphasQ(MZ) if is_evolved else member.metadata.number("AlphaS_MZ")
    return theory | recorded | {"as": coupling}


def _keeps_input(members: OpenSet, place: int) -> bool:
    """By the variation that made a member, which a stored one has as MemDesc; failing that, by its values at Q₀."""
    member, central = members[place], members[0]
    if members.run and (variation := members.run.variation_of(members.run.starts[place])):
        return not variation.parameters
    varied = re.findall(r"(?:^|, )(\w+) = ", member.metadata.text("MemDesc") or "")
    if varied and set(varied) <= set(VARIABLE) and central.metadata.entry("Lhagen_Q0"):
        return True
    if isinstance(central, EvolvedDistributions):
        q0 = central.start.slice.scale.q
    else:
        q0 = central.metadata.number("Lhagen_Q0") or central.extent.q_min
    extents = member.extent, central.extent
    if not all(extent.q_min <= q0 <= extent.q_max for extent in extents):
        return False
    x = np.geomspace(max(1e-3, *(extent.x_min for extent in extents)), 0.5, 8)[:, None]
    own, expected = (np.asarray(each.xfxQ(central.pids, x, q0)) for each in (member, central))
    return bool(np.abs(deviation(own, expected)).max() < _SAME_INPUT)


def _with_distinct_names(variations: list[VariedMembers]) -> list[VariedMembers]:
    """A name that recurs, or that is that of another part, gets its first member's number."""
    names = ["fit", "total", *(variation.name for variation in variations)]
    return [
        replace(variation, name=f"{variation.name}({variation.members[0]})")
        if names.count(variation.name) > 1
        else variation
        for variation in variations
    ]
