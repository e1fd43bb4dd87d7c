"""Findings on the harmless choices that a set made and does not state."""

from collections.abc import Iterator

from lhagen.audit.followed import Followed
from lhagen.checks.findings import NOTE, WARNING, Finding
from lhagen.grids.region import short
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.qcd.kinds import MOMENTUM


def findings(followed: Followed) -> Iterator[Finding]:
    accepted, stated = followed.inference.accepted, followed.claim.candidate
    conventions, theory = accepted.making(followed.table).conventions, accepted.theory
    if theory.order and not followed.claim.solution:
        began = f", as if begun at {short(accepted.origin)} GeV" * (accepted.origin != stated.origin)
        message = f"The set is judged by the {theory.solution} solution{began}, which fits it best."
        yield Finding("solution", NOTE, message)
    if not followed.inference.fits:
        return
    for quark in conventions.hidden:
        if quark in HEAVY and quark > stated.scheme.heaviest:  # otherwise the check of the columns says it
            message = (
                f"The set was evolved with {quark} flavours above {accepted.scheme.threshold(quark):g} GeV, but states "
                f"{stated.scheme.heaviest} and stores no {HEAVY[quark]}. It is judged so."
            )
            yield Finding("convention", WARNING if MOMENTUM in theory.kind.conserved else NOTE, message, flavour=quark)
    if conventions.ignores_inactive and not theory.kind.heavy_input:
        message = (
            "Heavy quarks are stored below their thresholds, but the evolution ignored those values and began from "
            "zero. It is judged so; LHAPDF returns them all the same."
        )
        yield Finding("convention", WARNING, message)
    if conventions.own_matching:
        message = (
            "At its thresholds the set is matched otherwise than lhagen does at N3LO, where programs have used "
            "different approximations. So each stretch between thresholds is judged by itself, and the jumps "
            "and the masses are not checked."
        )
        yield Finding("convention", WARNING, message)
    if accepted.scheme.msbar and not stated.scheme.msbar:
        yield Finding(
            "convention", NOTE, "The matching is that of MS-bar masses, which no key states. It is judged so."
        )
    if conventions.symmetric:
        names = ", ".join(map(name_of, conventions.symmetric))
        message = (
            f"For {names} the table holds q = qbar, which evolution at this order does not keep: both columns are "
            f"the {conventions.symmetry}. It is judged so."
        )
        yield Finding("convention", NOTE, message)
    if theory.kind.heavy_input:
        message = "Heavy quarks are input at their thresholds, so each stretch between those is judged by itself."
        yield Finding("convention", NOTE, message)
