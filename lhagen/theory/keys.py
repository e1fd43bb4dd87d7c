"""Reads a theory card from a set's keys."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from math import inf
from typing import Any

from lhagen.errors import LhagenError, quoted
from lhagen.grids.metadata import QUARKS, Metadata
from lhagen.parsing import values
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.scheme import same_scale
from lhagen.theory.build import missing_masses, scheme_of
from lhagen.theory.card import MASSES, SCALE, SYMMETRIES, THRESHOLDS, TheoryCard, order_name

# The keys in which our sets record what LHAPDF has no key for.
OWN_KEYS = {
    "solution": "Lhagen_Solution",
    "kind": "Lhagen_Kind",
    "n3lo_variation": "Lhagen_N3LOVariation",
    "scale_ratio": "Lhagen_ScaleRatio",
    "coupling_switch": "Lhagen_CouplingSwitch",
    "mass_scheme": "Lhagen_MassScheme",
    "intrinsic": "Lhagen_Intrinsic",
    "timelike_matching": "Lhagen_TimelikeMatching",
    "qed": "Lhagen_QED",
    "alpha": "Lhagen_Alpha",
    "alpha_q": "Lhagen_AlphaQ",
    "leptons": "Lhagen_Leptons",
    "origin": "Lhagen_Origin",
    "symmetry": "Lhagen_Symmetry",
}
OWN_LISTS = {"unstored": "Lhagen_Unstored", "symmetric": "Lhagen_Symmetric"}
_CONVERTERS = {entry.name: entry.metadata["convert"] for entry in fields(TheoryCard) if entry.metadata}
_CONVERTERS |= {"origin": SCALE, "symmetry": values.choice(*SYMMETRIES)}
_SET_TYPES = {"fragfn": "fragmentation", "timelike": "fragmentation"}  # LHAPDF's word, and NeoPDF's
_NEVER = 1e9  # GeV; a mass from here on is a placeholder
_NO_OPTIONS = TheoryCard()


def stated_card(name: str, metadata: Metadata, stored: int = 3, given: TheoryCard = _NO_OPTIONS) -> TheoryCard:
    """What the keys state, but for the coupling. `stored` is the heaviest quark that the table fills.

    Where they state no usable flavours and masses, those that are `given` describe the source, and do not change it.
    """
    order = stated_order(metadata)
    card = TheoryCard(name=name, order=None if order is None else order_name(order), **_own_values(metadata))
    card = replace(card, **_masses(metadata))
    nf = stated_flavours(metadata)
    if _is_fixed(metadata):
        card = replace(card, ffns=nf or stored)
    elif nf or metadata.entries:
        card = replace(card, nf_max=_without_placeholders(card, nf or stored, stored))

    masses = TheoryCard(**{key: getattr(given, key) for key in (*MASSES.values(), *THRESHOLDS.values(), "mass_scheme")})
    for completed in (card, masses.over(card)) if metadata.entries else ():
        with suppress(LhagenError):
            if not missing_masses(completed) and scheme_of(completed):
                return completed
    return replace(masses, nf_max=given.nf_max, ffns=given.ffns).over(card)


def stated_order(metadata: Metadata) -> int | None:
    order = metadata.integer("OrderQCD")
    if order is not None and order < 0:
        cause = f"cannot be {order}: 0 is LO, 1 NLO and 2 NNLO. Mend it, or pass --order."
        raise metadata.required("OrderQCD").error(cause)
    return order


def stated_flavours(metadata: Metadata) -> int | None:
    """The most active flavours. A set of ours that ends below a threshold records those that it has beyond that."""
    nf, ours, top = flavour_key(metadata, "NumFlavors"), metadata.integer("Lhagen_NfMax"), metadata.number("QMax")
    if nf and ours and top and nf < ours <= 6 and (TheoryCard(**_masses(metadata)).threshold(nf + 1) or 0) >= top:
        return ours
    return nf


def flavour_key(metadata: Metadata, key: str) -> int | None:
    nf = metadata.integer(key)
    if nf is not None and not 3 <= nf <= 6:
        raise metadata.required(key).error(f"must be from 3 to 6, not {nf}. Mend it, or pass --nf-max or --ffns.")
    return nf


def own_value(metadata: Metadata, name: str) -> Any:
    """A field of the card that one of our own keys records."""
    word = metadata.word(OWN_KEYS[name])
    try:
        return None if word is None else _CONVERTERS[name](word)
    except ValueError as expected:
        place = metadata.required(OWN_KEYS[name]).place
        raise LhagenError(f"{place}: {OWN_KEYS[name]} must be {expected}, not {quoted(word)}.") from None


def usable_keys(metadata: Metadata, given: TheoryCard) -> Metadata:
    """The metadata without the keys that cannot be understood and that an option replaces."""
    readers: dict[str, Callable[[], object]] = {}
    if given.order:
        readers["OrderQCD"] = partial(stated_order, metadata)
    if given.nf_max or given.ffns:
        readers["FlavorScheme"] = partial(_is_fixed, metadata)
        readers |= {key: partial(flavour_key, metadata, key) for key in ("NumFlavors", "AlphaS_NumFlavors")}
    for quark in HEAVY:
        for prefix, scale in (("M", given.mass(quark)), ("Threshold", given.threshold(quark))):
            if scale:
                readers[prefix + QUARKS[quark - 1]] = partial(_scale_key, metadata, prefix + QUARKS[quark - 1])
    readers |= {key: partial(own_value, metadata, name) for name, key in OWN_KEYS.items() if name in given.known()}
    unusable = {key.lower() for key, read in readers.items() if _fails(read)}
    return _without(metadata, unusable) if unusable else metadata


def _own_values(metadata: Metadata) -> dict[str, Any]:
    recorded = {name: own_value(metadata, name) for name in OWN_KEYS}
    recorded |= {name: tuple(map(int, metadata.numbers(key) or ())) or None for name, key in OWN_LISTS.items()}
    return recorded | {"kind": recorded["kind"] or _SET_TYPES.get(metadata.word("SetType") or "")}


def _masses(metadata: Metadata) -> dict[str, Any]:
    """A threshold stands in for a missing mass, and is kept only if it lies apart from the mass."""
    scales: dict[str, float | None] = {}
    for quark in HEAVY:
        name = QUARKS[quark - 1]
        mass, threshold = _scale_key(metadata, f"M{name}"), _scale_key(metadata, f"Threshold{name}")
        threshold = threshold or mass
        if not threshold or threshold >= _NEVER:
            scales[MASSES[quark]] = inf if metadata.entry(f"M{name}") else None
        elif mass and mass < _NEVER and not same_scale(mass, threshold):
            scales[MASSES[quark]], scales[THRESHOLDS[quark]] = mass, threshold
        else:
            scales[MASSES[quark]] = threshold
    return scales


def _without_placeholders(card: TheoryCard, heaviest: int, stored: int) -> int:
    while heaviest > max(stored, 3) and getattr(card, MASSES[heaviest]) == inf:
        heaviest -= 1
    return heaviest


def _scale_key(metadata: Metadata, key: str) -> float | None:
    """A mass or a threshold. Zero stands for none."""
    value = metadata.number(key)
    if value and value < 1e-3:
        raise metadata.required(key).error(f"cannot be {value:g} GeV.")
    return value or None


def _is_fixed(metadata: Metadata) -> bool:
    word = metadata.word("FlavorScheme")
    if word not in (None, "fixed", "variable"):
        cause = f"must be fixed or variable, not {quoted(word)}. Mend it, or pass --nf-max or --ffns."
        raise metadata.required("FlavorScheme").error(cause)
    return word == "fixed"


def _fails(read: Callable[[], object]) -> bool:
    try:
        read()
    except LhagenError:
        return True
    return False


def _without(metadata: Metadata, keys: set[str]) -> Metadata:
    entries = [entry for entry in metadata.entries if entry.key.lower() not in keys]
    return Metadata(entries, _without(metadata.parent, keys) if metadata.parent else None)
