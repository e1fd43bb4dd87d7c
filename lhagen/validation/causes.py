"""One fault, one error: the finding that says most leads, and those that show the same fault become notes."""

from collections.abc import Collection
from dataclasses import replace

from lhagen.checks.catalogue import OF_MASSES
from lhagen.findings import ERROR, NOTE, WARNING, Finding, by_severity
from lhagen.validation.verdict import EvolutionVerdict

_OF_EVOLUTION = ("evolution", "evolution-large-x", "threshold-knots", "theory")
_OF_COUPLING = ("coupling-q-squared", "coupling-mz", "coupling-running", "coupling-jump")
_OF_VALUES = ("jump", "threshold-jump", "kinks", "momentum-drift")
_OF_COMBINATION = (*OF_MASSES, *_OF_VALUES, "ranges", "coupling-coverage", "coupling-jump", "replica-mean")
# A table with one of these errors cannot follow any evolution. The most telling comes first.
_SYMPTOMS = ["placeholder", "zero-columns", "jump", "momentum-drift", "flavour-order", "gluon-transversity"]
_SYMPTOMS += ["coupling-q-squared", *OF_MASSES, "spikes"]
_APART = ("spikes", "flavour-order")  # these are faults of their own beside the evolution's
# Among findings of one severity, those come first that are most likely to touch a user's result.
_FIRST = ("release", "kind", "sparse-knots", "evolution", "threshold-knots", "threshold-jump", "convention", "theory")
_LAST = "evolution-large-x"


def ordered(own: list[Finding], others: list[Finding], verdict: EvolutionVerdict, is_hadron: bool) -> list[Finding]:
    """The verdict's `own` findings and the others, the leading one first.

    Those that become notes keep their checks and numbers, for programs that read them.
    """
    unchecked = [finding for finding in others if finding.check == "evolution"]  # of members that have no verdict
    findings = own + [finding for finding in others if finding.check != "evolution"]
    findings = _with_one_wrong_knot(by_severity(sorted(findings, key=_rank)))
    return by_severity(_with_a_leader(findings, verdict, is_hadron) + unchecked)


def _with_a_leader(findings: list[Finding], verdict: EvolutionVerdict, is_hadron: bool) -> list[Finding]:
    main = next(finding for finding in findings if finding.check == "evolution")
    if main.severity != ERROR:
        return findings
    if verdict.causes:
        return _under_theory(findings, main, verdict)
    if main.code == "evolution/combination":
        return _led_by(findings, main, (*_OF_EVOLUTION, *_OF_COMBINATION))
    if main.code == "evolution/only-qcd":
        return _led_by(findings, main, (*_OF_EVOLUTION, "kind"))
    effect = replace(main, code="evolution/besides") if main.code == "evolution/unknown" else main
    doubt = next((finding for finding in findings if (finding.check, finding.severity) == ("kind", WARNING)), None)
    if doubt and not is_hadron:
        return _led_by(findings, doubt, (*_OF_EVOLUTION, *_OF_COMBINATION), effect=effect)
    if not verdict.deviations.over("clear"):
        return _led_by(findings, main, (*_OF_EVOLUTION, *_OF_VALUES))
    errors = [
        finding for finding in findings if finding.severity == ERROR and set(verdict.over) <= set(finding.members)
    ]
    symptom = next((finding for check in _SYMPTOMS for finding in errors if finding.check == check), None)
    if symptom is None:
        return _led_by(findings, main, _OF_EVOLUTION)
    findings = [effect if finding is main else finding for finding in findings]
    if symptom.check in _APART:
        return [symptom, *(finding for finding in _led_by(findings, effect, _OF_EVOLUTION) if finding is not symptom)]
    if symptom.check in OF_MASSES:  # no mass explains it, so it is one more way in which the values are wrong
        return _led_by(findings, effect, (*_OF_EVOLUTION, *OF_MASSES, *_OF_VALUES), cause=[symptom])
    return _led_by(findings, symptom, (*_OF_EVOLUTION, *_OF_VALUES), effect=effect)


def _rank(finding: Finding) -> int:
    return _FIRST.index(finding.check) if finding.check in _FIRST else len(_FIRST) + (finding.check == _LAST)


def _under_theory(findings: list[Finding], main: Finding, verdict: EvolutionVerdict) -> list[Finding]:
    subjects, alike = {cause.subject for cause in verdict.causes}, [*_OF_EVOLUTION, *_OF_VALUES, *_OF_COUPLING[2:]]
    if subjects - {"order", "solution", "coupling"}:
        alike += OF_MASSES
    if "coupling" in subjects:
        alike += _OF_COUPLING
    if "flavours" in subjects:
        alike += ["zero-columns", "momentum"]
    errors = [finding for finding in findings if finding.severity == ERROR and verdict.fitted_member in finding.members]
    leading = (check for check in ("coupling-q-squared", *OF_MASSES) if check in alike)
    if symptom := next((finding for check in leading for finding in errors if finding.check == check), None):
        return _led_by(findings, symptom, alike, cause=verdict.causes, effect=main.with_facts(cause=None))
    return _led_by(findings, main, alike)


def _led_by(findings: list[Finding], leader: Finding, alike: Collection[str], **facts: object) -> list[Finding]:
    rest = [
        replace(finding, severity=NOTE).with_facts(under=leader.check)
        if finding.check in alike and finding.severity != NOTE
        else finding
        for finding in findings
        if finding is not leader
    ]
    return [replace(leader, severity=ERROR).with_facts(**facts), *by_severity(rest)]


def _with_one_wrong_knot(findings: list[Finding]) -> list[Finding]:
    """Two equal sides of a threshold, and the deviation on one of them, are one fault."""
    knots = next((finding for finding in findings if finding.check == "threshold-knots"), None)
    for jump in findings:
        if knots and knots.q and jump.check == "threshold-jump" and jump.q and abs(jump.q / knots.q - 1) < 0.01:
            both = jump.with_facts(cause=[knots])
            return [both if finding is jump else finding for finding in findings if finding is not knots]
    return findings
