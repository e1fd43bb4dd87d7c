"""The theory that a set follows, and the command that mends the set, once that has been tried."""

import re
import shlex
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from lhagen.checks.catalogue import OF_MASSES
from lhagen.criteria import Criteria
from lhagen.errors import LhagenError, ranges
from lhagen.findings import ERROR, WARNING, Finding
from lhagen.generation.generate import deviation_if_written
from lhagen.inference.differences import measured, parameter
from lhagen.inference.matching import Match
from lhagen.inputs.options import THEORY, Options, flag
from lhagen.inputs.source import Source, StoredSet
from lhagen.theory.build import scheme_of, theory_of
from lhagen.theory.card import MASSES, QUARK_OF
from lhagen.workers import Workers

# A set that is evolved anew is rid of these errors, and keeps any other.
_MENDED_ERRORS = ["evolution", *OF_MASSES, "format", "members", "jump", "spikes", "ranges", "flavours"]
_MENDED_ERRORS += ["coupling-mz", "coupling-coverage", "coupling-q-squared"]
_MENDED_WARNINGS = ("evolution/outside", "evolution/unstated", "threshold-knots/off", "threshold-jump/equal-sides")


def follows(match: Match, member: int) -> dict[str, Any] | None:
    """The JSON's, by the options' names. A mass that the values do not tell is None."""
    if not (fit := match.fit).fits:
        return None
    theory = theory_of(fit.best)
    names = [
        "alphas",
        *MASSES.values(),
        *(name for name in QUARK_OF if name not in MASSES.values() and getattr(fit.best, name)),
    ]
    values = {name: match.value_of(name) for name in names}
    return {
        "kind": theory.kind.name,
        "order": fit.best.order,
        "solution": theory.solution,
        **{name: value[0] if value else None for name, value in values.items()},
        "alphas_order": fit.best.alphas_order,
        "nf_max": theory.scheme.heaviest,
        **({} if theory.scheme.thresholds else {"ffns": theory.scheme.heaviest}),
        **theory.option_values(),
        "precision": {name: value[1] for name, value in values.items() if value},
        "deviation": fit.agreement.deviation,
        "member": member,
    }


def fitted_theory(match: Match) -> Finding:
    """The same for people. A mass is given as stated, unless another has been shown to be needed."""
    fit = match.fit
    if not (fit.fits or fit.agreement.part):
        return Finding.of("summary/no-theory", deviation=fit.agreement.deviation)
    is_stated = not (match.differences or fit.fitter.is_guess)
    card = fit.accepted if is_stated else match.corrected
    fitted = [
        name
        for name in ("alphas", *QUARK_OF)
        if measured(fit, name) and getattr(card, name) != getattr(fit.accepted, name)
    ]
    names = [name for name in ("alphas", *QUARK_OF) if measured(fit, name)] if fit.fitter.is_guess else fitted
    values = [Finding.of("phrase/fitted", **parameter(fit, name)) for name in names]
    facts = {"theory": theory_of(card), "values": values, "is_stated": is_stated, "is_partial": not fit.fits}
    return Finding.of("summary/theory", scheme=None if is_stated else scheme_of(card), **facts)


def command(
    source: Source, given: Options, findings: Sequence[Finding], match: Match, members: list[int], pool: Workers
) -> tuple[str, float] | None:
    """With the deviation from the source that it leaves. None unless it mends something and no error survives it."""
    errors = [finding for finding in findings if finding.severity == ERROR]
    is_mendable = any(finding.severity == WARNING and finding.code in _MENDED_WARNINGS for finding in findings)
    is_mendable = is_mendable and not source.info.entry("Lhagen_Q0")  # lhagen would only repeat its own work
    is_mendable = is_mendable or any(finding.check != "members" for finding in errors)
    place = source.recipe.get("source")
    if not (isinstance(source, StoredSet) and not source.card_file and place and match.fit.fits and is_mendable):
        return None
    if any(finding.check not in _MENDED_ERRORS for finding in errors):
        return None
    values: dict[str, Any] = {"kind": given.kind} if given.kind else {}
    if source.chosen is None and members != list(range(source.size)):
        values["members"] = ranges(members)
    is_same_fit = given.given(THEORY).keys() <= {"kind", "assume_pdf", "members"} and not (
        given.x_range or given.q_range
    )
    with suppress(LhagenError):
        left = deviation_if_written(
            source, Options.of(values | {"match_source": True}), pool, match if is_same_fit else None
        )
        if left is not None and left <= Criteria.fit:
            words = ["lhagen", "evolve", f"./{place}" if place.startswith("-") else place, "--match-source"]
            words += [word for key, value in values.items() for word in (flag(key), value)]
            return shlex.join([*words, "-o", re.sub(r"[^A-Za-z0-9_-]", "_", source.name) + "_fixed"]), left
    return None
