"""Parts of a table that may follow a theory although the whole does not."""

from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.inference.table import Table
from lhagen.qcd.flavours import PIDS, name_of


@dataclass(frozen=True)
class Part:
    """The flavours xf @ `matrix`. In words, they are `kept` and what they lack is `left_out`."""

    matrix: RealArray
    kept: str
    left_out: str
    is_qcd: bool = False  # it lacks just the photon and the leptons


def parts(table: Table, pids: tuple[int, ...]) -> list[Part]:
    """All but the photon; all but the empty half of a pair; and the sums q + q̄, which are all that some fits fix."""
    is_qcd = np.isin(pids, PIDS)
    found = []
    if not is_qcd.all():
        left_out = "the photon" + " and leptons" * any(pid in table.filled for pid in (11, 13, 15))
        found.append(Part(np.diag(1.0 * is_qcd), "the quarks and the gluon", left_out, is_qcd=True))
    if empty := table.half_empty:
        matrix = np.diag(1.0 * (is_qcd & ~np.isin(pids, empty)))
        found.append(Part(matrix, "the other partons", ", ".join(map(name_of, empty))))
    is_pair = np.abs(pids)[:, None] == np.abs(pids)
    return [*found, Part(is_qcd * is_pair / is_pair.sum(axis=0), "the gluon and the sums q + qbar", "q - qbar")]
