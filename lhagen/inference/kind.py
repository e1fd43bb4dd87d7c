"""Decides which kind of distribution a table holds: by a key if there is one, or else by its values."""

from dataclasses import dataclass, replace
from typing import Any

from lhagen.criteria import Criteria
from lhagen.errors import UnknownTheory
from lhagen.findings import WARNING, Finding
from lhagen.grids.knots import FEWEST
from lhagen.grids.metadata import Metadata
from lhagen.grids.subgrid import Grid
from lhagen.inference import appearance
from lhagen.inference.appearance import Integrals
from lhagen.inference.kernel_trials import misfits
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.kinds import FRAGMENTATION, KINDS, POLARISED, TRANSVERSITY, UNPOLARISED, Kind
from lhagen.theory import keys
from lhagen.theory.card import TheoryCard

TIE = 2.0  # misfits within this factor do not tell two kinds apart


@dataclass(frozen=True)
class Recognition:
    """The `kind` of a source and the `reason` for it; or no kind, and the reason why lhagen cannot evolve it.

    `card` holds what the keys may leave open. Of the further `findings`, the warnings are doubts. A table that follows
    the unpolarised kernels need not hold parton densities, and then has no sum rules.
    """

    kind: Kind | None
    reason: Finding
    card: TheoryCard = TheoryCard()
    findings: tuple[Finding, ...] = ()
    has_sum_rules: bool = True

    @classmethod
    def of(cls, kind: Kind | None, reason: str, /, **facts: Any) -> "Recognition":
        return cls(kind, Finding.of(f"reason/{reason}", **facts), has_sum_rules=kind is not None)

    def doubted(self, code: str, name: str, /, **facts: Any) -> "Recognition":
        doubt = Finding.of(
            f"kind/{code}", WARNING, name=name, kind=self.kind, reason=self.reason, subject=code, **facts
        )
        return replace(self, findings=(doubt,))

    def require_kind(self) -> Kind:
        if self.kind is None:
            raise UnknownTheory(self.reason.message)
        return self.kind


def from_option(name: str, kind: Kind, own: Kind | None, grid: Grid | None) -> Recognition:
    """The option overrules everything. But it is doubted against a source that is certainly of another kind."""
    found = Recognition.of(kind, "option")
    certain = own or (KINDS.get(grid.metadata.word(keys.OWN_KEYS["kind"]) or "") if grid else None)
    if certain is None and kind != UNPOLARISED and _is_surely_density(grid):
        certain = UNPOLARISED
    if grid and _is_polarised_fragmentation(name, grid.metadata) and not _is_surely_density(grid):
        return found.doubted("polarised-fragmentation", name)
    return found if certain in (None, kind) else found.doubted("overruled", name, certain=certain)


def from_keys(name: str, metadata: Metadata, grid: Grid | None) -> Recognition | None:
    """The kind that lhagen recorded, or that other programs' keys state. Values that contradict those raise a doubt."""
    if recorded := keys.own_value(metadata, "kind"):
        return Recognition.of(KINDS[recorded], "key", key=keys.OWN_KEYS["kind"])
    if _is_polarised_fragmentation(name, metadata) and not _is_surely_density(grid):
        return Recognition.of(None, "polarised-fragmentation", name=name)
    if (word := metadata.word("SetType")) in ("fragfn", "timelike"):
        allowed, key = [FRAGMENTATION], f"'SetType: {word}'"
    elif metadata.word("Polarized") == "true":
        allowed, key = [POLARISED, TRANSVERSITY], "'Polarized: true'"
    else:
        return None
    best, misfit = next(iter(misfits(grid).items() if grid else ()), (allowed[0], 1.0))
    if misfit > Criteria.kernel_misfit:
        return Recognition.of(allowed[0], "key", key=key)
    if best in allowed:
        return Recognition.of(best, "key", key=key, followed=best, misfit=misfit)
    return Recognition.of(allowed[0], "key", key=key).doubted("against-key", name, followed=best, misfit=misfit)


def from_values(name: str, grid: Grid) -> Recognition:
    """The kind whose kernels the table follows. A hadron's parton densities are known without trying any."""
    if not _has_knots(grid):
        return Recognition.of(UNPOLARISED, "few-knots")
    if not set(grid.pids) & set(PIDS) - {21} and (others := sorted(set(grid.pids) - {21, 22})):
        return Recognition.of(None, "no-quarks", name=name, pids=others[:3], has_more=len(others) > 3)
    integrals = appearance.integrals(grid)
    if integrals.is_surely_density:
        return Recognition.of(UNPOLARISED, "sum-rules")
    called, tried = appearance.called(name, grid.metadata.text("SetDesc") or ""), misfits(grid)
    best, misfit = next(iter(tried.items()), (None, 1.0))
    if misfit <= Criteria.kernel_misfit:
        return _among_those_followed(name, grid, tried, called, integrals)
    if integrals.is_hadron and integrals.momentum > 0:
        return Recognition.of(UNPOLARISED, "valence")
    if _is_ours(grid, integrals) or (grid.metadata.entry("Lhagen_Q0") and not tried):
        return Recognition.of(UNPOLARISED, "ours")
    if integrals.is_hadron or (integrals.is_plainly_density and not called):
        return Recognition.of(UNPOLARISED, "assumed").doubted("assumed", name, integrals=integrals)
    if not tried and called:
        return Recognition.of(called, "description")
    facts = {"name": name, "integrals": integrals, "called": called, "best": best if misfit < 0.9 else None}
    return Recognition.of(None, "no-kernel", misfit=misfit, is_tried=bool(tried), is_untried=not tried, **facts)


def _has_knots(grid: Grid) -> bool:
    return min(len(part.x) for part in grid.subgrids) >= FEWEST


def _is_ours(grid: Grid, integrals: Integrals) -> bool:
    """Whether lhagen evolved it as a parton density, be it only a single parton's."""
    return bool(grid.metadata.entry("Lhagen_Q0")) and not integrals.has_negative_quark


def _is_surely_density(grid: Grid | None) -> bool:
    return grid is not None and _has_knots(grid) and appearance.integrals(grid).is_surely_density


def _is_polarised_fragmentation(name: str, metadata: Metadata) -> bool:
    """Its kernels are neither those of helicity nor the unpolarised time-like ones."""
    called, description = appearance.is_called, metadata.text("SetDesc") or ""
    is_timelike, is_polarised = metadata.word("SetType") in ("fragfn", "timelike"), metadata.word("Polarized") == "true"
    is_timelike = is_timelike or (is_polarised and called(FRAGMENTATION, name))
    is_polarised = is_polarised or (is_timelike and (called(POLARISED, name) or called(TRANSVERSITY, name)))
    return (is_timelike and is_polarised) or appearance.is_called_polarised_fragmentation(name, description)


def _among_those_followed(
    name: str, grid: Grid, tried: dict[Kind, float], called: Kind | None, integrals: Integrals
) -> Recognition:
    (best, misfit), (rival, rivals_misfit), *_ = tried.items()
    tied = [kind for kind, own in tried.items() if own <= min(TIE * misfit, Criteria.kernel_misfit)]
    if len(tied) > 1:
        expected = called or (UNPOLARISED if integrals.is_plainly_density else None)
        if expected in tied:
            return Recognition.of(expected, "tie", kinds=tied, by_name=bool(called), by_sum_rules=not called)
        return Recognition.of(best, "tie", kinds=tied).doubted("tie", name)
    found = Recognition.of(best, "kernels", followed=best, misfit=misfit, rival=rival, rivals_misfit=rivals_misfit)
    if best != UNPOLARISED or integrals.is_hadron or _is_ours(grid, integrals):
        return found
    signs = {
        "has_jumps": appearance.adds_heavy_quarks(grid),
        "is_negative": integrals.has_negative_quark,
        "called": called,
    }
    if any(signs.values()):
        return replace(found.doubted("no-hadron", name, integrals=integrals, **signs), has_sum_rules=False)
    return found
