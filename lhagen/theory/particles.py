"""The valence quarks that a particle's code stands for (Particle Data Group, Monte Carlo numbering scheme)."""

import re
from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.grids.metadata import Metadata

PROTON, POMERON, REGGEON = 2212, 990, 110
QUARKS = 5  # valence numbers are those of d, u, s, c and b
_NAMES = {
    PROTON: "a proton",
    -PROTON: "an antiproton",
    2112: "a neutron",
    -2112: "an antineutron",
    211: "a positive pion",
    -211: "a negative pion",
    111: "a neutral pion",
    321: "a positive kaon",
    -321: "a negative kaon",
    22: "a photon",
    POMERON: "a pomeron",
    REGGEON: "a reggeon",
}
_OTHER_HADRON = re.compile(
    r"nucle(us|i|ar)|fullnuc|neutron|deuter|isoscalar|\blead\b|anti-?proton|pion|kaon|meson|baryon|hyperon|pomeron"
    r"|diffractive|photon pdf|resolved photon"
)


@dataclass(frozen=True)
class Particle:
    """`family` is baryon, meson, nucleus (whose valence numbers are per nucleon), exchange or pointlike."""

    name: str
    family: str
    valence: tuple[float, ...] = (0,) * QUARKS


def stated_code(metadata: Metadata) -> int | None:
    text = metadata.text("Particle") or ""
    return int(text) if re.fullmatch(r"[+-]?\d{1,10}", text) and int(text) else None


def names_another(metadata: Metadata) -> bool:
    """Whether the description speaks of something else than a proton."""
    return bool(
        _OTHER_HADRON.search(" ".join(metadata.text(key) or "" for key in ("SetDesc", "Lhagen_SourceDesc")).lower())
    )


def stated(metadata: Metadata, is_described: bool) -> Particle | None:
    """What a set says that it describes, by its code or by default. None is any hadron."""
    if code := stated_code(metadata):
        return of_code(code)
    is_ours = metadata.entry("Lhagen_Version") is not None  # lhagen states the particle of every proton
    return (
        of_code(PROTON)
        if is_described and not (is_ours or metadata.entry("Particle") or names_another(metadata))
        else None
    )


def of_code(code: int) -> Particle | None:
    """None for a code that says nothing of valence quarks."""
    number, sign = abs(code), int(np.sign(code))
    if number in (22, POMERON, REGGEON) or 11 <= number <= 16:
        return Particle(_NAMES.get(code, "a lepton"), "exchange" if number in (POMERON, REGGEON) else "pointlike")
    if number >= 10**9:  # 10LZZZAAAI
        protons, nucleons = number // 10**4 % 1000, number // 10 % 1000
        if number // 10**7 != 100 or not protons <= nucleons > 0:
            return None
        name = f"{'a ' if sign > 0 else 'an anti'}nucleus with A = {nucleons} and Z = {protons}"
        return Particle(name, "nucleus", tuple(sign * count for count in nucleus(protons / nucleons).valence))
    quarks = [int(digit) for digit in str(number // 10 % 1000)]
    if len(quarks) < 2 or not all(1 <= quark <= QUARKS for quark in quarks):
        return None
    valence = np.zeros(QUARKS)
    if len(quarks) == 3:
        np.add.at(valence, np.array(quarks) - 1, sign)
        return Particle(_NAMES.get(code, "a baryon"), "baryon", tuple(valence))
    if number not in (130, 310):  # K_L and K_S are even mixtures
        heavier, lighter = quarks
        sign *= -1 if heavier % 2 else 1  # a positive code has the heavier quark if it is up-type, else its antiquark
        np.add.at(valence, [heavier - 1, lighter - 1], [sign, -sign])
    return Particle(_NAMES.get(code, "a meson"), "meson", tuple(valence))


def nucleus(share: float) -> Particle:
    """The mean nucleon of a nucleus with this share of protons."""
    return Particle(f"a nucleus with Z/A = {share:.2f}", "nucleus", (2 - share, 1 + share, 0, 0, 0))


def nearest(valence: RealArray) -> list[Particle]:
    """The baryon or meson, if there is one, and the nucleus that are nearest to some valence numbers."""
    found, whole = [], np.rint(valence) + 0.0
    if (count := (np.abs(whole).sum(), abs(whole.sum()))) in ((0, 0), (2, 0), (3, 3)):
        named = (particle for code in _NAMES if (particle := of_code(code)) and particle.valence == tuple(whole))
        family = "baryon" if count[1] else "meson"
        plain = Particle(f"a {family}", family, tuple(whole))
        found.append(next(named, plain) if whole.any() else Particle("a particle with no net quarks", "meson"))
    return [*found, nucleus(float(np.clip((valence[1] - valence[0] + 1) / 2, 1 / 3, 2 / 3)))]
