"""The keys in which our sets record the theory options that LHAPDF has no key for."""

from lhagen.errors import LhagenError
from lhagen.grids.metadata import Metadata
from lhagen.inputs.options import Options

KEYS = {
    "solution": "Lhagen_Solution",
    "kind": "Lhagen_Kind",
    "n3lo_variation": "Lhagen_N3LOVariation",
    "scale_ratio": "Lhagen_ScaleRatio",
    "coupling_switch": "Lhagen_CouplingSwitch",
    "mass_scheme": "Lhagen_MassScheme",
    "intrinsic": "Lhagen_Intrinsic",
    "timelike_matching": "Lhagen_TimelikeMatching",
    "qed": "Lhagen_QED",
    "alpha": "Lhagen_Alpha",
    "alpha_q": "Lhagen_AlphaQ",
    "leptons": "Lhagen_Leptons",
}
# What a missing key means, where a member may have to say so against the .info.
WHEN_MISSING = {"kind": "unpolarised", "scale_ratio": 1.0, "mass_scheme": "pole", "intrinsic": False, "qed": "none"}
_SET_TYPES = {"fragfn": "fragmentation", "timelike": "fragmentation"}  # LHAPDF's word, and NeoPDF's


def recorded_options(metadata: Metadata) -> Options:
    values = {option: metadata.word(key) for option, key in KEYS.items()}
    values["kind"] = values["kind"] or _SET_TYPES.get(metadata.word("SetType") or "")
    return Options.of(values, lambda option: f"{metadata.required(KEYS[option]).place}: {KEYS[option]}")


def threshold_ratio(options: Options) -> float:
    """At how many times its threshold a quark becomes active in the coupling."""
    return (options.scale_ratio or 1.0) if options.coupling_switch != "mur" else 1.0


def is_readable(metadata: Metadata, option: str) -> bool:
    try:
        Options.of({option: metadata.word(KEYS[option])})
    except LhagenError:
        return False
    return True
