"""How the gluon at 100 GeV depends on alpha_s, for one input: an operator for each theory, in a pool of processes."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import lhagen

X, X0 = [1e-4, 1e-2, 0.3], np.append(np.geomspace(1e-4, 0.1, 25, endpoint=False), np.linspace(0.1, 1, 46))
COUPLINGS = (0.116, 0.118, 0.120)


def make_operator(alphas):
    return lhagen.operator(x=X, q=100, x0=X0, q0=1.3, order="nlo", alphas=alphas, mc=1.4, mb=4.75)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        operators = list(pool.map(make_operator, COUPLINGS))

    # The operators share x0, so one table serves them all.
    pids, sea = operators[0].pids, 0.19 * X0**-0.1 * (1 - X0) ** 6
    partons = {21: 1.7 * X0**-0.1 * (1 - X0) ** 5, -1: sea, -2: sea}
    partons |= {1: 3.1 * X0**0.8 * (1 - X0) ** 4 + sea, 2: 5.1 * X0**0.8 * (1 - X0) ** 3 + sea}
    xf0 = np.stack([partons.get(pid, 0 * X0) for pid in pids], axis=-1)

    print("alpha_s   x g at x =", *X)
    for alphas, op in zip(COUPLINGS, operators, strict=True):
        print(f"{alphas:.3f}  ", *(f"{value:10.5f}" for value in op(xf0)[0, :, pids.index(21)]))
