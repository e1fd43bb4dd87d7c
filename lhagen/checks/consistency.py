"""A member's ranges and columns, against what its metadata states."""

import json
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from lhagen.checks.member import CheckedMember
from lhagen.criteria import Criteria, severity
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids.metadata import Metadata
from lhagen.grids.region import Region
from lhagen.grids.subgrid import Grid
from lhagen.qcd.basis import QUARKS_ALONE
from lhagen.qcd.flavours import HEAVY, PIDS

EMPTY = 1e-30  # of the largest value: a column below this holds only what an underflow or unset memory left there


def ranges(grid: Grid) -> Iterator[Finding]:
    slight, gross = Criteria.stated_range
    for key, knot in {"XMin": grid.x_min, "QMin": float(grid.q[0]), "QMax": float(grid.q[-1])}.items():
        stated = grid.metadata.number(key)
        if stated is not None and (off := abs(stated / knot - 1)) > slight:
            is_squared = key[0] == "Q" and abs(stated / knot**2 - 1) < 1e-2
            facts = {"key": key, "value": stated, "knot": knot, "is_squared": is_squared, "subject": key}
            if (stated < knot) == key.endswith("Min"):
                yield Finding.of("ranges/short", severity(off, Criteria.stated_range), **facts)
            else:
                yield Finding.of("ranges/long", NOTE, **facts)

    last = min(float((subgrid.past_one or subgrid).x[-1]) for subgrid in grid.subgrids)
    stated = grid.metadata.number("XMax")
    if last < 1:
        code = "ranges/last-x-held" if grid.metadata.word("Extrapolator") == "nearest" else "ranges/last-x"
        excess = min(stated or 0, 1) / last - 1
        level = ERROR if excess > gross else WARNING
        yield Finding.of(code, level, x=last, value=stated, is_inside=excess > slight, subject="XMax")
    elif stated is not None and stated < 1 - slight:
        yield Finding.of("ranges/long", NOTE, key="XMax", value=stated, knot=1, subject="XMax")


def columns(member: CheckedMember) -> Iterator[Finding]:
    grid = member.grid
    listed = grid.metadata.numbers("Flavors")
    if listed is not None and {int(pid) or 21 for pid in listed} != set(grid.pids):
        yield Finding.of("flavours/columns", ERROR, listed=[int(pid) for pid in listed], pids=list(grid.pids))

    filled = _filled_pids(member.seen)
    if not filled.intersection(PIDS):
        facts = {"pids": grid.pids, "is_other": not member.has_partons, "subject": "no partons"}
        yield Finding.of("zero-columns/no-partons", ERROR, **facts)
        return
    empty = [pid for pid in dict.fromkeys(grid.pids + PIDS) if pid not in filled]
    active = [pid for pid in empty if pid in _needed(member)]
    unstored = [pid for pid in active if -pid in active and abs(pid) in _may_be_unstored(member, filled)]
    if missing := [pid for pid in active if pid not in unstored]:
        level = ERROR if member.is_density else WARNING
        yield Finding.of("zero-columns/active", level, pids=missing, flavour=missing[0], subject="active")
    if unstored:
        quarks, level = sorted({abs(pid) for pid in unstored}), WARNING if member.is_density else NOTE
        yield Finding.of("zero-columns/unstored", level, quarks=quarks, flavour=abs(unstored[0]), subject="unstored")
    if idle := [pid for pid in empty if pid in grid.pids and pid not in active]:
        yield Finding.of("zero-columns/idle", NOTE, pids=idle, flavour=idle[0])


def placeholders(grid: Grid) -> Iterator[Finding]:
    """Programs that are asked for a value beyond their own grid may answer with a number such as 1e11."""
    x, q, values = [], [], []
    for part in grid.subgrids:
        first = part.xf[..., 0]
        is_large = np.abs(first) >= 1  # a positivity cut leaves equal values too, but tiny ones
        around = np.pad(first, 1)
        neighbours = around[2:, 1:-1], around[:-2, 1:-1], around[1:-1, 2:], around[1:-1, :-2]
        ix, iq = np.nonzero(is_large & np.any([first == other for other in neighbours], axis=0))
        in_all = np.all(part.xf[ix, iq] == first[ix, iq, None], axis=-1) & (len(part.pids) > 2)
        x += part.x[ix[in_all]].tolist()
        q += part.q[iq[in_all]].tolist()
        values += first[ix[in_all], iq[in_all]].tolist()
    if values:
        region = Region(min(x), max(x), min(q), max(q))
        yield Finding.of("placeholder/all", ERROR, x=x[0], q=q[0], value=values[0], size=len(values), region=region)


def release(info: Metadata) -> Iterator[Finding]:
    """Release 0.1 kept α_s(M_Z) under --nf-max and --ffns, although that value belongs to the source's flavours."""
    with suppress(ValueError, AttributeError):
        card = json.loads(info.text("Lhagen_Card") or "{}")
        option = next((key for key in ("nf_max", "ffns") if card.get(key)), None)
        if (info.text("Lhagen_Version") or "").startswith("0.1.") and option and not card.get("alphas"):
            level = WARNING if option == "nf_max" and card[option] >= 5 else ERROR  # there it mostly changed nothing
            yield Finding.of("release/flavours", level, option=option, nf=card[option], source=card.get("source"))


def _filled_pids(grid: Grid) -> set[int]:
    largest: dict[int, float] = {}
    for part in grid.subgrids:
        for pid, size in zip(part.pids, np.abs(part.xf).max(axis=0).max(axis=0).tolist(), strict=True):
            largest[pid] = max(largest.get(pid, 0), size)
    floor = max(EMPTY * max(largest.values()), np.finfo(float).tiny)
    return {pid for pid, size in largest.items() if size > floor}


def _needed(member: CheckedMember) -> list[int]:
    """The partons that evolution fills, whatever it starts from. Without a gluon it makes none."""
    if member.kind is None or member.kind.basis is QUARKS_ALONE:
        return []
    nf = member.scheme.below(float(member.grid.q[-1])).nf if member.scheme else 3
    return [pid for pid in PIDS if pid == 21 or abs(pid) <= nf]


def _may_be_unstored(member: CheckedMember, filled: set[int]) -> list[int]:
    """The heavy quarks that sets of this kind often evolve, and then leave out."""
    if not member.is_density:
        return list(HEAVY)
    return [6] if {5, -5} <= filled and not member.criteria.given_tolerance else []
