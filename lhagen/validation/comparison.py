"""Compares two sets where both are defined, on the knots of each."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from lhagen.criteria import LARGE_X, USUAL_X, Criteria, severity
from lhagen.errors import LhagenError
from lhagen.findings import ERROR, NOTE, WARNING, Finding, Point, by_severity, merged, of_member
from lhagen.grids.region import Region
from lhagen.grids.residuals import DeviationMap, Residuals
from lhagen.inputs.options import Options
from lhagen.inputs.source import MemberList, Source, StoredSet
from lhagen.pdfs import sets
from lhagen.pdfs.distributions import Distributions, StoredDistributions
from lhagen.pdfs.meaning import kind_of
from lhagen.qcd.kinds import UNPOLARISED, Kind
from lhagen.validation import trusted
from lhagen.validation.figures import Curve, FigureData
from lhagen.validation.overlap import Overlap, default_layout, on_mesh
from lhagen.validation.pulls import Pulls, error_set
from lhagen.validation.report import Report, statuses
from lhagen.workers import Progress, silent, workers

GROUPS = {"values": ("values", "values-between-knots", "values-large-x", "values-outside"), "coupling": ("coupling",)}


def compare(a: Source, b: Source, options: Options, progress: Progress = silent) -> Report:
    if sigma := options.sigma or a.card.sigma:
        return _in_sigmas(a, b, sigma, options, progress)
    return _by_tolerance(a, b, options, progress)


def _in_sigmas(a: Source, b: Source, sigma: float, options: Options, progress: Progress) -> Report:
    """The central members are compared as usual too, but that fails them only under a tolerance that was given."""
    members = error_set(b, options)
    centre = sets.opened(a, Options(members=(0 if a.chosen is None else a.chosen,)))[0]
    kind = _kind(members[0])
    criteria = Criteria.of(kind, None, options.x_range, options.q_range)
    main, usual = criteria.main, replace(options, members=(0,))
    if not options.tolerance:
        usual = replace(usual, x_range=(main.x_min, main.x_max), q_range=(main.q_min, main.q_max))
    overlap = Overlap(centre, members[0], max(LARGE_X, main.x_max), kind.is_polarised)
    if main.overlap(overlap.region) is None:
        raise LhagenError(f"{a.label} and {b.label} share no range within {main}.")
    report = _by_tolerance(a, b, usual, progress)
    with workers(options.jobs, progress) as pool:
        pulls = Pulls(overlap, members, criteria, pool)
    others = report.findings if options.tolerance else map(_as_remark, report.findings)
    findings = by_severity([*pulls.findings(sigma, _names(a, b)), *filter(None, others)])
    checks = statuses({"pull": ("pull",)}, findings, ()) | (report.checks if options.tolerance else {})
    figures = report.figures
    return replace(
        report,
        findings=findings,
        checks=checks,
        details=report.details | {"sigma": sigma, "pull": pulls.as_dict()},
        summary={"range": pulls.summary(sigma)},
        figures=figures and (lambda: pulls.drawn(figures(), sigma)),
    )


def _as_remark(finding: Finding) -> Finding | None:
    """Two fits always differ by more than the usual tolerance. That their couplings do is worth a warning."""
    if finding.check == "values":
        return replace(finding, code="central-values/largest", severity=NOTE) if finding.value else None
    if finding.check in GROUPS["values"]:
        return None
    return replace(finding, severity=WARNING) if finding.severity == ERROR else finding


def _names(a: Source, b: Source) -> tuple[str, str]:
    return (a.label, b.label) if a.label != b.label else (f"{a.label} (A)", f"{b.label} (B)")


def _by_tolerance(a: Source, b: Source, options: Options, progress: Progress) -> Report:
    criteria = Criteria.of(UNPOLARISED, options.tolerance, options.x_range, options.q_range)
    numbers = [_available(source, options) for source in (a, b)]
    if all(isinstance(source, StoredSet | MemberList) and source.chosen is None for source in (a, b)):
        pairs = {member: member for member in numbers[0] if member in numbers[1]}
    else:
        pairs = {numbers[0][0]: numbers[1][0]}
    if not pairs:
        raise LhagenError(f"{a.label} and {b.label} have no member in common.")
    names = _names(a, b)

    def members(number: int) -> list[Distributions]:
        return [sets.opened(source, Options(members=(own,)))[0] for source, own in ((a, number), (b, pairs[number]))]

    first = members(next(iter(pairs)))
    kind_a, kind_b = map(_kind, first)

    def opened(number: int) -> _Pair:
        of_a, of_b = first if number == next(iter(pairs)) else members(number)
        return _Pair(of_a, of_b, names, criteria, kind_b, number if len(pairs) > 1 else None)

    with workers(options.jobs, progress) as pool:
        results = dict(
            zip(pairs, pool.map("Comparing", lambda number: opened(number).result(), list(pairs)), strict=True)
        )
    found = [finding for number, (own, _, _) in results.items() for finding in of_member(number, own)]
    if options.members is None and a.chosen is b.chosen is None and len(pairs) < max(a.size, b.size):
        counts = {"has_a": len(numbers[0]), "of_a": a.size, "has_b": len(numbers[1]), "of_b": b.size}
        found.append(Finding.of("members/compared", WARNING, numbers=list(pairs), a=a.label, b=b.label, **counts))
    if kind_a != kind_b:
        found.append(Finding.of("kind/unlike", WARNING, a=names[0], b=names[1], kind=kind_a, other=kind_b))
    findings = merged(sorted(found, key=lambda finding: finding.check != "values"), several=len(pairs) > 1)

    shown = max(results, key=lambda number: results[number][1].deviation)
    pair, point, sizes = opened(shown), results[shown][1], DeviationMap.joined([own for _, _, own in results.values()])
    # However narrow the judged region is, agreement in all of it is what the user asked about.
    agreed = trusted.widest([sizes, sizes.within(pair.region)], criteria.tolerance, pair.region)
    named = next(finding.member or 0 for finding in findings if finding.check == "values")
    details: dict[str, object] = {
        "sources": [a.label, b.label],
        "members": list(pairs),
        "tolerance": criteria.tolerance,
    }
    details["values"] = {"member": named, **(pair if named == shown else opened(named)).plain.profile()}
    details |= {"core": point.as_dict() | {"member": shown}, "trusted": asdict(agreed) if agreed else None}
    summary = {"range": trusted.as_finding("agreement", agreed, criteria.tolerance, float(sizes.q[-1]))}
    descriptions = [f"{source.name}: {source.description}" for source in (a, b) if source.description]
    checks = statuses(GROUPS, findings, ["coupling" for finding in findings if finding.code == "coupling/unchecked"])
    figures = partial(pair.figures, shown, point, agreed)
    return Report(f"{a.label} against {b.label}", findings, checks, details, summary, descriptions, figures)


def _available(source: Source, options: Options) -> list[int]:
    """The members asked for, or without --members those that are there."""
    if isinstance(source, MemberList):
        return source.members(options)
    if not isinstance(source, StoredSet) or source.chosen is not None:
        return source.members(Options())
    if options.members or source.card.members:
        return source.members(options.over(source.card))
    return [member for member in range(source.size) if member in source.files.member_files] or source.members(options)


def _kind(member: Distributions) -> Kind:
    with suppress(LhagenError):
        return kind_of(member)
    return UNPOLARISED


class _Pair:
    """A given tolerance holds for the plain deviation, and the default one for its envelope."""

    def __init__(
        self,
        a: Distributions,
        b: Distributions,
        names: tuple[str, str],
        criteria: Criteria,
        kind: Kind,
        number: int | None,
    ) -> None:
        # Unlike a set against its evolution, two sets have no edges to forgive: all x ≤ 0.5 is judged by default too.
        self.region = replace(criteria, given_tolerance=criteria.tolerance).region
        self._overlap = Overlap(a, b, max(LARGE_X, self.region.x_max), kind.is_polarised)
        self._names, self._criteria, self._kind, self._number = names, criteria, kind, number
        residuals = self._overlap.residuals(self._overlap.hosts[0])
        if residuals is None or residuals.worst(self.region) is None:
            raise LhagenError(f"{' and '.join(names)} have no knot in a range that they share, for {self.region}.")
        self.plain = residuals.swapped().plain().swapped()
        self._judged = self._as_judged(residuals)

    def _as_judged(self, residuals: Residuals) -> Residuals:
        if self._criteria.given_tolerance:
            return residuals.swapped().plain().swapped()
        return replace(residuals, allowance=0.0)

    def _worst(self, residuals: Residuals, region: Region) -> Point | None:
        """With both values as LHAPDF returns them."""
        both = self._overlap.a, self._overlap.b
        floor_a, floor_b = (own.grid.rules.floor if isinstance(own, StoredDistributions) else None for own in both)
        point = residuals.worst(region, floor_a)
        if point and floor_b is not None:
            point = replace(point, expected=max(point.expected, floor_b))
        return point and replace(point, member=self._number)

    def _finding(self, code: str, level: str, **facts: object) -> Finding:
        return Finding.of(code, level, a=self._names[0], b=self._names[1], **facts)

    def result(self) -> tuple[list[Finding], Point, DeviationMap]:
        """The findings, the worst point of the judged region, and the map."""
        tolerance, maps = self._criteria.tolerance, [self._judged.map]
        point, plain = self._worst(self._judged, self.region), self._worst(self.plain, self.region)
        assert point and plain
        level = ERROR if point.deviation > tolerance else WARNING if plain.deviation > tolerance else NOTE
        # The finding holds the plain deviation, whichever measure decides.
        facts = {"point": plain, "worst": point, "region": self.region, "tolerance": tolerance}
        is_elsewhere = (plain.flavour, plain.x, plain.q) != (point.flavour, point.x, point.q)
        code = "values/equal" if not plain.deviation else "values/differ" if level == ERROR else "values/agree"
        found = [
            self._finding(code, level, is_elsewhere=is_elsewhere, is_over=level == WARNING, **facts),
            *self._outside(),
        ]
        if len(self._overlap.hosts) > 1 and (finer := self._overlap.residuals(self._overlap.hosts[1])):
            between = self._as_judged(finer)
            unexplained = between.counting(replace(between, allowance=finer.allowance).sizes > tolerance)
            maps.append(unexplained.map)
            found += self._between_knots(between, unexplained) if level != ERROR else ()
        return [*found, self._coupling(), *self._coverage()], point, DeviationMap.joined(maps)

    def _outside(self) -> Iterator[Finding]:
        beyond = self._judged.counting(~self.region.mask(self._judged.x, self._judged.q)[..., None])
        large_x = replace(self.region, x_min=USUAL_X * (1 + 1e-4), x_max=LARGE_X)
        for code, region in (("values-outside/differ", Region(x_max=USUAL_X)), ("values-large-x/differ", large_x)):
            if (point := self._worst(beyond, region)) and point.deviation > self._criteria.tolerance:
                yield self._finding(code, WARNING, point=point, low=USUAL_X, high=LARGE_X)

    def _between_knots(self, between: Residuals, unexplained: Residuals) -> Iterator[Finding]:
        coarser = self._names[self._overlap.hosts[0] is self._overlap.b]
        for residuals, code, level in ((unexplained, "large", ERROR), (between, "small", WARNING)):
            if (point := self._worst(residuals, self.region)) and point.deviation > self._criteria.tolerance:
                yield self._finding(f"values-between-knots/{code}", level, point=point, coarser=coarser)
                return

    def _coupling(self) -> Finding:
        q, tolerance = self.plain.q[self.region.has_q(self.plain.q)], self._criteria.tolerance
        try:
            relative = np.asarray(self._overlap.a.alphasQ(q)) / self._overlap.b.alphasQ(q) - 1
        except LhagenError as error:
            return Finding.of("coupling/unchecked", WARNING, reason=str(error))
        at = np.abs(relative).argmax()
        size, limits = abs(float(relative[at])), (self._criteria.compared_coupling * tolerance, tolerance)
        facts = {"q": float(q[at]), "value": size, "size": size, "relative": float(relative[at])}
        return self._finding("coupling/differs" if size else "coupling/equal", severity(size, limits), **facts)

    def _coverage(self) -> Iterator[Finding]:
        a, b = self._overlap.a, self._overlap.b
        if apart := set(a.pids) ^ set(b.pids):
            yield Finding.of("flavours/apart", WARNING, pids=sorted(apart))
        ends = [(extent.x_min, extent.q_min, extent.q_max) for extent in (a.extent, b.extent)]
        if not np.allclose(ends[0], ends[1], rtol=1e-4, atol=0):
            yield Finding.of("ranges/shared", NOTE, region=self._overlap.region)

    def figures(self, member: int, point: Point, agreed: Region | None) -> FigureData:
        data = FigureData(
            member, self._names, self._kind, whole=self._judged, region=self.region, trusted=agreed, fault=point
        )
        data.is_plain, q = bool(self._criteria.given_tolerance), np.unique(self._judged.q)
        for own, name in zip((self._overlap.a, self._overlap.b), self._names, strict=True):
            x = own.extent.x if own.extent.x is not None else default_layout(own).x
            x = x[x >= own.extent.x_min]
            data.add_sum_rules(name, x, q, on_mesh(own, x, q, q == q[0], own.pids)[0], own.pids)
            with suppress(LhagenError):
                data.couplings.append(Curve(name, q, np.asarray(own.alphasQ(q))))
        return data
