"""Chooses the operator that serves some members."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from lhagen.arrays import RealArray
from lhagen.evolution.operator import Operator
from lhagen.inputs.options import Options
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.scheme import Scale
from lhagen.starts.initial import InitialCondition
from lhagen.starts.slices import Slice
from lhagen.workers import Progress, silent


class Evolver(Protocol):
    def apply(self, slices: Sequence[Slice], pids: Sequence[int] = PIDS) -> Iterator[RealArray]: ...


def evolver(
    starts: Sequence[InitialCondition],
    x: RealArray,
    targets: Sequence[Scale],
    options: Options,
    progress: Progress = silent,
    digits: int = 17,
) -> Evolver:
    """The operator of the method that the options choose, for starts with one `key`."""
    if options.method == "paper":
        from lhagen.evolution.paper import PaperOperator

        return PaperOperator(starts[0].theory, starts[0].slice.scale.q, x, targets, options, progress)
    return Operator(starts[0].theory, [start.slice for start in starts], x, targets, digits)


def grouped(starts: Sequence[InitialCondition]) -> list[list[int]]:
    """The places of the starts that share an operator."""
    groups: dict[object, list[int]] = {}
    for place, start in enumerate(starts):
        groups.setdefault(start.key, []).append(place)
    return list(groups.values())
