"""A member's ranges and columns, against what its metadata states."""

from collections.abc import Iterable, Iterator

import numpy as np

from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation, digits
from lhagen.checks.member import Member, Standard
from lhagen.grids.region import Region
from lhagen.grids.subgrid import Grid
from lhagen.qcd.basis import QUARKS_ALONE
from lhagen.qcd.flavours import HEAVY, PIDS, name_of
from lhagen.qcd.kinds import MOMENTUM

EMPTY = 1e-30  # of the largest value: a column below this holds only what an underflow or unset memory left there


def ranges(grid: Grid) -> Iterator[Observation]:
    for key, knot in {"XMin": grid.x_min, "QMin": float(grid.q[0]), "QMax": float(grid.q[-1])}.items():
        stated = grid.metadata.number(key)
        if stated is not None and abs(stated / knot - 1) > 2e-3:
            beyond = (stated < knot) == key.endswith("Min")
            severity = ERROR if beyond and abs(stated / knot - 1) > 0.02 else WARNING if beyond else NOTE
            effect = "so LHAPDF extrapolates inside the stated range" if beyond else "which is beyond the stated range"
            hint = " It looks like Q squared." * bool(key[0] == "Q" and abs(stated / knot**2 - 1) < 1e-2)
            message = f"{key} is {stated:g}, but the knots end at {knot:g}, {effect}.{hint}"
            yield Observation("ranges", severity, message, value=stated, fault=key)
    yield from _largest_x(grid)


def _largest_x(grid: Grid) -> Iterator[Observation]:
    knot = min(float((subgrid.past_one or subgrid).x[-1]) for subgrid in grid.subgrids)
    stated = grid.metadata.number("XMax")
    if knot < 1:
        holds = grid.metadata.word("Extrapolator") == "nearest"
        effect = "repeats the values of that knot" if holds else "throws an error"
        message = f"The last x knot is {knot:.9g}: for any x above it LHAPDF {effect}."
        if stated is not None and stated > knot * 1.002:
            message += f" XMax is {stated:g}, so that happens inside the stated range."
        severity = ERROR if stated is not None and min(stated, 1) > knot * 1.02 else WARNING
        yield Observation("ranges", severity, message, x=knot, value=stated, fault="XMax")
    elif stated is not None and stated < 0.998:
        message = f"XMax is {stated:g}, but the knots end at 1, which is beyond the stated range."
        yield Observation("ranges", NOTE, message, value=stated, fault="XMax")


def filled_pids(grid: Grid) -> set[int]:
    """The ids of the columns that are not empty."""
    largest: dict[int, float] = {}
    for part in grid.subgrids:
        for pid, size in zip(part.pids, np.abs(part.xf).max(axis=0).max(axis=0).tolist(), strict=True):
            largest[pid] = max(largest.get(pid, 0), size)
    floor = max(EMPTY * max(largest.values()), np.finfo(float).tiny)
    return {pid for pid, size in largest.items() if size > floor}


def columns(member: Member, standard: Standard) -> Iterator[Observation]:
    grid = member.grid
    listed = grid.metadata.numbers("Flavors")
    if listed is not None and {int(pid) or 21 for pid in listed} != set(grid.pids):
        message = (
            f"Flavors lists {[int(pid) for pid in listed]}, but the columns are {list(grid.pids)}: "
            "LHAPDF will refuse the set, or give 0 for some of them."
        )
        yield Observation("flavours", ERROR, message)

    filled = filled_pids(member.seen)
    if not filled.intersection(PIDS):
        message = f"No column holds a quark or the gluon; the ids are {', '.join(map(str, grid.pids))}."
        if not member.has_partons:
            message += " The set may be a sound table of structure functions or the like, which lhagen cannot check."
        yield Observation("zero-columns", ERROR, message, fault="no partons")
        return
    empty = [pid for pid in dict.fromkeys(grid.pids + PIDS) if pid not in filled]
    active = [pid for pid in empty if pid in _needed(member)]
    unstored = [pid for pid in active if -pid in active and abs(pid) in _may_be_unstored(member, standard, filled)]
    if missing := [pid for pid in active if pid not in unstored]:
        message = f"Active, but empty (zero everywhere, or without a column): {_names(missing)}."
        severity = ERROR if member.conserves(MOMENTUM) else WARNING
        yield Observation("zero-columns", severity, message, flavour=missing[0], fault="active")
    if unstored:
        quarks = " and ".join(HEAVY[quark] for quark in sorted({abs(pid) for pid in unstored}))
        message = f"The stated flavours include {quarks}, which the table does not store: LHAPDF gives 0 there."
        severity = WARNING if member.conserves(MOMENTUM) else NOTE
        yield Observation("zero-columns", severity, message, flavour=abs(unstored[0]), fault="unstored")
    if idle := [pid for pid in empty if pid in grid.pids and pid not in active]:
        message = f"The columns for {_names(idle)} are zero everywhere."
        yield Observation("zero-columns", NOTE, message, flavour=idle[0])


def placeholders(grid: Grid) -> Iterator[Observation]:
    """Programs that are asked for a value beyond their own grid may answer with a number such as 1e11."""
    x, q, values = [], [], []
    for part in grid.subgrids:
        first = part.xf[..., 0]
        is_large = np.abs(first) >= 1  # a positivity cut leaves equal values too, but tiny ones
        around = np.pad(first, 1)
        neighbours = around[2:, 1:-1], around[:-2, 1:-1], around[1:-1, 2:], around[1:-1, :-2]
        is_repeated = np.any([first == other for other in neighbours], axis=0)
        ix, iq = np.nonzero(is_large & is_repeated)
        in_all = np.all(part.xf[ix, iq] == first[ix, iq, None], axis=-1) & (len(part.pids) > 2)
        x += part.x[ix[in_all]].tolist()
        q += part.q[iq[in_all]].tolist()
        values += first[ix[in_all], iq[in_all]].tolist()
    if values:
        message = (
            f"Every column holds {digits(values[0], 7)} for {Region(min(x), max(x), min(q), max(q))}, which is a "
            "placeholder, not a value. LHAPDF interpolates through it, which spoils the next two cells too."
        )
        yield Observation("placeholder", ERROR, message, x=x[0], q=q[0], value=values[0], size=len(values))


def _needed(member: Member) -> list[int]:
    """The partons that evolution fills, whatever it starts from. Without a gluon it makes none."""
    if member.kind is None or member.kind.basis is QUARKS_ALONE:
        return []
    nf = member.scheme.below(float(member.grid.q[-1])).nf if member.scheme else 3
    return [pid for pid in PIDS if pid == 21 or abs(pid) <= nf]


def _may_be_unstored(member: Member, standard: Standard, filled: set[int]) -> list[int]:
    """The heavy quarks that sets of this kind often evolve, and then leave out."""
    if not member.conserves(MOMENTUM):
        return list(HEAVY)
    return [6] if {5, -5} <= filled and not standard.given_tolerance else []


def _names(pids: Iterable[int]) -> str:
    return ", ".join(map(name_of, pids))
