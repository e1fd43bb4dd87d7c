"""Turns a function into an LHAPDF set, checks the set, and reads it back as LHAPDF would."""

import lhagen


def les_houches(pid, x):
    """x f at Q0, for a PDG id."""
    dbar = 0.1939875 * x**-0.1 * (1 - x) ** 6
    ubar = (1 - x) * dbar
    strange = 0.2 * (ubar + dbar)
    up, down = 5.1072 * x**0.8 * (1 - x) ** 3 + ubar, 3.06432 * x**0.8 * (1 - x) ** 4 + dbar
    partons = {21: 1.7 * x**-0.1 * (1 - x) ** 5, 1: down, 2: up, 3: strange, -1: dbar, -2: ubar, -3: strange}
    return partons.get(pid, 0 * x)


theory = {"q0": 1.3, "order": "nlo", "alphas": 0.118, "mc": 1.4, "mb": 4.75}
written = lhagen.evolve(les_houches, **theory, x_min=1e-6, q_max=1e4, output="out/Example", force=True)

print(f"Wrote {written.path}. Its validation says: {lhagen.validate(written).verdict}.")
print(f"x g(0.01, 100 GeV) = {written[0].xfxQ(21, 0.01, 100):.6f} from the table")
print(f"x g(0.01, 100 GeV) = {lhagen.evolve(les_houches, **theory)[0].xfxQ(21, 0.01, 100):.6f} with no table")
