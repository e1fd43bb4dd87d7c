"""A least-squares fit of five parameters at Q0 to pseudo-data at higher scales, with NNLO evolution.

The data are the gluon and the charge-weighted quark sum, evolved from known parameters and smeared by 1%.
"""

import numpy as np
from scipy.optimize import least_squares

import lhagen

THEORY = {"q0": 1.3, "order": "nnlo", "alphas": 0.118, "mc": 1.4, "mb": 4.75}
NAMES = ("gluon norm", "gluon small-x power", "gluon large-x power", "sea norm", "up large-x power")
TRUE = np.array([1.7, -0.1, 5.0, 0.19, 3.0])

x, q = np.geomspace(1e-4, 0.6, 25), np.geomspace(2, 200, 8)
op = lhagen.operator(x=x, q=q, **THEORY)


def partons(parameters, x):
    """x f at Q0 by PDG id. Parameters of the shape [..., 5] give values of the shape [..., x]."""
    norm, small, large, sea_norm, up_large = np.moveaxis(parameters, -1, 0)[..., None]
    sea = sea_norm * x**-0.1 * (1 - x) ** 6
    up, down = 5.1 * x**0.8 * (1 - x) ** up_large + sea, 3.1 * x**0.8 * (1 - x) ** 4 + sea
    return {21: norm * x**small * (1 - x) ** large, 1: down, 2: up, 3: 0.4 * sea, -1: sea, -2: sea, -3: 0.4 * sea}


def observables(xf):
    """From xf[..., q, x, flavour] to one list of data points."""
    pids = np.array(op.pids)
    charges = np.where(pids == 21, 0, np.where(pids % 2, 1 / 9, 4 / 9))
    both = np.stack([xf @ charges, xf[..., op.pids.index(21)]], axis=-1)
    return both.reshape(*xf.shape[:-3], -1)


def predictions(parameters):
    xf0 = np.zeros((*parameters.shape[:-1], len(op.x0), len(op.pids)))
    for pid, values in partons(parameters, op.x0).items():
        xf0[..., op.pids.index(pid)] = values
    return observables(op(xf0))


# The pseudo-data come from lhagen.evolve, which chooses its own knots.
truth = lhagen.evolve(lambda pid, x: partons(TRUE, x).get(pid, 0 * x), **THEORY)[0]
exact = observables(truth.xfxQ(np.array(op.pids), x[:, None], q[:, None, None]))
errors = 0.01 * np.abs(exact)
data = exact + errors * np.random.default_rng(1).normal(size=len(exact))


def residuals(parameters):
    return (predictions(parameters) - data) / errors


def jacobian(parameters, step=1e-5):
    """All ten shifted inputs go through the operator in one call."""
    shifts = step * np.eye(len(parameters))
    up, down = residuals(parameters + np.array([shifts, -shifts]))
    return (up - down).T / (2 * step)


fit = least_squares(residuals, x0=[1.0, 0.0, 4.0, 0.3, 4.0], jac=jacobian)
uncertainties = np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac)))

print(f"chi2 = {2 * fit.cost:.0f} for {len(data)} points, after {fit.nfev} steps")
for name, value, uncertainty, true in zip(NAMES, fit.x, uncertainties, TRUE, strict=True):
    print(f"{name:20} {value:8.4f} +- {uncertainty:.4f}   true: {true:g}")
