"""Whether a table is an average of evolutions with different masses and solutions, as a combination of fits is."""

import warnings
from dataclasses import replace

import numpy as np

from lhagen.errors import LhagenWarning
from lhagen.grids.region import Region
from lhagen.inference import schemes
from lhagen.inference.candidate import Candidate
from lhagen.inference.descent import mass_knobs
from lhagen.inference.replay import legs
from lhagen.inference.sample import Sample
from lhagen.inference.table import Table
from lhagen.qcd.theory import SOLUTIONS

BOTTOM = 5
MASSES = (4.0, 4.18, 4.35, 4.5, 4.75, 4.92, 5.2)  # GeV; they span the bottom masses of today's fits
MUCH_BETTER = 0.4  # than any one theory, at the worst point
CLOSE = 3e-2


def is_mixture(table: Table, nearest: Candidate, region: Region) -> bool:
    """Fits resemble each other, so their average evolves as one slice does under the average of their theories."""
    scheme, theory = nearest.scheme, nearest.theory
    along = legs(table, theory, region)
    if not scheme.lightest < BOTTOM <= scheme.heaviest or not along or table.q[along[0].start] > MASSES[0]:
        return False
    sample = Sample(table, theory, along, region, [*scheme.thresholds, *table.borders, *schemes.onsets(table)])
    knob = mass_knobs(nearest, [BOTTOM])[0]
    parts = [replace(nearest.set(knob, mass), solution=solution) for mass in MASSES for solution in SOLUTIONS]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LhagenWarning)
        residuals = np.array([sample.residuals(part.making(table)) for part in [nearest, *parts]]).T

    from scipy.optimize import nnls  # type: ignore[import-untyped]

    heavy = 100 * np.linalg.norm(residuals, axis=0).min()  # the weight of the row that makes the shares sum to 1
    shares, _ = nnls(np.vstack([residuals, np.full(residuals.shape[1], heavy)]), np.append(0 * residuals[:, 0], heavy))
    return bool(np.abs(residuals @ shares).max() < min(CLOSE, MUCH_BETTER * np.abs(residuals).max(axis=0).min()))
