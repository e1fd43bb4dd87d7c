"""What the comparisons of all members come to: the worst points, and maps of the deviation."""

from dataclasses import dataclass, field
from math import inf

from lhagen.audit import measure
from lhagen.audit.measure import LARGE, USUAL, Comparisons
from lhagen.audit.trusted import SizeMap
from lhagen.checks.views import Worst
from lhagen.grids.region import Region
from lhagen.qcd.flavours import PIDS


@dataclass(frozen=True)
class Rule:
    """What decides the verdict. A `given` tolerance holds for the plain deviation, on every knot of the region."""

    region: Region
    tolerance: float
    is_given: bool
    has_q_range: bool


@dataclass(frozen=True)
class Extreme:
    """The worst point of some sort, the member that has it, and all members in which it is over the tolerance."""

    point: Worst
    member: int
    over: tuple[int, ...]

    @property
    def value(self) -> float:
        return self.point.value


@dataclass(frozen=True)
class Summary:
    """The worst points of one member. Each is None if there is no such knot."""

    judged: Worst | None  # decides the verdict
    judged_off_thresholds: Worst | None
    plain: Worst | None  # for x ≤ 0.5, as are the next two
    whole: Worst | None
    on_thresholds: Worst | None  # in the judged region
    large_x: Worst | None
    judged_map: SizeMap
    whole_map: SizeMap
    qcd_map: SizeMap  # as the judged one, for the quarks and the gluon alone

    @classmethod
    def of(cls, compared: Comparisons, rule: Rule) -> "Summary":
        judged, whole = compared.core, measure.without_thresholds(compared.whole)
        if rule.is_given:
            judged, whole = measure.as_plain(compared.core) if rule.has_q_range else compared.plain, compared.plain
        judged_map, has_photon = judged.map, any(len(patch.pids) > len(PIDS) for patch in judged.patches)
        return cls(
            judged.worst(rule.region),
            judged.worst(rule.region, thresholds=False),
            compared.plain.worst(USUAL),
            whole.worst(USUAL),
            compared.strict_core.worst(rule.region, thresholds=True),
            whole.worst(LARGE),
            judged_map,
            whole.map,
            measure.of_qcd(judged).map if has_photon else judged_map,
        )


@dataclass
class Survey:
    """The summaries of the members whose evolution was checked, by their numbers."""

    rule: Rule
    members: dict[int, Summary] = field(default_factory=dict)

    def extreme(self, sort: str) -> Extreme | None:
        """Of one field of the summaries."""
        points = {number: point for number, one in self.members.items() if (point := getattr(one, sort))}
        if not points:
            return None
        member = max(points, key=lambda number: points[number].value)
        over = sorted(number for number, point in points.items() if point.value > self.rule.tolerance)
        return Extreme(points[member], member, tuple(over))

    @property
    def judged_map(self) -> SizeMap:
        return SizeMap.joined([one.judged_map for one in self.members.values()])

    @property
    def whole_map(self) -> SizeMap:
        return SizeMap.joined([one.whole_map for one in self.members.values()])

    @property
    def qcd_map(self) -> SizeMap:
        return SizeMap.joined([one.qcd_map for one in self.members.values()])


def over(found: SizeMap, tolerance: float, region: Region) -> tuple[Region, float] | None:
    """The smallest rectangle around the knots of a region that are over the tolerance, and the largest deviation."""
    bad = (found.sizes > tolerance) & region.mask(found.x, found.q)
    if not bad.any():
        return None
    x, q = found.x[bad.any(axis=1)].tolist(), found.q[bad.any(axis=0)].tolist()
    is_open = q[-1] == found.q[-1] and len(q) > 1
    return Region(x[0], x[-1], q[0], inf if is_open else q[-1]), float(found.sizes[bad].max())
