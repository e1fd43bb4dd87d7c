"""Operators for members that are asked for values again and again."""

import threading
from collections import Counter, OrderedDict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.initial import InitialCondition
from lhagen.evolution.kernel_table import KernelTable
from lhagen.evolution.operator import Operator, sources_of
from lhagen.qcd.scheme import Scale

KEPT = 8  # tables of a few megabytes each
PATIENCE = 4  # requests for new scales, after which a table of the whole range is the better bargain
_LARGEST_X = 0.999
_SCALES_PER_STRETCH = 500


class Operators:
    """Makes operators for the members of one set, from the kernels that earlier requests have tabulated.

    Whether a table was reused shows in the values only at about 1e-11.
    """

    def __init__(self) -> None:
        self._tables: OrderedDict[object, KernelTable] = OrderedDict()  # the least recently used first
        self._misses: Counter[object] = Counter()
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Operators, ()

    def operator(self, start: InitialCondition, x: RealArray, targets: Sequence[Scale]) -> Operator:
        family = start.key, sources_of(start.theory, [start.slice])
        own, whole = (family, tuple(targets)), (family, None)
        with self._lock:
            known = [self._tables[key] for key in (own, whole) if key in self._tables]
            self._misses[family] += not known
            is_due = not known and self._misses[family] == PATIENCE
        if is_due and (table := _whole_range(start)):
            known = [table]
            self._keep(whole, table)
        operator = Operator(start.theory, [start.slice], x, targets, reuse=known)
        if operator.table is not None:
            self._keep(whole if operator.table is self._tables.get(whole) else own, operator.table)
        return operator

    def _keep(self, key: object, table: KernelTable) -> None:
        with self._lock:
            self._tables[key] = table
            self._tables.move_to_end(key)
            if len(self._tables) > KEPT:
                self._tables.popitem(last=False)


def _whole_range(start: InitialCondition) -> KernelTable | None:
    """A table for all x and Q that a member covers, unless some of that range is refused."""
    extent, scheme = start.extent, start.theory.scheme
    targets = [
        Scale(q, nf)
        for nf, low, high in scheme.stretches(scheme.snap(extent.q_min), scheme.snap(extent.q_max))
        for q in np.geomspace(low, high, _SCALES_PER_STRETCH).tolist()
    ]
    x = np.array([start.slice.x_min * (1 - 1e-9), _LARGEST_X])
    with suppress(LhagenError):
        return Operator(start.theory, [start.slice], x, [*targets, start.slice.scale]).table
    return None
