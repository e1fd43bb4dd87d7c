"""The cards that a table's columns suggest: other flavours than the stated ones, and harmless conventions."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from lhagen.qcd.flavours import HEAVY, LEPTONS
from lhagen.theory.build import heavy_quarks, kind_of, scheme_of
from lhagen.theory.card import MASSES, SYMMETRIES, THRESHOLDS, TheoryCard
from lhagen.theory.thresholds import BESIDE, ON, Thresholds

USUAL_MASSES = {4: 1.4, 5: 4.75, 6: 172.5}  # GeV; where a fit starts if a set states none
DISPLACED = 0.1  # a threshold this far from the stated mass may have been moved on purpose


def as_in_table(card: TheoryCard, table: Thresholds) -> TheoryCard:
    """The card, knowing which of its active partons the table does not store."""
    scheme = scheme_of(card)
    unstored = [quark for quark in HEAVY if quark <= scheme.below(float(table.q[-1])).nf and not table.holds(quark)]
    if card.leptons:
        unstored += [pid for pid in LEPTONS if pid > 0 and pid not in table.grid.pids_at_ends()]
    ignores_inactive = card.ignores_inactive and table.holds_inactive(scheme)
    return replace(card, unstored=tuple(unstored) or None, ignores_inactive=ignores_inactive or None)


def next_mass(card: TheoryCard, table: Thresholds) -> float | None:
    """The mass of the first quark beyond the card's, if the table reaches it but does not store the quark."""
    thresholds, quark = scheme_of(card).thresholds, scheme_of(card).heaviest + 1
    if quark not in HEAVY or table.holds(quark) or not thresholds:
        return None
    mass = card.mass(quark) or USUAL_MASSES[quark]
    return mass if thresholds[-1] < mass < table.q[-1] else None


def with_unstored_quark(card: TheoryCard, table: Thresholds) -> Iterator[TheoryCard]:
    if mass := next_mass(card, table):
        quark = scheme_of(card).heaviest + 1
        yield card.having({"nf_max": quark, MASSES[quark]: mass})


def other_inactive(card: TheoryCard, table: Thresholds) -> Iterator[TheoryCard]:
    """A quark that is stored below its threshold may have been carried along, or ignored."""
    if table.holds_inactive(scheme_of(card)) and not kind_of(card).heavy_input:
        yield replace(card, ignores_inactive=None if card.ignores_inactive else True)


def other_symmetries(card: TheoryCard, table: Thresholds) -> Iterator[TheoryCard]:
    """From NNLO on, evolution tells a sea quark from its antiquark, and a table that does not has chosen."""
    last = table.grid.subgrids[-1]
    pairs = {quark: last.select(last.xf, (quark, -quark)) for quark in (3, *HEAVY) if (card.order_number or 0) >= 2}
    if equal := tuple(quark for quark, xf in pairs.items() if xf.any() and np.array_equal(xf[..., 0], xf[..., 1])):
        yield from (replace(card, symmetric=equal, symmetry=other) for other in SYMMETRIES if other != card.symmetry)


def other_flavours(card: TheoryCard, stated: TheoryCard, table: Thresholds) -> list[TheoryCard]:
    """The card, and those whose thresholds lie where the columns begin, with a quark more or less."""
    cards = [card]
    if shown := _shown(card, table):
        cards += [shown, *_displaced(shown, stated)]
    for own in cards[:]:
        cards += with_unstored_quark(own, table)
        scheme = scheme_of(own)
        if scheme.thresholds and not table.holds(scheme.heaviest) and scheme.thresholds[-1] < table.q[-1]:
            cards.append(replace(own, nf_max=scheme.heaviest - 1))
    return list(dict.fromkeys(cards))


def threshold_name(card: TheoryCard, quark: int) -> str:
    """The field that moves a quark's threshold."""
    return THRESHOLDS[quark] if getattr(card, THRESHOLDS[quark]) else MASSES[quark]


def _shown(card: TheoryCard, table: Thresholds) -> TheoryCard | None:
    """The stated thresholds are kept where they can be right."""
    scheme = scheme_of(card)
    begins = {quark: _beginning(table, quark, scheme.threshold(quark)) for quark in HEAVY}
    crossed = {quark: q for quark, q in begins.items() if 0 < q < inf}
    if list(begins.values()) != sorted(begins.values()) or len(set(crossed.values())) < len(crossed):
        return None
    if not crossed:
        nf = 3 + list(begins.values()).count(0)
        return card if (nf, nf) == (scheme.lightest, scheme.heaviest) else replace(card, ffns=nf, nf_max=None)
    scales = {threshold_name(card, quark): q for quark, q in crossed.items()}
    for quark in range(4, min(crossed)):  # active from the first knot on, so any lower threshold will do
        highest = float(table.q[0]) * 0.9 ** (min(crossed) - quark)
        scales[threshold_name(card, quark)] = min(card.threshold(quark) or USUAL_MASSES[quark], highest)
    return replace(card.having(scales), ffns=None, nf_max=max(crossed))


def _beginning(table: Thresholds, quark: int, stated: float) -> float:
    if not table.holds(quark):
        return stated if stated >= table.q[-1] else inf
    if (knot := table.last_without(quark)) is None:
        return stated if stated < inf else 0
    without, within = table.q[knot : knot + 2].tolist()
    is_possible = without * (1 - ON) <= stated <= within or (knot == 0 and 0 < stated < without)
    return stated if is_possible and not (without in table.borders and stated > without * (1 + BESIDE)) else without


def _displaced(card: TheoryCard, stated: TheoryCard) -> Iterator[TheoryCard]:
    """The card with the stated masses apart from its thresholds, if some are far from them."""
    apart: dict[str, float] = {}
    for quark in heavy_quarks(card):
        threshold, mass = card.threshold(quark) or inf, stated.mass(quark)
        if mass and abs(threshold / mass - 1) > DISPLACED and threshold == card.mass(quark):
            apart |= {MASSES[quark]: mass, THRESHOLDS[quark]: threshold}
    if apart:
        yield card.having(apart)
