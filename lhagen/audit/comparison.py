"""Compares two sets where both are defined, on the knots of each."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial

import numpy as np

from lhagen.arrays import RealArray
from lhagen.audit import tables, trusted
from lhagen.audit.evolution import profile
from lhagen.audit.overlap import Mesh, Overlap, on_mesh
from lhagen.audit.report import Line, Presentation, Report, statuses
from lhagen.audit.trusted import SizeMap
from lhagen.checks import kinds, sums
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation, grouped, of_member, percent
from lhagen.checks.member import TOLERANCE
from lhagen.checks.region import judged
from lhagen.checks.views import Curve, FigureData, Patch, Worst, worst
from lhagen.errors import LhagenError, ranges
from lhagen.evolution.residuals import JUDGED_X
from lhagen.grids import deviation
from lhagen.grids.region import Region
from lhagen.inference.completion import completed
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.pdfs import sets
from lhagen.pdfs.distributions import Distributions, StoredDistributions
from lhagen.qcd.flavours import name_of
from lhagen.qcd.kinds import KINDS, UNPOLARISED, Kind
from lhagen.workers import Progress, silent, workers

GROUPS = {"values": ("values", "values-between-knots", "values-large-x", "values-outside"), "coupling": ("coupling",)}
COUPLING_SHARE = 0.1  # of the tolerance: the distributions feel a change in the coupling several times over
LARGE_X = 0.9


@dataclass(frozen=True)
class _Rule:
    """A tolerance that `is_given` holds for the plain deviation, and the default one for its envelope."""

    region: Region
    tolerance: float
    is_given: bool

    def scale(self, patch: Patch) -> RealArray:
        if self.is_given:
            return deviation.scale(patch.reference)
        return deviation.envelope_scale(patch.reference, patch.changes_sign)

    def sizes(self, mesh: Mesh) -> list[RealArray]:
        return [np.abs(patch.deviation if self.is_given else patch.envelope) for patch in mesh.patches]


@dataclass(frozen=True)
class _Result:
    """Of one pair of members. `point` is the worst in the judged region."""

    member: int
    findings: list[Observation]
    point: Worst
    map: SizeMap


def compare(a: Source, b: Source, options: Options, progress: Progress = silent) -> Report:
    # Unlike a set against its evolution, two sets have no edges to forgive: all x ≤ 0.5 is judged by default too.
    tolerance = options.tolerance or TOLERANCE
    rule = _Rule(judged(replace(options, tolerance=tolerance)), tolerance, is_given=bool(options.tolerance))
    numbers = [_available(source, options) for source in (a, b)]
    if a.chosen is not None or b.chosen is not None or not all(one.files or one.parts for one in (a, b)):
        pairs = {numbers[0][0]: numbers[1][0]}
    else:
        pairs = {member: member for member in numbers[0] if member in numbers[1]}
    if not pairs:
        raise LhagenError(f"{a.name} and {b.name} have no member in common.")
    names = (a.name, b.name) if a.name != b.name else (f"{a.name} (A)", f"{b.name} (B)")

    def members(number: int) -> list[Distributions]:
        return [sets.opened(one, Options(members=(own,)))[0] for one, own in ((a, number), (b, pairs[number]))]

    first = members(next(iter(pairs)))
    kind_a, kind_b = map(_kind, first)

    def opened(number: int) -> _Pair:
        of_a, of_b = first if number == next(iter(pairs)) else members(number)
        return _Pair(Overlap(of_a, of_b, max(LARGE_X, rule.region.x_max), kind_b.is_polarised), names, rule)

    with workers(options.jobs, progress) as pool:
        results = pool.map("Comparing", lambda number: opened(number).result(number), list(pairs))
    found = [finding for result in results for finding in result.findings]
    if options.members is None and a.chosen is b.chosen is None and len(pairs) < max(a.size, b.size):
        message = (
            f"Only members {ranges(pairs)} were compared: {a.name} has {len(numbers[0])} of {a.size}, and {b.name} has "
            f"{len(numbers[1])} of {b.size}."
        )
        found.append(Observation("members", WARNING, message))
    if kind_a != kind_b:
        message = f"{names[0]} holds {kind_a.description}, but {names[1]} {kind_b.description}."
        found.append(Observation("kind", WARNING, message))
    findings = grouped(found, several=len(pairs) > 1, first="values")

    shown = max(results, key=lambda result: result.point.value)
    pair, sizes = opened(shown.member), SizeMap.joined([result.map for result in results])
    agreed = trusted.widest([sizes, _inside(sizes, rule.region)], tolerance, rule.region)
    details: dict[str, object] = {"sources": [a.name, b.name], "members": list(pairs), "tolerance": tolerance}
    named = next(finding.member or 0 for finding in findings if finding.check == "values")
    details["values"] = {"member": named, **profile((pair if named == shown.member else opened(named)).mesh.patches)}
    point = asdict(shown.point)
    details["core"] = {"deviation": point.pop("value"), **point, "member": shown.member}
    details["trusted"] = trusted.as_dict(agreed)

    sentence = trusted.sentence(agreed, tolerance, float(sizes.q[-1]))
    presentation = Presentation(
        tolerance,
        partial(pair.figures, shown, agreed, kind_b),
        [f"{one.name}: {one.description}" for one in (a, b) if one.description],
        [Line("Agree", sentence), Line("Worst", pair.sentence(shown, several=len(pairs) > 1))],
        range=sentence,
    )
    skipped = {"coupling"} if any(one.check == "coupling" and one.value is None for one in findings) else set()
    return Report(f"{a.name} against {b.name}", findings, statuses(GROUPS, findings, skipped), details, presentation)


def _available(source: Source, options: Options) -> list[int]:
    """The members asked for, or without --members those that are there."""
    if source.parts:
        return source.members(options)
    if source.files is None or source.chosen is not None:
        return source.members(Options())
    if options.members or source.card.members:
        return source.members(options.over(source.card))
    return [member for member in range(source.size) if member in source.files.member_files] or source.members(options)


def _kind(member: Distributions) -> Kind:
    if isinstance(member, StoredDistributions):
        with suppress(LhagenError):
            return KINDS[completed(member.source, Options(), member.grid).kind or UNPOLARISED.name]
        return UNPOLARISED
    return member.statement.kind


class _Pair:
    def __init__(self, overlap: Overlap, names: tuple[str, str], rule: _Rule) -> None:
        self._overlap, self._names, self._rule = overlap, names, rule
        self.mesh = overlap.mesh(overlap.hosts[0])

    def result(self, member: int) -> _Result:
        rule, patches = self._rule, self.mesh.patches
        sizes = rule.sizes(self.mesh)
        point = _worst_in(rule.region, patches, sizes)
        if point is None:
            raise LhagenError(
                f"{' and '.join(self._names)} have no knot in a range that they share, for {rule.region}."
            )
        found, maps = [self._values(point), *self._outside(sizes)], _maps(patches, sizes)
        if len(self._overlap.hosts) > 1:
            finer = self._overlap.mesh(self._overlap.hosts[1])
            between = rule.sizes(finer)
            slack = [extra / rule.scale(patch) for extra, patch in zip(finer.slack, finer.patches, strict=True)]
            unexplained = [size * (size > rule.tolerance + extra) for size, extra in zip(between, slack, strict=True)]
            maps += _maps(finer.patches, unexplained)
            if point.value <= rule.tolerance:
                found += self._between_knots(finer.patches, between, unexplained)
        found += [*self._coupling(), *self._coverage()]
        return _Result(member, of_member(member, found), point, SizeMap.joined(maps))

    def sentence(self, result: _Result, several: bool) -> str:
        """The worst point of the judged region, with its sign."""
        point, (a, b) = result.point, self._names
        if point.value == 0:
            return f"For {self._rule.region} the values are equal."
        differences: list[float] = []  # a threshold stands in two patches
        for patch in self.mesh.patches:
            at = np.ix_(patch.x == point.x, patch.q == point.q, np.array(patch.pids) == point.flavour)
            differences += (patch.values[at] - patch.reference[at]).ravel().tolist()
        side = "above" if max(differences, key=abs) > 0 else "below"
        member = f", member {result.member}" * several
        return f"For {self._rule.region}, {a} is {percent(point.value)} {side} {b} in {point.place}{member}."

    def _values(self, point: Worst) -> Observation:
        """The finding holds the plain deviation, whichever measure decides."""
        rule, patches = self._rule, self.mesh.patches
        plain = _worst_in(rule.region, patches, [np.abs(patch.deviation) for patch in patches]) or point
        severity = ERROR if point.value > rule.tolerance else WARNING if plain.value > rule.tolerance else NOTE
        region = f"x <= {JUDGED_X}" if rule.region == Region(x_max=JUDGED_X) else rule.region
        message = f"The largest deviation for {region} is {plain.value:.2e}: {plain.place}."
        if severity == WARNING or (severity == ERROR and plain.value > 2 * point.value):
            message += " That flavour is near a zero there." * (plain.value > 2 * point.value)
            message += f" Against each flavour's size at the next Q knots too, it is {point.value:.2e}: {point.place}."
        return _observed("values", severity, message, plain)

    def _outside(self, sizes: list[RealArray]) -> Iterator[Observation]:
        patches, judged_region = self.mesh.patches, self._rule.region
        beyond = [size * ~judged_region.mask(one.x, one.q)[..., None] for one, size in zip(patches, sizes, strict=True)]
        if (found := worst(patches, beyond, 0, JUDGED_X)) and found.value > self._rule.tolerance:
            message = f"Outside the region that was asked for, the deviation reaches {found.value:.2e}: {found.place}."
            yield _observed("values-outside", WARNING, message, found)
        at_judged_q = [size * judged_region.has_q(one.q)[:, None] for one, size in zip(patches, beyond, strict=True)]
        if (found := worst(patches, at_judged_q, JUDGED_X, LARGE_X)) and found.value > self._rule.tolerance:
            message = f"For {JUDGED_X} < x <= {LARGE_X} the deviation reaches {found.value:.2e}: {found.place}."
            yield _observed("values-large-x", WARNING, message, found)

    def _between_knots(
        self, patches: list[Patch], sizes: list[RealArray], unexplained: list[RealArray]
    ) -> Iterator[Observation]:
        coarser = self._names[self._overlap.hosts[0] is self._overlap.b]
        for candidates, severity, verb in ((unexplained, ERROR, "cannot"), (sizes, WARNING, "could")):
            if (found := _worst_in(self._rule.region, patches, candidates)) and found.value > self._rule.tolerance:
                message = (
                    f"Between the knots of {coarser} the deviation reaches {found.value:.2e}, which its interpolation "
                    f"{verb} explain: {found.place}."
                )
                yield _observed("values-between-knots", severity, message, found)
                return

    def _coupling(self) -> Iterator[Observation]:
        q, tolerance = np.concatenate([patch.q for patch in self.mesh.patches]), self._rule.tolerance
        q = q[self._rule.region.has_q(q)]
        try:
            off = np.abs(np.asarray(self._overlap.a.alphasQ(q)) / self._overlap.b.alphasQ(q) - 1)
        except LhagenError as error:
            yield Observation("coupling", WARNING, f"Not checked: {error}")
            return
        value, where = float(off.max()), float(q[off.argmax()])
        severity = ERROR if value > tolerance else WARNING if value > COUPLING_SHARE * tolerance else NOTE
        message = f"The couplings differ by up to {value:.2e}, relatively, at Q = {where:.5g} GeV."
        yield Observation("coupling", severity, message, q=where, value=value, size=value)

    def _coverage(self) -> Iterator[Observation]:
        a, b, shared = self._overlap.a, self._overlap.b, self._overlap.region
        if apart := set(a.pids) ^ set(b.pids):
            message = f"Only one of the sets has {', '.join(map(name_of, sorted(apart)))}, which is not compared."
            yield Observation("flavours", WARNING, message)
        ends = [(one.x_min, one.q_min, one.q_max) for one in (a.extent, b.extent)]
        if not np.allclose(ends[0], ends[1], rtol=1e-4, atol=0):
            compared = f"x from {shared.x_min:g}, Q from {shared.q_min:g} to {shared.q_max:g} GeV"
            yield Observation("ranges", NOTE, f"The ranges differ. Compared: {compared}.")

    def figures(self, result: _Result, agreed: Region | None, kind: Kind) -> FigureData:
        data = FigureData(result.member, self._names, self.mesh.patches, kind=kind.name)
        data.core, data.trusted, data.fault = self._rule.region, agreed, result.point
        data.is_plain = self._rule.is_given
        q = np.unique(np.concatenate([patch.q for patch in data.patches]))
        for one, name in zip((self._overlap.a, self._overlap.b), self._names, strict=True):
            x = one.extent.x if one.extent.x is not None else tables.default_layout(one).x
            x = x[x >= one.extent.x_min]
            xf, _ = on_mesh(one, x, q, q == q[0], one.pids)
            if kind == UNPOLARISED:
                rules = sums.curves(x, q, xf, one.pids, name)
            else:
                rules = kinds.curves(x, q, xf, one.pids, kind, name)
            for rule, curves in rules.items():
                data.sum_rules.setdefault(rule, []).extend(curves)
            with suppress(LhagenError):
                data.couplings.append(Curve(name, q, np.asarray(one.alphasQ(q))))
        return data


def _worst_in(region: Region, patches: list[Patch], sizes: list[RealArray]) -> Worst | None:
    inside = [
        np.where(region.mask(one.x, one.q)[..., None], size, -1) for one, size in zip(patches, sizes, strict=True)
    ]
    found = worst(patches, inside, 0, 1)
    return found if found and found.value >= 0 else None


def _inside(whole: SizeMap, region: Region) -> SizeMap:
    """The judged part of a map. However narrow it is, agreement in all of it is what the user asked about."""
    in_x, in_q = region.has_x(whole.x), region.has_q(whole.q)
    return SizeMap(whole.x[in_x], whole.q[in_q], whole.sizes[np.ix_(in_x, in_q)])


def _maps(patches: list[Patch], sizes: list[RealArray]) -> list[SizeMap]:
    return [SizeMap(patch.x, patch.q, size.max(axis=2)) for patch, size in zip(patches, sizes, strict=True)]


def _observed(check: str, severity: str, message: str, point: Worst) -> Observation:
    return Observation(check, severity, message, None, point.flavour, point.x, point.q, point.value, size=point.value)
