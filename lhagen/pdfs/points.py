"""Values at chosen points: what `lhagen eval` shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, warn
from lhagen.evolution.resolution import worst_source_error
from lhagen.inputs.options import THEORY, Options, flag
from lhagen.inputs.source import Source
from lhagen.pdfs import sets
from lhagen.pdfs.distributions import Distributions, EvolvedDistributions, checked_q, checked_x
from lhagen.starts import stated_coupling
from lhagen.workers import Progress, silent


@dataclass(frozen=True)
class Points:
    """One member. Values have the axes [q, x]."""

    member: int
    x: list[float]
    q: list[float]
    alphas: RealArray | None
    xf: dict[int, RealArray]
    singlet: RealArray
    f2: RealArray | None

    def as_dict(self) -> dict[str, object]:
        values: dict[str, object] = {"member": self.member, "x": self.x, "q": self.q}
        values["alphas"] = [None] * len(self.q) if self.alphas is None else self.alphas.tolist()
        values["xf"] = {str(pid): table.tolist() for pid, table in self.xf.items()}
        return values | {"singlet": self.singlet.tolist()} | ({} if self.f2 is None else {"f2": self.f2.tolist()})


def evaluate(
    source: Source, flags: Options, x: Sequence[float], q: Sequence[float], stored: bool, progress: Progress = silent
) -> list[Points]:
    """Distributions 0 unless the options or the source name others."""
    checked_x(x), checked_q(q)
    options = flags.over(source.card)
    if options.members is None and source.chosen is None:
        options = replace(options, members=(0,))
    if stored:
        if unused := [flag(key) for key in flags.given(THEORY) if key != "members"]:
            raise LhagenError(f"--stored evolves nothing, so {', '.join(unused)} would have no effect. Leave one out.")
        members = sets.stored(source, options)
        extent = members[0].extent
        if min(x) < extent.x_min or min(q) < extent.q_min or max(q) > extent.q_max:
            warn(
                f"{source.name} covers x from {extent.x_min:g}, and Q from {extent.q_min:g} to {extent.q_max:g} GeV. "
                "Values outside that are LHAPDF's extrapolation."
            )
    else:
        members, run = sets.evolved(source, options, progress)
        run.tell_if_flavours_end(max(q))
    results: list[Points] = []
    for number, member in zip(members.numbers, members, strict=True):
        progress("Evolving", len(results) / len(members))
        results.append(_points(number, member, list(x), list(q)))
    if isinstance(first := members[0], EvolvedDistributions):
        start = first.start.reaching(min(x))
        error, where = worst_source_error(start, np.unique(x), [first.scale(one) for one in q], 1.0)
        if error > 1e-3:
            warn(f"The source's knots and digits leave these values uncertain by up to {error:.0e}, at x = {where:g}.")
    return results


def _points(number: int, member: Distributions, x: list[float], q: list[float]) -> Points:
    xs, qs = np.array(x), np.array(q)[:, None]
    has_coupling = isinstance(member, EvolvedDistributions) or stated_coupling.kind(member.statement.metadata)
    return Points(
        number,
        x,
        q,
        np.asarray(member.alphasQ(q)) if has_coupling else None,
        {pid: np.asarray(member.xfxQ(pid, xs, qs)) for pid in member.pids},
        np.asarray(member.singlet(xs, qs)),
        np.asarray(member.f2(xs, qs)) if member.order == 0 else None,
    )
