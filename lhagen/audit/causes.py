"""One cause, one finding: the symptom that needs no theory leads, and its consequences become notes."""

from collections.abc import Collection
from dataclasses import replace

from lhagen.audit.diagnosis import Diagnosis
from lhagen.audit.evolution import EvolutionFindings
from lhagen.audit.survey import Survey
from lhagen.checks.catalogue import CAUSES, SUSPECTS
from lhagen.checks.findings import ERROR, NOTE, SEVERITIES, WARNING, Finding

_OF_EVOLUTION = ("evolution", "evolution-large-x", "threshold-knots", "theory")
_OF_THRESHOLDS = ("subgrid-edges", "heavy-quark-onset")
_OF_COUPLING = ("coupling-q-squared", "coupling-mz", "coupling-running", "coupling-jump")
_OF_VALUES = ("jump", "threshold-jump", "kinks", "momentum-drift")
_OF_COMBINATION = (*_OF_THRESHOLDS, *_OF_VALUES, "ranges", "coupling-coverage", "coupling-jump", "replica-mean")
# These explain a failure, but are faults of their own beside it.
_APART = ("spikes", "flavour-order")


def folded(
    findings: list[Finding], evolution: EvolutionFindings, diagnosis: Diagnosis, survey: Survey, is_hadron: bool
) -> list[Finding]:
    """The findings with the cause first. Consequences keep their checks and numbers, for programs that read them."""
    findings = _merged_threshold(findings)
    main = next(one for one in findings if one.check == "evolution")
    if main.severity != ERROR:
        return findings
    if evolution.is_contradicted:
        return _under_theory(findings, main, evolution.cause, diagnosis)
    if diagnosis.combination:
        return _led_by(findings, main, main.message, (*_OF_EVOLUTION, *_OF_COMBINATION))
    part = diagnosis.followed.inference.agreement.part if diagnosis.followed else None
    if part and part.is_qcd:
        return _led_by(findings, main, main.message, (*_OF_EVOLUTION, "kind"))
    doubt = next((one for one in findings if (one.check, one.severity) == ("kind", WARNING)), None)
    if doubt and not is_hadron:
        return _led_by(findings, doubt, f"{doubt.message} {evolution.consequence}", _OF_COMBINATION + _OF_EVOLUTION)
    rest = survey.extreme("judged_off_thresholds")
    if rest is None or not rest.over:
        return _led_by(findings, main, main.message, (*_OF_EVOLUTION, *_OF_VALUES))

    symptom = _symptom(findings, survey, is_given=survey.rule.is_given)
    if symptom is None:
        return _led_by(findings, main, main.message, _OF_EVOLUTION)
    if symptom.check in _APART:
        return [symptom, *(one for one in _led_by(findings, main, main.message, _OF_EVOLUTION) if one is not symptom)]
    if symptom.check in _OF_THRESHOLDS:  # no mass explains it, so it is one more way in which the values are wrong
        return _led_by(
            findings, main, f"{symptom.message} {main.message}", (*_OF_EVOLUTION, *_OF_THRESHOLDS, *_OF_VALUES)
        )
    message = f"{symptom.message} {evolution.consequence}"
    return _led_by(findings, symptom, message, (*_OF_EVOLUTION, *_OF_VALUES))


def _under_theory(findings: list[Finding], main: Finding, cause: str, diagnosis: Diagnosis) -> list[Finding]:
    assert diagnosis.followed is not None
    subjects = {one.subject for one in diagnosis.followed.contradictions}
    about_flavours = bool(subjects - {"order", "solution", "coupling"})
    consequences = (*_OF_EVOLUTION, *_OF_VALUES, *_OF_THRESHOLDS * about_flavours, *_OF_COUPLING[2:])
    consequences += _OF_COUPLING * ("coupling" in subjects) + ("zero-columns", "momentum") * ("flavours" in subjects)
    leading = [check for check in ("coupling-q-squared", *_OF_THRESHOLDS) if check in consequences]
    errors = {one.check: one for one in reversed(findings) if one.severity == ERROR}
    symptom = next((errors[check] for check in leading if check in errors), None)
    if symptom and diagnosis.followed.member in symptom.members:
        return _led_by(findings, symptom, f"{cause} {symptom.message}", consequences)
    stated_twice = f" {errors['coupling-mz'].message}" if "coupling-mz" in errors and "coupling" in subjects else ""
    return _led_by(findings, main, cause + stated_twice + main.message.removeprefix(cause), consequences)


def _symptom(findings: list[Finding], survey: Survey, is_given: bool) -> Finding | None:
    """The most telling finding that needs no theory, among those that the worst member has."""
    judged = survey.extreme("judged")
    assert judged is not None
    mine = [one for one in findings if judged.member in one.members and one.severity != NOTE]
    found = [one for check in CAUSES for one in mine if one.check == check and one.severity == ERROR]
    suspects = [] if is_given else [one for check in SUSPECTS for one in mine if one.check == check]
    found += [one for one in suspects if one.flavour is None or abs(one.flavour) == abs(judged.point.flavour)]
    return next((one for one in found if set(judged.over) <= set(one.members)), None)


def _led_by(findings: list[Finding], cause: Finding, message: str, consequences: Collection[str]) -> list[Finding]:
    rest = [one for one in findings if one is not cause]
    for place, one in enumerate(rest):
        if one.check in consequences and one.severity != NOTE:
            rest[place] = replace(one, severity=NOTE, message=f"This follows from '{cause.check}'. {one.message}")
    return [
        replace(cause, severity=ERROR, message=message),
        *sorted(rest, key=lambda one: SEVERITIES.index(one.severity)),
    ]


def _merged_threshold(findings: list[Finding]) -> list[Finding]:
    """Two equal sides of a threshold, and the deviation on one of them, are one fault."""
    knots = next((one for one in findings if one.check == "threshold-knots"), None)
    for jump in findings:
        if knots and knots.q and jump.check == "threshold-jump" and jump.q and abs(jump.q / knots.q - 1) < 0.01:
            both = replace(jump, message=f"{knots.message} {jump.message}")
            return [both if one is jump else one for one in findings if one is not knots]
    return findings
