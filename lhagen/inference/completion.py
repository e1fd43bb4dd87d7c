"""Fills in the options that a source's keys and values decide, where the user gave none."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.inference import kind, qed, trials
from lhagen.inference.kind import Recognition
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.kinds import KINDS, UNPOLARISED
from lhagen.qcd.scheme import Scale
from lhagen.starts.stated_theory import UnknownTheory


@dataclass(frozen=True)
class Completion:
    """The options to go on with, and how they came about.

    `kind` is the name of the kind taken, and `kind_reason` a clause that says why. `reasons` are sentences on every
    other option that was filled in. `doubts` are sentences on what the values contradict or cannot confirm. `refusal`
    is a clause that says why the table is of no kind that lhagen evolves; `kind` is then None. Only a table that
    `has_sum_rules` is to be held to those of its kind. `followed_qed` are the options that its photon follows.
    """

    options: Options
    kind: str | None = "unpolarised"
    kind_reason: str = ""
    reasons: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    refusal: str | None = None
    has_sum_rules: bool = True
    followed_qed: Mapping[str, Any] = field(default_factory=dict)

    def require_kind(self, name: str) -> None:
        """Raises if the source of this name cannot be evolved."""
        if self.refusal:
            raise UnknownTheory(f"{name} {self.refusal}.")


def completed(source: Source, options: Options, grid: Grid | None) -> Completion:
    """The completion from the first member's table, if the source has one. It neither warns nor refuses by itself."""
    found = _recognised(source, options, grid)
    if found.kind is None:
        return Completion(options, None, refusal=found.reason, has_sum_rules=False)
    doubts: tuple[str, ...] = (f"{source.name} {found.doubt}.",) if found.doubt else ()
    if found.kind != UNPOLARISED:
        return Completion(replace(options, kind=found.kind.name), found.kind.name, found.reason, doubts=doubts)
    photon = qed.completed(source, options, grid)
    return Completion(
        photon.options,
        found.kind.name,
        found.reason,
        photon.reasons,
        doubts + photon.doubts,
        has_sum_rules=found.has_sum_rules,
        followed_qed=photon.followed,
    )


def _recognised(source: Source, options: Options, grid: Grid | None) -> Recognition:
    if options.kind:
        return kind.from_option(KINDS[options.kind], source.theory, grid if source.files else None)
    if source.theory:
        return Recognition(source.theory.kind, "as its source is")
    by_default = Recognition(UNPOLARISED, "as nothing says otherwise")
    metadata = grid.metadata if grid else source.stated
    if source.files and grid:
        return kind.from_own_key(metadata) or kind.from_keys(metadata, grid) or kind.from_values(grid, source.name)
    if stated := kind.from_own_key(metadata) or kind.from_keys(metadata, None):
        return stated
    # Another program's object may be a model of any sort, so only a kernel that it follows counts against it.
    found = kind.from_values(sampled, source.name) if (sampled := _sampled(source)) else by_default
    return found if found.kind else by_default


def _sampled(source: Source) -> Grid | None:
    """A small table of an object that states its range."""
    low, high = source.stated.number("QMin"), source.stated.number("QMax")
    if not (source.sample and source.depends_on_q and low and high):
        return None
    tried = max(trials.TRIED_FROM[0], low)
    if high < 1.3 * tried:
        return None
    x_min = min(max(source.stated.number("XMin") or 0, 1e-6), 0.1)
    x = np.append(np.geomspace(x_min, 0.2, 30, endpoint=False), np.linspace(0.2, 0.96, 20))
    q = np.unique([low, tried, 1.25 * tried, min(high, 20 * tried)])
    xf = np.stack([source.sample(x, Scale(float(one), 5), PIDS) for one in q], axis=1)
    return Grid(source.name, source.stated, [Subgrid(x, q, PIDS, xf)])
