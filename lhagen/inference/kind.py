"""Decides which kind of distribution a table holds: by a key if there is one, or else by its values."""

from dataclasses import dataclass

from lhagen.grids.knots import FEWEST
from lhagen.grids.metadata import Metadata
from lhagen.grids.subgrid import Grid
from lhagen.inference import appearance, trials
from lhagen.inference.appearance import Integrals
from lhagen.inference.trials import Trial
from lhagen.inputs.options import Options
from lhagen.qcd.flavours import PIDS, name_of
from lhagen.qcd.kinds import FRAGMENTATION, KINDS, POLARISED, TRANSVERSITY, UNPOLARISED, Kind
from lhagen.qcd.theory import Theory
from lhagen.starts import recorded

FOLLOWS = 0.25  # the largest misfit of kernels that a table follows; other kinds' kernels leave 0.45 or more
TIE = 2.0  # misfits within this factor do not tell two kinds apart
OWN_KEY = recorded.KEYS["kind"]
_KERNELS = {UNPOLARISED: "unpolarised space-like", POLARISED: "helicity", FRAGMENTATION: "time-like"}
_WAY_OUT = "To evolve it all the same, pass --kind " + "|".join(KINDS) + " (--assume-pdf is the first)"


@dataclass(frozen=True)
class Recognition:
    """`reason` is a clause that says why this is the `kind`, or why there is none. A `doubt` is a further clause.

    A table that follows the unpolarised kernels need not hold parton densities, and then has no sum rules.
    """

    kind: Kind | None
    reason: str
    doubt: str | None = None
    has_sum_rules: bool = True


def from_option(kind: Kind, theory: Theory | None, grid: Grid | None) -> Recognition:
    """The option overrules everything. But it is doubted against a source that is certainly of another kind."""
    reason = "as the option 'kind' says"
    certain = theory.kind if theory else KINDS.get(grid.metadata.word(OWN_KEY) or "") if grid else None
    if certain is None and grid and kind != UNPOLARISED and _has_knots(grid):
        certain = UNPOLARISED if appearance.integrals(grid).is_surely_density else None
    if certain is None or certain == kind:
        return Recognition(kind, reason)
    return Recognition(kind, reason, f"holds {certain.description}, but is taken as {kind.description}, {reason}")


def from_own_key(metadata: Metadata) -> Recognition | None:
    """The kind that lhagen recorded."""
    name = Options.of({"kind": metadata.word(OWN_KEY)}, lambda _: f"{metadata.required(OWN_KEY).place}: {OWN_KEY}").kind
    return Recognition(KINDS[name], f"as its key {OWN_KEY} says") if name else None


def from_keys(metadata: Metadata, grid: Grid | None) -> Recognition | None:
    """The kind that other programs' keys state. Values that contradict it raise a doubt."""
    if (word := metadata.word("SetType")) in ("fragfn", "timelike"):
        allowed, reason = [FRAGMENTATION], f"as its key 'SetType: {word}' says"
    elif metadata.word("Polarized") == "true":
        allowed, reason = [POLARISED, TRANSVERSITY], "as its key 'Polarized: true' says"
    else:
        return None
    best = _tried(grid)[:1] if grid else []
    if not best or best[0].misfit > FOLLOWS:
        return Recognition(allowed[0], reason)
    if best[0].kind in allowed:
        return Recognition(best[0].kind, f"{reason}, and {_follows(best[0])}")
    doubt = f"is taken as {allowed[0].description}, {reason}, but {_follows(best[0])}. --kind overrules the key"
    return Recognition(allowed[0], reason, doubt)


def from_values(grid: Grid, name: str) -> Recognition:
    """The kind whose kernels the table follows. A hadron's parton densities are known without trying any."""
    if not _has_knots(grid):
        return Recognition(UNPOLARISED, "as it has too few knots to tell")
    if not set(grid.pids) & set(PIDS) - {21} and (others := sorted(set(grid.pids) - {21, 22})):
        held = ", ".join(map(name_of, others[:3])) + (", ..." if len(others) > 3 else "")
        return Recognition(None, f"has no column for any quark, but {held}: these are not partons that lhagen evolves")
    integrals = appearance.integrals(grid)
    if integrals.is_surely_density:
        return Recognition(UNPOLARISED, "as its momentum and valence sums are a hadron's")

    called = appearance.called(name, grid.metadata.text("SetDesc") or "")
    tried = _tried(grid)
    if tried and tried[0].misfit <= FOLLOWS:
        return _among_those_followed(grid, tried, called, integrals)
    if integrals.is_hadron or (integrals.is_plainly_density and not called):
        return Recognition(UNPOLARISED, f"as {integrals}")
    if grid.metadata.entry("Lhagen_Q0") and not integrals.has_negative_quark:
        return Recognition(UNPOLARISED, "as lhagen evolved it, and recorded no other kind")
    if not tried and called:
        return Recognition(called, "as its name or description says; it has too few Q knots to try the kernels on")
    return Recognition(None, _refusal(tried, called, integrals))


def _has_knots(grid: Grid) -> bool:
    return min(len(part.x) for part in grid.subgrids) >= FEWEST


def _tried(grid: Grid) -> list[Trial]:
    """The trials on the first step that follows some kernel, or else on the step that comes nearest."""
    found = []
    for step in trials.steps(grid):
        found.append(trials.trials(step))
        if found[-1][0].misfit <= FOLLOWS:
            break
    return min(found, key=lambda tried: tried[0].misfit, default=[])


def _among_those_followed(grid: Grid, tried: list[Trial], called: Kind | None, integrals: Integrals) -> Recognition:
    best, runner_up = tried[:2]
    tied = [trial for trial in tried if trial.misfit <= min(TIE * best.misfit, FOLLOWS)]
    if len(tied) > 1:
        expected = called or (UNPOLARISED if integrals.is_plainly_density else None)
        chosen = next((trial for trial in tied if trial.kind == expected), None)
        names = " and ".join(_kernels(trial.kind) for trial in tied)
        reason = f"as its values follow the {names} kernels about equally well"
        if chosen:
            return Recognition(chosen.kind, f"{reason}, and its {'name says' if called else 'sum rules say'} so")
        return Recognition(best.kind, reason, f"is taken as {best.kind.description}, {reason}. --kind settles that")

    reason = f"as {_follows(best)}, against {_percent(runner_up)} for the {_kernels(runner_up.kind)} ones"
    if best.kind != UNPOLARISED or integrals.is_hadron:
        return Recognition(best.kind, reason)
    if sign := _sign_of_no_density(grid, called, integrals):
        doubt = (
            "follows the space-like kernels of unpolarised parton densities, but is not a proton or any other hadron: "
            f"{integrals}; and {sign}. It is taken as unpolarised. If it was evolved with the wrong kernels, --kind "
            "gives it the right ones"
        )
        return Recognition(UNPOLARISED, reason, doubt, has_sum_rules=False)
    return Recognition(UNPOLARISED, reason)


def _sign_of_no_density(grid: Grid, called: Kind | None, integrals: Integrals) -> str | None:
    if appearance.adds_heavy_quarks(grid):
        return "its heavy quarks start with a jump, as those of fragmentation functions do"
    if integrals.has_negative_quark:
        return "a light quark carries negative momentum"
    return f"its name or description suggests {called.description}" if called else None


def _kernels(kind: Kind) -> str:
    return _KERNELS.get(kind, kind.name)


def _follows(trial: Trial) -> str:
    return f"its values follow the {_kernels(trial.kind)} kernels, with a misfit of {_percent(trial)}"


def _percent(trial: Trial) -> str:
    return f"{trial.misfit:.{1 if trial.misfit < 0.1 else 0}%}"


def _refusal(tried: list[Trial], called: Kind | None, integrals: Integrals) -> str:
    if not tried:
        found = "has too few Q knots to try any kernel on"
    elif tried[0].misfit > 0.9:
        found = "follows no evolution kernel"
    else:
        found = f"follows no evolution kernel (the best, {tried[0].kind.name}, has a misfit of {_percent(tried[0])})"
    hint = f" Its name or description suggests --kind {called.name}." if called else ""
    return (
        f"{found}, and is not plainly a parton density: {integrals}. It may hold structure functions, Sivers, Collins "
        f"or beam functions, or the partons of a photon, which lhagen does not evolve.{hint} {_WAY_OUT}"
    )
