"""The couplings and masses of members as vectors, so that they are added up along with the partons."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lhagen.arrays import RealArray
from lhagen.derived.keys import MemberKeys
from lhagen.derived.members import OldMember
from lhagen.grids import knots
from lhagen.qcd.scheme import same_scale
from lhagen.theory import stated_coupling

_QUARKS = ("Charm", "Bottom", "Top")
_SCALES = tuple(f"{prefix}{quark}" for prefix in ("M", "Threshold") for quark in _QUARKS)
_NEVER = 1e9  # a mass from here on is a placeholder
_COUPLING_KNOTS = 24  # for each stretch between thresholds


@dataclass(frozen=True)
class VariedParameters:
    """What differs among some members: the keys `names`, and then the coupling at the scales `q`, if that does.

    `values[member, parameter]` holds them.
    """

    names: tuple[str, ...]
    q: tuple[float, ...]
    values: RealArray

    @classmethod
    def of(cls, members: Sequence[OldMember]) -> "VariedParameters":
        names = [name for name in ("AlphaS_MZ", *_SCALES) if any(name in member.keys.values for member in members)]
        stated = {name: [_number(member, name) for member in members] for name in names}
        varied = {name: values for name, values in stated.items() if all(values) and len(set(values)) > 1}
        q, couplings = _couplings(members)
        return cls(tuple(varied), q, np.column_stack([*varied.values(), couplings]))

    @property
    def coupling(self) -> slice:
        """Its place in a vector."""
        return slice(len(self.names), None)

    def is_carried(self, key: str) -> bool:
        return key in self.names or (bool(self.q) and key.startswith("AlphaS_"))

    def stated(self, keys: MemberKeys, vector: RealArray) -> MemberKeys:
        """The keys of a member that has these parameters."""
        changes: dict[str, object] = dict(zip(self.names, vector.tolist(), strict=False))
        if self.q:
            changes |= {"AlphaS_Type": "ipol", "AlphaS_Qs": list(self.q), "AlphaS_Vals": vector[self.coupling].tolist()}
            if keys.values.get("AlphaS_Type") in ("ode", "analytic"):
                keys = _for_a_table(keys)
        return keys.with_values(changes)


def _number(member: OldMember, name: str) -> float:
    """0 if there is none. A threshold that is not stated is at the mass."""
    if name.startswith("Threshold") and name not in member.keys.values:
        name = name.replace("Threshold", "M")
    value = member.keys.values.get(name)
    return float(value) if isinstance(value, int | float) and value < _NEVER else 0.0


def _couplings(members: Sequence[OldMember]) -> tuple[tuple[float, ...], RealArray]:
    """Common knots and α_s[member, knot]; no knots if the members state one coupling, or if some state none."""
    stated = [{key: value for key, value in member.keys.values.items() if "AlphaS_" in key} for member in members]
    none = (), np.empty((len(members), 0))
    if all(keys == stated[0] for keys in stated):
        return none
    metadata = [member.read().metadata for member in members]
    kinds = [stated_coupling.coupling_type(own) for own in metadata]
    if None in kinds:
        return none
    tables = [stated_coupling.table(own) if kind == "ipol" else None for own, kind in zip(metadata, kinds, strict=True)]
    blocks = _common_knots(members, [table[0] for table in tables if table])
    q = tuple(np.concatenate(blocks).tolist())
    # Each side of a threshold is asked for just inside its own stretch.
    inside = np.concatenate([np.clip(block, block[0] * (1 + 1e-9), block[-1] * (1 - 1e-9)) for block in blocks])
    values = [
        table[1] if table and table[0] == q else stated_coupling.as_lhapdf(own, members[0].files.name, inside)
        for own, table in zip(metadata, tables, strict=True)
    ]
    return q, np.array(values)


def _jumps(table: Sequence[float]) -> list[float]:
    return [q for q, following in pairwise(table) if same_scale(q, following)]


def _common_knots(members: Sequence[OldMember], tables: Sequence[Sequence[float]]) -> list[RealArray]:
    """Cut wherever some member's coupling may jump, over the range of their tables or else of their partons.

    The first member's own knots serve if all have its jumps.
    """
    if len(tables) == len(members) and all(_jumps(table) == _jumps(tables[0]) for table in tables):
        return np.split(np.array(tables[0]), np.flatnonzero(np.diff(tables[0]) == 0) + 1)
    jumps = [q for table in tables for q in _jumps(table)]
    if len(tables) < len(members):
        jumps += [_number(member, f"Threshold{quark}") for member in members for quark in _QUARKS]
    ranges = tables or [(_number(members[0], "QMin"), float(members[0].read().q[-1]))]
    borders, highest = [max(qs[0] for qs in ranges)], max(qs[-1] for qs in ranges)
    for jump in sorted(jumps):
        if borders[-1] * 1.0001 < jump < highest / 1.0001:
            borders.append(jump)
    spans = list(pairwise([*borders, highest]))
    return knots.q_knots(spans, _COUPLING_KNOTS * len(spans))


def _for_a_table(keys: MemberKeys) -> MemberKeys:
    """For an ode or analytic coupling LHAPDF takes AlphaS_OrderQCD for the loops, and for a table it is one less."""
    formula = ("AlphaS_Lambda", "AlphaS_Reference", "AlphaS_MassReference")
    values = {key: value for key, value in keys.values.items() if not key.startswith(formula)}
    if isinstance(loops := values.get("AlphaS_OrderQCD"), int):
        values["AlphaS_OrderQCD"] = max(loops - 1, 0)
    return replace(keys, values=values)
