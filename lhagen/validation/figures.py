"""The numbers behind a report's figures."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks import coupling, other_kinds
from lhagen.errors import LhagenError
from lhagen.findings import Finding, Point
from lhagen.grids.metadata import Metadata
from lhagen.grids.region import Region
from lhagen.grids.residuals import Residuals
from lhagen.inference.matching import Match
from lhagen.qcd import sumrules
from lhagen.qcd.coupling.table import TableCoupling
from lhagen.qcd.flavours import PIDS, name_of
from lhagen.qcd.kinds import FRAGMENTATION, POLARISED, UNPOLARISED, Kind
from lhagen.theory import stated_coupling
from lhagen.theory.card import TheoryCard
from lhagen.theory.thresholds import Thresholds
from lhagen.validation.measure import Deviations


class Curve(NamedTuple):
    """Values against Q. An integral that `is_partial` leaves out the tail below the smallest x."""

    label: str
    q: RealArray
    values: RealArray
    is_partial: bool = False


@dataclass
class FigureData:
    """For one member. `names` are those of the values and of the expected ones in `whole`.

    `region` decides the verdict. Where that is judged by an evolution of its own, from its lowest scale, `main` holds
    it. `fault` is the point that the report's first finding names.
    """

    member: int
    names: tuple[str, str]
    kind: Kind
    sum_rules: dict[str, list[Curve]] = field(default_factory=dict)
    couplings: list[Curve] = field(default_factory=list)
    whole: Residuals | None = None
    main: Residuals | None = None
    region: Region | None = None
    trusted: Region | None = None
    fault: Point | None = None
    is_plain: bool = False  # the plain deviation decides, not its envelope
    match: Match | None = None
    sigma: float | None = None  # the limit, if `whole` holds pulls

    @property
    def evolutions(self) -> list[Residuals]:
        return [residuals for residuals in (self.whole, self.main) if residuals]

    def add_deviations(self, deviations: Deviations, table: Thresholds) -> None:
        criteria = deviations.criteria
        ((plain, whole, main),) = deviations.compared([table])
        self.is_plain, self.region = bool(criteria.given_tolerance), criteria.region
        self.whole = plain if self.is_plain else whole
        if main.q[0] != whole.q[0] and (criteria.q_is_chosen or not self.is_plain):
            self.main = deviations.judged(plain, main, table) if self.is_plain else main

    def add_sum_rules(self, label: str, x: RealArray, q: RealArray, xf: RealArray, pids: tuple[int, ...]) -> None:
        """The kind's integrals of xf[x, q, pid]."""
        partons = xf @ np.equal.outer(pids, PIDS)
        if self.kind == FRAGMENTATION:
            carried = other_kinds.parton_momenta(x, partons)
            for pid in (2, 1, 21):
                curve = Curve(f"{label}, z > {other_kinds.LEAST_Z:g}", q, carried[:, PIDS.index(pid)])
                self.sum_rules.setdefault(f"momentum from {name_of(pid)}", []).append(curve)
            return
        if self.kind == UNPOLARISED:
            valence = sumrules.valence(x, xf, pids)
            rules = {"momentum": sumrules.momentum(x, xf), "u valence": valence[:, 1], "d valence": valence[:, 0]}
        else:
            title = "axial charge" if self.kind == POLARISED else "tensor charge of"
            charges = other_kinds.charges(x, partons, self.kind)
            rules = {f"{title} {name}": charges[:, at] for at, name in enumerate(other_kinds.CHARGES[self.kind])}
        for title, rule in rules.items():
            total = np.where((rule.tail == 0) & (rule.doubt > 1e-3), np.nan, rule.total)
            curves = Curve(f"{label}, with the tail", q, total), Curve(f"{label}, stored range", q, rule.stored, True)
            self.sum_rules.setdefault(title, []).extend(curves)

    def add_couplings(self, metadata: Metadata, card: TheoryCard, q: RealArray) -> None:
        """The set's coupling, and for a table the solutions that it is held against."""
        own = stated_coupling.coupling(metadata, card, card.order_number or 0)
        if isinstance(own, TableCoupling):
            scales, _, values = coupling.knots(own)
            loops = stated_coupling.stated_loops(metadata, card.order_number or 0)
            self.couplings.append(Curve("the set", scales, values))
            for form, scales, values in coupling.solutions(own, loops):
                self.couplings.append(Curve(Finding.of("phrase/running", form=(form, loops)).message, scales, values))
        elif own:
            with suppress(LhagenError):
                self.couplings.append(Curve("the set", q, own.at(q, 3)))
