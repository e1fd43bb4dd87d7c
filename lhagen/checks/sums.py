"""The sum rules against Q, for a report's figure."""

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.views import Curve
from lhagen.qcd.flavours import name_of
from lhagen.starts import sumrules


def curves(x: RealArray, q: RealArray, xf: RealArray, pids: tuple[int, ...], label: str) -> dict[str, list[Curve]]:
    """The sum rules against Q, of xf[x, q, pid]."""
    momentum, valence = sumrules.momentum(x, xf), sumrules.valence(x, xf, pids)
    rules = {"momentum": momentum} | {f"{name_of(quark)} valence": valence[:, quark - 1] for quark in (2, 1)}
    return {
        name: [
            Curve(f"{label}, with the tail", q, np.where((rule.tail == 0) & (rule.doubt > 1e-3), np.nan, rule.total)),
            Curve(f"{label}, stored range", q, rule.stored),
        ]
        for name, rule in rules.items()
    }
