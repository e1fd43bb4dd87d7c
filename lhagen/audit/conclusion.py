"""From the findings and the examination to the report: the cause, the trusted range, the theory and the remedy."""

import re
from dataclasses import dataclass, field

from lhagen.audit import causes, conventions, remedy, trusted
from lhagen.audit.diagnosis import Diagnosis, diagnosed
from lhagen.audit.evolution import EvolutionFindings
from lhagen.audit.examination import Examination
from lhagen.audit.report import REMEDY, Line, Parameter
from lhagen.checks.catalogue import GROUPS
from lhagen.checks.findings import ERROR, NOTE, SEVERITIES, Finding
from lhagen.grids.region import Region, short
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source

_FIRST = ("kind", "sparse-knots", "evolution", "threshold-knots", "threshold-jump", "convention", "theory")
_OF_THE_INPUT = (*GROUPS["sum rules"], "zero-columns", "placeholder")  # a new evolution keeps these faults
_LAST = ("evolution-large-x",)


@dataclass
class Conclusion:
    """`unfolded` are the findings before consequences were put under their cause; they tell which groups failed."""

    findings: list[Finding]
    unfolded: list[Finding]
    details: dict[str, object] = field(default_factory=lambda: dict.fromkeys(("core", "trusted", "follows", "command")))
    lines: list[Line] = field(default_factory=list)
    parameters: list[Parameter] = field(default_factory=list)
    trusted: Region | None = None
    range: str = "not checked"
    shown: int | None = None  # the member for the figures

    @property
    def cause(self) -> str:
        """The first sentence of the first error or warning."""
        first = next((one for one in self.findings if one.severity != NOTE), None)
        return re.split(r"(?<=\.) (?=[A-Z(])", first.message)[0] if first else ""

    @property
    def fails(self) -> bool:
        return any(one.severity == ERROR for one in self.findings)

    @property
    def headline(self) -> list[Line]:
        cause = [Line("Cause" if self.fails else "Caution", self.cause)] * bool(self.cause)
        return cause + [Line("Trusted", self.range)] * (self.shown is not None) + self.lines


def concluded(
    source: Source, given: Options, findings: list[Finding], examination: Examination | None, members: list[int]
) -> Conclusion:
    """`findings` are those that need no evolution, and `members` those that could be read."""
    if examination is None or examination.survey.extreme("judged") is None:
        return Conclusion(findings, findings)
    if examination.first.obstacle:
        return _of_open_theory(source, given, findings, examination, members)
    diagnosis = diagnosed(examination)
    evolution = EvolutionFindings(examination, diagnosis, several=len(members) > 1)
    own = [*evolution.findings(), *(conventions.findings(examination.followed) if examination.followed else ())]
    others = [one for one in findings if one.check != "evolution"]
    unfolded = sorted([*own, *others], key=_rank)
    is_hadron = examination.members.completion.has_sum_rules
    ordered = causes.folded(unfolded, evolution, diagnosis, examination.survey, is_hadron)
    unchecked = [one for one in findings if one.check == "evolution"]  # of other members
    result = Conclusion(sorted([*ordered, *unchecked], key=lambda one: SEVERITIES.index(one.severity)), unfolded)

    judged, whole = evolution.judged, examination.survey.extreme("whole")
    result.shown = judged.member if judged.over or whole is None else whole.member
    result.details["evolution"] = evolution.details()
    result.details["core"] = {
        "deviation": judged.value,
        "flavour": judged.point.flavour,
        "x": judged.point.x,
        "q": judged.point.q,
        "member": judged.member,
    }
    _add_range(result, examination, diagnosis)
    if evolution.is_contradicted:
        result.range += ", under the stated theory"
    elif result.fails and not evolution.fails:  # a table can be useless, and yet follow its evolution
        result.range = f"only as to its evolution, which is {result.range}"
    is_unsound_below = evolution.steps_badly and not evolution.is_contradicted
    start = float(examination.survey.judged_map.q[0]) if is_unsound_below else None
    _add_theory(result, source, given, examination, members, start)
    return result


def _rank(finding: Finding) -> tuple[int, int]:
    """By severity, and then by how likely it is to touch a user's result."""
    place = _FIRST.index(finding.check) if finding.check in _FIRST else len(_FIRST) + (finding.check in _LAST)
    return SEVERITIES.index(finding.severity), place


def _of_open_theory(
    source: Source, given: Options, findings: list[Finding], examination: Examination, members: list[int]
) -> Conclusion:
    """A table that states no theory cannot contradict it. But its values may show one, and how well they follow it."""
    result = Conclusion(findings, findings)
    if examination.followed and examination.followed.inference.fits:
        result.shown = examination.first.number
        _add_range(result, examination, Diagnosis(examination.followed))
        result.range += f", for member {examination.first.number} under the fitted theory"
    _add_theory(result, source, given, examination, members, None)
    return result


def _add_range(result: Conclusion, examination: Examination, diagnosis: Diagnosis) -> None:
    survey = examination.survey
    maps = [survey.judged_map, *([diagnosis.restart.map] if diagnosis.restart and not survey.rule.is_given else [])]
    if not survey.rule.has_q_range and not survey.rule.is_given:
        maps.append(survey.whole_map)
    result.trusted = trusted.widest(maps, survey.rule.tolerance, examination.core)
    result.details["trusted"] = trusted.as_dict(result.trusted)
    highest_q = float(survey.whole_map.q[-1])
    result.range = trusted.sentence(result.trusted, survey.rule.tolerance, highest_q)
    if (part := diagnosis.followed and diagnosis.followed.inference.agreement.part) and part.is_qcd:
        of_qcd = trusted.widest([survey.qcd_map], survey.rule.tolerance, examination.core)
        of_qcd_words = trusted.sentence(of_qcd, survey.rule.tolerance, highest_q)
        result.range = f"{part.kept} {of_qcd_words}; with {part.left_out}, {result.range}"
    knots = survey.extreme("on_thresholds")
    if result.trusted and knots and knots.over and result.trusted.contains(knots.point.x, knots.point.q):
        result.range += f", except beside the threshold at {short(knots.point.q)} GeV"


def _add_theory(
    result: Conclusion,
    source: Source,
    given: Options,
    examination: Examination,
    members: list[int],
    start: float | None,
) -> None:
    if (followed := examination.followed) is None:
        return
    result.details["follows"] = followed.as_dict()
    result.parameters = followed.parameters()
    sentence, agreement = followed.sentence, followed.inference.agreement
    if not (followed.inference.fits or agreement.part) and _holds_at_all_scales(result.trusted, examination):
        stated = followed.inference.accepted.theory.evolution
        sentence = f"The stated theory ({stated}) in the trusted range. Outside it, n{sentence[1:]}"
    result.lines.append(Line("Follows", sentence))
    if any(one.severity == ERROR and one.check in _OF_THE_INPUT for one in result.findings):
        return
    result.details["command"] = command = remedy.command(source, given, followed, members, start)
    if command:
        result.lines.append(Line(REMEDY, command))


def _holds_at_all_scales(found: Region | None, examination: Examination) -> bool:
    q = examination.survey.judged_map.q
    return bool(found and found.has_q(q[examination.core.has_q(q)]).all())
