"""Why a set fails its own evolution: a theory other than the stated one, a combination of fits, or neither."""

from dataclasses import dataclass, replace

from lhagen.audit import measure, scatter
from lhagen.audit.examination import Examination, start_of
from lhagen.audit.followed import Followed
from lhagen.audit.members import Member
from lhagen.audit.trusted import SizeMap
from lhagen.errors import LhagenError
from lhagen.evolution.operator import BATCH
from lhagen.grids.region import Region
from lhagen.inference.mixture import is_mixture
from lhagen.inference.replay import legs
from lhagen.inference.table import Table
from lhagen.qcd.theory import SOLUTIONS

RESTART = 10.0  # GeV: above the thresholds that differ from fit to fit
MUCH_SMALLER = 3


@dataclass(frozen=True)
class Restart:
    """The members evolved from a higher scale. That is blind to the masses, so it explains but does not judge."""

    q: float
    deviation: float
    map: SizeMap


@dataclass(frozen=True)
class Diagnosis:
    """`followed` is the fit of a member that fails, or else of the first. There is a `restart` only if that passes."""

    followed: Followed | None
    restart: Restart | None = None
    combination: str | None = None  # the evidence that the set is one
    is_within_scatter: bool = False  # only error members are over the tolerance, and by less than they scatter


def diagnosed(examination: Examination) -> Diagnosis:
    followed, judged = examination.followed, examination.survey.extreme("judged")
    if judged is None or not judged.over:
        return Diagnosis(followed)
    if scatter.hides(examination, judged):
        return Diagnosis(followed, is_within_scatter=True)
    if examination.first.number not in judged.over and not (followed and followed.contradictions):
        followed = examination.fit(examination.gauges[judged.member][0])
    if followed is None or followed.inference.fits or followed.inference.agreement.part:
        return Diagnosis(followed)
    restart = _restart(examination, followed.member)
    if restart is None:
        return Diagnosis(followed)
    members = [member for member, _ in examination.gauges.values()]
    if len({member.knots_key for member in members}) > 1:
        return Diagnosis(followed, restart, "Its members differ in their knots and in the evolution that they follow")
    if is_mixture(followed.table, followed.best, examination.core):
        return Diagnosis(followed, restart, "Its values follow an average over different bottom masses")
    # A deviation that builds up all the way is smaller over any part of it, and does not arise below that.
    return Diagnosis(followed, restart if MUCH_SMALLER * restart.deviation < judged.value else None)


def _restart(examination: Examination, suspect: int) -> Restart | None:
    region, tolerance = replace(examination.core, q_min=RESTART), examination.survey.rule.tolerance
    if examination.core.q_min >= RESTART:
        return None
    groups: dict[object, list[Member]] = {"suspect": [examination.gauges[suspect][0]]}
    for member, _ in examination.gauges.values():
        groups.setdefault(member.key, []).append(member)
    maps = []
    for group in groups.values():
        try:
            maps += _restarted(examination, group, region, tolerance)
        except _Fails:
            return None
    joined = SizeMap.joined(maps)
    deviation = float(joined.sizes[region.mask(joined.x, joined.q)].max(initial=0))
    return Restart(max(float(one.q[0]) for one in maps), deviation, joined)


class _Fails(Exception):
    """A member does not follow its evolution from the higher scale either."""


def _restarted(examination: Examination, group: list[Member], region: Region, tolerance: float) -> list[SizeMap]:
    """Each member by the first solution under which it passes, as the fits in a combination differ in that too."""
    making, first = examination.making(group[0]), Table(examination.members.grid(group[0].number))
    if not legs(first, start_of(group[0]).theory, region) or first.q[-1] < 5 * RESTART:
        raise _Fails
    maps, waiting = [], group
    for solution in dict.fromkeys([making.theory.solution, *SOLUTIONS[: 1 + bool(making.theory.order)]]):
        restart = measure.Restarted(
            replace(making, theory=replace(making.theory, solution=solution)), first, region, len(waiting)
        )
        batches, waiting = [waiting[at : at + BATCH] for at in range(0, len(waiting), BATCH)], []
        for batch in batches:
            try:
                compared = restart.comparisons([Table(examination.members.grid(member.number)) for member in batch])
            except LhagenError:
                raise _Fails from None
            for member, comparison in zip(batch, compared, strict=True):
                if (worst := comparison.worst(region)) and worst.value <= tolerance:
                    maps.append(comparison.map)
                else:
                    waiting.append(member)
    if waiting:
        raise _Fails
    return maps
