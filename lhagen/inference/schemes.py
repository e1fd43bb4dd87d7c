"""The flavour schemes that a table may have been made with."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

from lhagen.inference.table import BESIDE, Table
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.scheme import Scheme

USUAL_MASSES = {4: 1.4, 5: 4.75, 6: 172.5}  # GeV; where a fit starts if a set states none
DISPLACED = 0.1  # a threshold this far from the stated mass may have been moved on purpose


def next_mass(table: Table, scheme: Scheme, masses: Mapping[int, float]) -> float | None:
    """The mass of the first quark beyond the scheme, if the table reaches it but does not store the quark."""
    quark = scheme.heaviest + 1
    if quark not in HEAVY or table.stores(quark) or not scheme.thresholds:
        return None
    mass = masses.get(quark, USUAL_MASSES[quark])
    return mass if scheme.thresholds[-1] < mass < table.q[-1] else None


def extended(scheme: Scheme, mass: float) -> Scheme:
    return replace(scheme, thresholds=(*scheme.thresholds, mass), masses=scheme.masses and (*scheme.masses, mass))


def with_hidden(table: Table, scheme: Scheme, masses: Mapping[int, float]) -> list[Scheme]:
    """The scheme with that quark, if there is one."""
    mass = next_mass(table, scheme, masses)
    return [extended(scheme, mass)] if mass else []


def alternatives(table: Table, stated: Scheme, masses: Mapping[int, float]) -> list[Scheme]:
    """The stated scheme, and those that the columns suggest. `masses` are the stated ones, of active quarks or not."""
    schemes = [stated]
    if shown := _shown(table, stated):
        schemes += [shown, *_displaced(shown, masses)]
    for scheme in schemes[:]:
        schemes += with_hidden(table, scheme, masses)
        if scheme.thresholds and not table.stores(scheme.heaviest) and scheme.thresholds[-1] < table.q[-1]:
            schemes.append(scheme.part(scheme.lightest, scheme.heaviest - 1))
    return list(dict.fromkeys(schemes))


def onsets(table: Table) -> list[float]:
    """For each heavy quark that begins inside the table, the last scale without it."""
    return [float(table.q[knot]) for quark in HEAVY if (knot := table.last_without(quark)) is not None]


def _shown(table: Table, stated: Scheme) -> Scheme | None:
    """The scheme whose thresholds lie where the columns begin. The stated ones are kept where they can be right."""
    thresholds = [_threshold(table, quark, stated.threshold(quark)) for quark in HEAVY]
    lightest = 3 + thresholds.count(0)
    crossed = [q for q in thresholds if 0 < q < inf]
    if thresholds != sorted(thresholds) or len(set(crossed)) < len(crossed):
        return None
    if stated.masses and (lightest, len(crossed)) == (stated.lightest, len(stated.thresholds)):
        return replace(stated, thresholds=tuple(crossed))
    return Scheme(tuple(crossed), lightest, msbar=stated.msbar)


def _threshold(table: Table, quark: int, stated: float) -> float:
    if not table.stores(quark):
        return stated if stated >= table.q[-1] else inf
    knot = table.last_without(quark)
    if knot is None:
        return stated if stated < inf else 0
    without, within = table.q[knot : knot + 2].tolist()
    is_possible = without * (1 - BESIDE / 5) <= stated <= within or (knot == 0 and stated < without)
    return stated if is_possible and not (without in table.borders and stated > without * (1 + BESIDE)) else without


def _displaced(scheme: Scheme, masses: Mapping[int, float]) -> list[Scheme]:
    """The scheme with the stated masses apart from its thresholds, if some are far from them."""
    quarks = range(scheme.lightest + 1, scheme.heaviest + 1)
    own = tuple(masses.get(quark, scheme.mass(quark)) for quark in quarks)
    is_far = any(abs(q / mass - 1) > DISPLACED for q, mass in zip(scheme.thresholds, own, strict=True))
    return [replace(scheme, masses=own)] if is_far and not scheme.masses else []
