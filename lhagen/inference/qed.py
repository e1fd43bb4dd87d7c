"""Whether and how a source is evolved with QED, where the user and its keys do not say."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import log, pi
from typing import Any

import numpy as np

from lhagen.errors import LhagenError, LhagenWarning
from lhagen.grids.subgrid import Grid
from lhagen.inference import photon
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import LEPTONS, PHOTON
from lhagen.qcd.qed import QED
from lhagen.qcd.theory import Theory
from lhagen.starts import contradictions, recorded
from lhagen.starts.chosen_theory import resolve
from lhagen.starts.stated_theory import StatedTheory

FOLLOWS = 1e-2  # a photon whose moments miss by more follows no QED that lhagen has
TIE = 3  # fits whose deviations differ by less than this factor are about as good
MEASURED_ALPHA = 1 / 127.9  # at M_Z
USUAL, POSSIBLE = 0.04, 0.25  # how far a set's α may be from that without remark, and at all


@dataclass(frozen=True)
class QEDCompletion:
    """The options with those of QED filled in, sentences on why, and sentences on what the values do not bear out.

    `followed` are the options that the table's photon follows, whatever the user asks for.
    """

    options: Options
    reasons: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    followed: Mapping[str, Any] = field(default_factory=dict)


def completed(source: Source, options: Options, grid: Grid | None) -> QEDCompletion:
    """For unpolarised densities, from the first member's table if there is one. It neither warns nor refuses."""
    metadata = grid.metadata if grid else source.stated
    held = {*source.pids, *(_filled(grid) if grid else ())}
    is_recorded = source.theory or metadata.entry(recorded.KEYS["qed"])
    if is_recorded or PHOTON not in held or options.qed == "none" or (options.method == "paper" and not options.qed):
        return QEDCompletion(options)

    statement = StatedTheory(source.name, metadata, contradictions.heaviest_stored(grid) if grid else 3)
    theory = _own_theory(statement, options)
    fit = _likeliest(photon.fits(grid, theory)) if grid and theory else None
    stores_leptons = bool(held & set(LEPTONS))
    if theory and fit and fit.deviation < FOLLOWS and _off(fit.qed) < POSSIBLE:
        return _as_fitted(source.name, options, fit, theory, stores_leptons)

    is_lo = (options.order == "lo") if options.order else (theory is not None and theory.order == 0)
    assumed = {"qed": "lo" if is_lo else "mixed", "leptons": stores_leptons}
    reasons = () if options.qed else (f"QED, as {source.name} has a photon. --qed none leaves it out.",)
    doubts: tuple[str, ...] = ()
    if fit:
        doubts = (
            f"The photon of {source.name} follows no QED evolution that lhagen has: the nearest misses its moments by "
            f"{fit.deviation:.1e}, with 1/alpha(M_Z) = {1 / fit.qed.alpha:.4g}. The source's photon will "
            "not be reproduced. --qed none leaves it out.",
        )
    return QEDCompletion(_filled_in(options, assumed), reasons, doubts)


def _as_fitted(
    name: str, options: Options, fit: photon.PhotonFit, theory: Theory, stores_leptons: bool
) -> QEDCompletion:
    """An option that the user gives changes that alone: the others stay those of the source."""
    qed = replace(fit.qed, alpha=1 / round(1 / fit.qed.alpha, 3))
    values: dict[str, object] = {"qed": qed.order, "leptons": qed.leptons}
    if options.alpha is None:
        q = options.alpha_q or qed.alpha_q
        at_q = 4 * pi * float(qed.a(np.array(2 * log(q)), theory.scheme.below(q).nf, theory.scheme))
        values |= {"alpha": at_q, "alpha_q": q}
    filled = _filled_in(options, values)
    reasons = [
        f"The photon of {name} follows {qed}, to {fit.deviation:.0e} in its moments above {photon.Q_RANGE[0]:g} GeV. "
        "--qed none leaves it out."
    ]
    if filled.leptons and not stores_leptons:
        reasons.append("The source stores no leptons, so they start from zero at Q0 and are not the hadron's own.")
    doubts = []
    if _off(qed) > USUAL:
        doubts.append(
            f"The photon of {name} grows as if 1/alpha(M_Z) were {1 / qed.alpha:.4g}. "
            f"The measured value is {1 / MEASURED_ALPHA:.4g}."
        )
    followed = {"qed": qed.order, "leptons": qed.leptons, "alpha": qed.alpha, "alpha_q": qed.alpha_q}
    return QEDCompletion(filled, tuple(reasons), tuple(doubts), followed)


def _likeliest(fits: list[photon.PhotonFit]) -> photon.PhotonFit | None:
    """The best fit, or one nearly as good whose α is usual: a lower order can mimic a higher with a smaller α."""
    rivals = [fit for fit in fits if fit.deviation <= TIE * fits[0].deviation]
    return min(rivals, key=lambda fit: _off(fit.qed) > USUAL, default=None)


def _off(qed: QED) -> float:
    return abs(qed.alpha / MEASURED_ALPHA - 1)


def _filled_in(options: Options, values: Mapping[str, Any]) -> Options:
    return replace(options, **{key: value for key, value in values.items() if getattr(options, key) is None})


def _filled(grid: Grid) -> list[int]:
    """The ids that are not zero throughout the table's lowest and highest Q."""
    ends = [(grid.subgrids[0], 0), (grid.subgrids[-1], len(grid.subgrids[-1].q) - 1)]
    return [
        pid for part, iq in ends for pid, column in zip(part.pids, part.at_knots([iq]).T, strict=True) if column.any()
    ]


def _own_theory(statement: StatedTheory, options: Options) -> Theory | None:
    """The theory that the source states, or that the options complete if it states none."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LhagenWarning)
        for given in (Options(), options):
            with suppress(LhagenError):
                return resolve(statement, given)
    return None
