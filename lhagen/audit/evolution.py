"""The findings on a set's evolution, in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lhagen.audit import survey
from lhagen.audit.diagnosis import RESTART, Diagnosis
from lhagen.audit.examination import Examination, start_of
from lhagen.audit.measure import LARGE, LARGE_X
from lhagen.audit.survey import Extreme
from lhagen.checks.findings import ERROR, NOTE, WARNING, Finding, percent
from lhagen.checks.views import Patch, Worst
from lhagen.errors import LhagenError, ranges
from lhagen.evolution.residuals import JUDGED_X
from lhagen.evolution.resolution import source_error
from lhagen.grids import deviation
from lhagen.grids.region import Region, short
from lhagen.grids.subgrid import last_digit
from lhagen.inference.table import WIDEST_CELL, Table
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.qcd.theory import N3LO

__all__ = ["LARGE_X", "EvolutionFindings", "profile"]

NARROWLY = 1.5  # times the tolerance
PHOTON_LEEWAY = 5  # times the tolerance: programs differ that much in how they solve QED
NEAR_ZERO = 1.5  # a plain deviation that is this many times the envelope comes from a zero of its flavour


@dataclass(frozen=True)
class Explained:
    """How much of the plain deviation the input's resolution and the printed digits could explain."""

    knots: float
    digits: float


class EvolutionFindings:
    """The survey must hold a judged point. With `several` members, messages name those that they speak of."""

    def __init__(self, examination: Examination, diagnosis: Diagnosis, several: bool) -> None:
        self._examination, self._diagnosis, self._several = examination, diagnosis, several
        self._survey, self._rule = examination.survey, examination.survey.rule
        judged = self._survey.extreme("judged")
        assert judged is not None
        self.judged, self.plain = judged, self._survey.extreme("plain") or judged
        self._plain_patches = examination.comparisons(self.plain.member).plain.patches
        self._explained = self._explanation()

    def findings(self) -> Iterator[Finding]:
        yield self._main()
        yield from self._doubtful_theory()
        yield from self._on_thresholds()
        yield from self._sparse_knots()
        yield from self._large_x()

    def details(self) -> dict[str, object]:
        """The JSON's `evolution`."""
        return {
            "member": self.plain.member,
            "solution": self._examination.gauges[self.plain.member][1].theory.solution,
            "explained_by_resolution": self._explained.knots,
            "explained_by_digits": self._explained.digits,
            **profile(self._plain_patches),
        }

    @property
    def is_contradicted(self) -> bool:
        """Whether the stated theory is at fault. Under a given tolerance, that alone decides."""
        found = self._diagnosis.followed.contradictions if self._diagnosis.followed else []
        is_certain = any(one.certain for one in found) and not self._rule.is_given
        return bool(found) and (is_certain or self.fails)

    @property
    def fails(self) -> bool:
        """Whether the judged region is over the tolerance. Error members have leeway, as has QED that we only infer."""
        examination, rule = self._examination, self._rule
        if self._diagnosis.is_within_scatter:
            return False
        if not self.judged.over or rule.is_given or not examination.members.assumes_qed(examination.first):
            return bool(self.judged.over)
        has_sound_partons = not survey.over(self._survey.qcd_map, rule.tolerance, rule.region)
        return not (has_sound_partons and self.judged.value <= PHOTON_LEEWAY * rule.tolerance)

    @property
    def steps_badly(self) -> bool:
        """Whether the core is sound, but does not follow from the first slice."""
        core = replace(self._examination.core, q_min=self._survey.judged_map.q[0])
        return not self.judged.over and bool(survey.over(self._survey.whole_map, self._rule.tolerance, core))

    @property
    def cause(self) -> str:
        """The sentence that names the theory which the values follow."""
        followed = self._diagnosis.followed
        assert followed is not None
        is_first = followed.member == self._examination.first.number
        return followed.cause("the values" if is_first else f"member {followed.member}'s values")

    @property
    def consequence(self) -> str:
        return (
            f"The table is off its own evolution by up to {self._sized(self.judged)}, and no other theory mends that."
        )

    def _main(self) -> Finding:
        whole, tolerance = self._survey.extreme("whole"), self._rule.tolerance
        members = self.judged.over
        if self.is_contradicted:
            severity, sentences = ERROR, [self.cause, self._with_either_theory()]
        elif self.fails:
            severity, sentences = ERROR, list(self._failure())
        elif self.judged.over:
            severity, sentences = WARNING, self._excuse()
        elif whole and whole.over and not self._rule.is_given:
            severity, sentences, members = WARNING, list(self._outside(whole)), whole.over
        else:
            severity = WARNING if self.judged.value > tolerance / 2 else NOTE
            near = ", which is near the tolerance" * (severity == WARNING)
            sentences = [
                f"For {self._rule.region} the values follow their own evolution to {self._sized(self.judged)}{near}."
            ]
        if len(members) > 1:
            sentences.append(f"That concerns {_listed(members)}.")
        elif severity == NOTE:
            members = tuple(sorted(self._survey.members))
        point = self.plain.point
        message = " ".join([*sentences, self._plain_sentence()])
        return _at(point, "evolution", severity, message, self.plain.member, members or (self.plain.member,))

    def _excuse(self) -> list[str]:
        size = self._sized(self.judged)
        if self._diagnosis.is_within_scatter:
            return [
                f"The central member follows its evolution in the core, but error members only to {size}.",
                "That is less than half of how much the members scatter there.",
            ]
        return [
            f"The quarks and the gluon follow their evolution, but QED only to {size}.",
            "No key states how QED was solved, and programs differ by that much.",
        ]

    def _with_either_theory(self) -> str:
        assert self._diagnosis.followed is not None
        return (
            f"For {self._rule.region} the table is off the stated evolution by up to {self._sized(self.judged)}, and "
            f"the fitted one by {percent(self._diagnosis.followed.inference.deviation)}."
        )

    def _failure(self) -> Iterator[str]:
        diagnosis, judged, restart = self._diagnosis, self.judged, self._diagnosis.restart
        if diagnosis.combination and restart:
            yield f"The set is a combination of fits, consistent above {RESTART:g} GeV but not below."
            yield f"{diagnosis.combination}."
        over = survey.over(self._survey.judged_map, self._rule.tolerance, self._rule.region)
        assert over is not None
        part = diagnosis.followed.inference.agreement.part if diagnosis.followed else None
        if part and not self._rule.is_given:
            yield f"For {part.left_out} the table follows no evolution that lhagen knows, though {part.kept} do."
        between = diagnosis.followed.inference.between_thresholds if diagnosis.followed else None
        if between is not None and not diagnosis.combination:
            yield (
                f"Between its thresholds the table follows the stated evolution to {percent(between)}, but across "
                "them it does not: the heavy quarks are matched in a way that lhagen does not know."
            )
        opening = "A narrow failure: the" if judged.value < NARROWLY * self._rule.tolerance else "The"
        yield (
            f"{opening} stored {name_of(judged.point.flavour)} is {self._direction()} its own evolution by up to "
            f"{percent(judged.value)}, {_where(judged.point)}{self._in(judged)}."
        )
        yield f"The table is over {percent(self._rule.tolerance)} within {over[0]}."
        if (rest := self._survey.extreme("judged_off_thresholds")) and rest.value < judged.value / 2:
            yield f"Apart from the knots on thresholds, it is at most {rest.value:.2e}: {rest.point.place}."
        if diagnosis.followed and not (
            diagnosis.followed.inference.mends or diagnosis.combination or part or self._rule.is_given
        ):
            yield "No other order, coupling or masses mend that."
        if diagnosis.followed and diagnosis.followed.claim.candidate.order == N3LO:
            yield "N3LO evolution is known only approximately, and the set may use other approximations than lhagen."
        if restart:
            yield (
                f"Evolved from {short(restart.q)} GeV it agrees to {percent(restart.deviation)}, so the trouble lies "
                f"below; --q-range {RESTART:g},1e8 judges the rest."
            )

    def _direction(self) -> str:
        """Whether the worst flavour lies on one side of its evolution, wherever it is far from it."""
        if self.judged.value >= 1:  # nothing is below another by more than all of it
            return "off"
        compared = self._examination.comparisons(self.judged.member)
        far = []
        for patch in (compared.plain if self._rule.is_given and not self._rule.has_q_range else compared.core).patches:
            sizes = patch.envelope[..., patch.pids.index(self.judged.point.flavour)]
            far += sizes[self._rule.region.mask(patch.x, patch.q) & (np.abs(sizes) > self.judged.value / 3)].tolist()
        signs = set(np.sign(far).tolist())
        return "above" if signs == {-1} else "below" if signs == {1} else "off"

    def _outside(self, whole: Extreme) -> Iterator[str]:
        core, tolerance = self._rule.region, self._rule.tolerance
        shown = self.plain if self.plain.point.flavour == whole.point.flavour and not self._is_zero(whole) else whole
        size = f"{percent(shown.value)}: {name_of(shown.point.flavour)} {_where(shown.point)}{self._in(shown)}"
        first, judged_map = float(self._survey.judged_map.q[0]), self._survey.judged_map
        there = Region(shown.point.x, shown.point.x, shown.point.q, shown.point.q)
        is_carried = shown.point.q >= first and not survey.over(judged_map, tolerance, there)
        if is_carried or (self.steps_badly and shown.point.q < first):
            yield f"Below {short(first)} GeV the table does not follow its evolution, which misses it by up to {size}."
            yield "Evolution from the first slice carries that upward."
        else:
            yield f"Outside the core the table is off its own evolution by up to {size}."
        above = judged_map if self.steps_badly or is_carried else self._survey.whole_map
        zones = [
            (self._survey.whole_map, Region(0, JUDGED_X, 0, first * (1 - 1e-4))),
            (above, Region(0, core.x_min * (1 - 1e-4), first)),
            (above, Region(core.x_max * (1 + 1e-4), JUDGED_X, first)),
            (above, Region(core.x_min, core.x_max, core.q_max * (1 + 1e-4))),
        ]
        if found := [one for sizes, zone in zones if (one := survey.over(sizes, tolerance, zone))]:
            listed = "; ".join(f"{region} (up to {percent(size)})" for region, size in found)
            yield f"It is over {percent(tolerance)} within {listed}."
        yield f"In the core, {core}, it agrees to {percent(self.judged.value)}."

    def _is_zero(self, whole: Extreme | None) -> bool:
        return whole is not None and self.plain.value > NEAR_ZERO * whole.value

    def _plain_sentence(self) -> str:
        """Of the finding's `value`, which only a given tolerance judges."""
        theory = self._examination.gauges[self.plain.member][1].theory
        size = f"{self.plain.value:.2e}: {self.plain.point.place}{self._in(self.plain)}"
        if not self._rule.is_given:
            return f"The plain deviation, which --tolerance would judge, is {size}."
        start = "each stretch's first slice" if theory.kind.heavy_input else "the set's own starting slice"
        return (
            f"The largest plain deviation from the evolution of {start} ({theory.evolution}), for x <= {JUDGED_X}, "
            f"is {size}. There the input's resolution could explain {self._explained.knots:.0e}, and its digits "
            f"{self._explained.digits:.0e}."
        )

    def _doubtful_theory(self) -> Iterator[Finding]:
        followed = self._diagnosis.followed
        if followed and followed.contradictions and not self.is_contradicted:
            reason = "The given tolerance allows that." if self._rule.is_given else "An imprecise table can do that."
            yield Finding("theory", WARNING, f"{self.cause} {reason}", followed.member, members=(followed.member,))

    def _on_thresholds(self) -> Iterator[Finding]:
        """A knot that holds the wrong side of a threshold fails no set, but spoils the interpolation beside it."""
        found = self._survey.extreme("on_thresholds")
        if found and found.over and not self.judged.over and not self._rule.is_given:
            point, q = found.point, np.unique(self._examination.members.grid(found.member).q)
            end = q[q > point.q * 1.01][:2].max(initial=point.q)
            name = HEAVY.get(abs(point.flavour), name_of(point.flavour))
            message = (
                f"On the threshold at {point.q:.4g} GeV {name} is off by up to {percent(point.value)}, so its "
                f"interpolation is wrong from there to {short(end)} GeV."
            )
            yield _at(point, "threshold-knots", WARNING, message, found.member, found.over)

    def _sparse_knots(self) -> Iterator[Finding]:
        if (x := self._examination.sparse_below) and not self._rule.is_given:
            message = (
                f"Below x = {short(x)} the x knots are too far apart (over a factor {WIDEST_CELL:g}) for the evolution "
                "to be judged, and interpolation between them is a guess. The core begins there."
            )
            yield Finding("sparse-knots", WARNING, message, x=x)

    def _large_x(self) -> Iterator[Finding]:
        found = self._survey.extreme("large_x")
        if found and found.over and (over := survey.over(self._survey.whole_map, self._rule.tolerance, LARGE)):
            message = (
                f"For {JUDGED_X} < x <= {LARGE_X} the table is off its own evolution by up to {self._sized(found)}. "
                f"It is over {percent(self._rule.tolerance)} within {over[0]}."
            )
            yield _at(found.point, "evolution-large-x", WARNING, message, found.member, found.over)

    def _sized(self, found: Extreme) -> str:
        return f"{percent(found.value)} ({name_of(found.point.flavour)} {_where(found.point)}{self._in(found)})"

    def _in(self, found: Extreme) -> str:
        return f", in member {found.member}" * self._several

    def _explanation(self) -> Explained:
        point, (member, gauge) = self.plain.point, self._examination.gauges[self.plain.member]
        start, table = (
            replace(start_of(member), theory=gauge.theory),
            Table(self._examination.members.grid(member.number)),
        )
        column = gauge.theory.pids.index(point.flavour)
        scales = [table.scale(knot, gauge.theory.scheme) for knot, q in enumerate(table.q) if q == point.q]
        try:
            error = source_error(start, np.array([point.x]), scales)
        except LhagenError:
            return Explained(0.0, 0.0)
        patch = next(patch for patch in self._plain_patches if point.x in patch.x and point.q in patch.q)
        stored = patch.reference[patch.x == point.x][0, patch.q == point.q][0]
        printing = (last_digit(stored, start.slice.digits) / 2 / deviation.scale(stored))[column]
        return Explained(float(error.knots[..., column].max()), float(error.digits[..., column].max() + printing))


def _at(point: Worst, check: str, severity: str, message: str, member: int, members: Sequence[int]) -> Finding:
    return Finding(check, severity, message, member, point.flavour, point.x, point.q, point.value, tuple(members))


def _where(point: Worst) -> str:
    return f"at x = {short(point.x)}, Q = {short(point.q)} GeV"


def _listed(members: Sequence[int]) -> str:
    return f"members {ranges(members)}" if len(ranges(members)) < 40 else f"{len(members)} members"


def profile(patches: list[Patch]) -> dict[str, list[float]]:
    """The largest deviation at each x knot."""
    x = np.concatenate([patch.x for patch in patches])
    knots, index = np.unique(x, return_inverse=True)
    largest = np.zeros(len(knots))
    np.maximum.at(largest, index, np.concatenate([np.abs(patch.deviation).max(axis=(1, 2)) for patch in patches]))
    return {"x": knots.tolist(), "deviation": largest.tolist()}
