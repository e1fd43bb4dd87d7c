"""From initial conditions to the values that a table would hold."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from lhagen.arrays import RealArray
from lhagen.evolution.initial import InitialCondition
from lhagen.evolution.kernel_table import KernelTable
from lhagen.evolution.operator import Operator
from lhagen.evolution.sketch import Sketch
from lhagen.evolution.slices import Slice
from lhagen.inputs.options import Options
from lhagen.qcd.scheme import Scale
from lhagen.workers import Progress, silent

Apply = Callable[[Sequence[Slice], Sequence[int]], Iterator[RealArray]]


class Evolver:
    """Evolves initial conditions that have the `key` of these, to the ascending points `x` at every target.

    It works to so many `digits`, or roughly by a `sketch` for the same x, or by the method that the `options` choose.
    """

    def __init__(
        self,
        like: Sequence[InitialCondition],
        x: RealArray,
        targets: Sequence[Scale],
        digits: int = 17,
        sketch: Sketch | None = None,
        options: Options | None = None,
        progress: Progress = silent,
    ) -> None:
        first, theory = like[0], like[0].theory
        self.tables: list[KernelTable] = []  # whose kernels may serve others
        self._shape = len(x), len(targets)
        self._parts: list[tuple[int, list[int], Apply]] = []  # a slice, the targets that it serves, and its operator
        own_slice = {part.scale.nf: place for place, part in enumerate(first.slices)}
        serving = [own_slice.get(target.nf, 0) for target in targets]
        for source in dict.fromkeys(serving):
            places = [place for place, own in enumerate(serving) if own == source]
            scales, apply = [targets[place] for place in places], None
            if sketch:
                apply = partial(sketch.apply, theory, scales)
            elif options and options.method == "paper":
                from lhagen.evolution.paper import PaperOperator

                apply = partial(PaperOperator(theory, first.slices[source].scale.q, x, scales, options, progress).apply)
            else:
                operator = Operator(theory, [condition.slices[source] for condition in like], x, scales, digits)
                self.tables += [operator.table] if operator.table else []
            self._parts.append((source, places, apply or operator.apply))

    def apply(self, conditions: Sequence[InitialCondition], pids: tuple[int, ...]) -> Iterator[RealArray]:
        """Yields xf[x, target, pid] for each, under its conventions."""
        by_part = [apply([own.slices[source] for own in conditions], pids) for source, _, apply in self._parts]
        for condition, parts in zip(conditions, zip(*by_part, strict=True), strict=True):
            xf = parts[0]
            if len(parts) > 1:
                xf = np.empty((*self._shape, len(pids)))
                for (_, places, _), part in zip(self._parts, parts, strict=True):
                    xf[:, places] = part
            yield condition.as_stored(xf, pids)


def grouped(conditions: Sequence[InitialCondition]) -> list[list[int]]:
    """The places of those that share an operator."""
    groups: dict[object, list[int]] = {}
    for place, condition in enumerate(conditions):
        groups.setdefault(condition.key, []).append(place)
    return list(groups.values())
