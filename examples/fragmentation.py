"""Fragmentation functions into a pion: charm and bottom as fits give them, and as the matching alone would."""

import numpy as np

import lhagen


def light_partons(pid, z):
    """z D at Q0, for a PDG id."""
    favoured, unfavoured = z**0.04 * (1 - z) ** 1.4, 17 * z**1.7 * (1 - z) ** 6.3
    partons = {21: 440 * z**2.9 * (1 - z) ** 8, 2: favoured, -1: favoured} | dict.fromkeys((1, -2, 3, -3), unfavoured)
    return partons.get(pid, 0 * z)


def all_partons(pid, z):
    """Charm and bottom start at their own thresholds, with these values."""
    heavy = {4: 1.2 * z**0.15 * (1 - z) ** 3.9, 5: 0.85 * z**-0.2 * (1 - z) ** 5.7}
    return heavy.get(abs(pid), light_partons(pid, z))


theory = {"kind": "fragmentation", "q0": 1, "order": "nlo", "alphas": 0.118, "mc": 1.43, "mb": 4.3}
fitted, matched = (lhagen.evolve(partons, **theory)[0] for partons in (all_partons, light_partons))

print("    z   z D_b at M_Z: with an input, and by matching alone")
for z in np.array([0.05, 0.1, 0.3, 0.5]):
    print(f"{z:5.2f}  {fitted.xfxQ(5, z, 91.1876):8.5f}  {matched.xfxQ(5, z, 91.1876):8.5f}")
