"""Which parameter a member varies, going by its keys."""

import math
from collections.abc import Sequence

from lhagen.derived.members import OldMember
from lhagen.findings import warn
from lhagen.grids.errortype import ErrorType

_MASSES = {"mc": "MCharm", "mb": "MBottom", "mt": "MTop"}
_COUPLING = ("as", "alphas")
_SAME = 1e-4  # a coupling at M_Z moves by less than this when a set is made again


def varied_parameter(member: OldMember, central: OldMember) -> str | None:
    """as, mc, mb or mt, if the member differs from the central one in just that."""
    varied = [name for name, key in {**_MASSES, "as": "AlphaS_MZ"}.items() if _differs(member, central, key)]
    return varied[0] if len(varied) == 1 else None


def pair_names(members: Sequence[OldMember], central: OldMember) -> tuple[str, ...] | None:
    """The terms of an error type for these members, if they are pairs that each vary another parameter."""
    names = [varied_parameter(member, central) for member in members]
    pairs = tuple(name for name in names[::2] if name)
    return pairs if list(pairs) == names[::2] == names[1::2] and len(set(pairs)) == len(pairs) else None


def warn_if_mislabelled(errors: ErrorType, members: Sequence[OldMember]) -> None:
    """The order of the sources is easily not that of the terms."""
    for term in errors.terms(len(members)):
        name = term.name.lstrip("#$")
        for member in (members[place] for place in term.members):
            if name in _COUPLING:
                is_varied = _differs(member, members[0], "AlphaS_MZ") or (
                    "AlphaS_MZ" not in member.keys.values and member.keys.theory != members[0].keys.theory
                )
            else:
                is_varied = name not in _MASSES or _differs(member, members[0], _MASSES[name])
            if not is_varied:
                unvaried = {"parameter": _MASSES.get(name, "coupling"), "central": members[0]}
                warn("assumption/mislabelled", name=member, term=term.name, errors=errors, **unvaried)


def _differs(member: OldMember, central: OldMember, key: str) -> bool:
    own, theirs = member.keys.values.get(key), central.keys.values.get(key)
    return (
        isinstance(own, int | float)
        and isinstance(theirs, int | float)
        and not math.isclose(own, theirs, rel_tol=_SAME)
    )
