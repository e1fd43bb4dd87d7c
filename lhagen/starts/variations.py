"""Members that vary the coupling or a mass keep their distance from the central one when an option moves that."""

from dataclasses import replace

from lhagen.errors import LhagenError, warn
from lhagen.inputs.options import Options
from lhagen.qcd.scheme import same_scale
from lhagen.starts.changed_coupling import own_coupling, z_scale
from lhagen.starts.stated_theory import MASS_OPTIONS, THRESHOLD_OPTIONS, StatedTheory

SAME_COUPLING = 5e-4  # members whose couplings are this close, relatively, differ only by how they were computed


def shifted_with_centre(member: StatedTheory, central: StatedTheory, options: Options) -> Options:
    """The options for one member, given those that speak of the central one."""
    shifts = {}
    if options.alphas and (shift := _coupling_shift(member, central, options)):
        shifts["alphas"] = shift
    error_type = member.metadata.word("ErrorType") or ""
    for quark, key in MASS_OPTIONS.items():
        own, theirs = member.mass(quark), central.mass(quark)
        # Replicas that come from several fits differ in their masses, but do not vary them.
        is_variation = key in error_type or not error_type.startswith("replicas")
        if own and theirs and is_variation and not same_scale(own, theirs):
            if getattr(options, key):
                shifts[key] = own - theirs
            if given := getattr(options, THRESHOLD_OPTIONS[quark]):
                shifts[THRESHOLD_OPTIONS[quark]] = given * (own / theirs - 1)
    if not shifts:
        return options
    moved = Options.of({key: getattr(options, key) + shift for key, shift in shifts.items()}, _in_a_variation)
    values = ", ".join(f"{key} = {value:.6g}" for key, value in moved.given().items())
    warn(f"A member of {member.name} varies the theory. It keeps its distance from the central one, and gets {values}.")
    return replace(options, **moved.given())


def _in_a_variation(key: str) -> str:
    return f"{key}, once shifted for a member that varies it,"


def _coupling_shift(member: StatedTheory, central: StatedTheory, options: Options) -> float:
    q = options.alphas_q or z_scale(member.metadata)
    try:
        couplings = [own_coupling(one, options, 0) for one in (member, central)]
        values = [coupling.alphas(coupling.scheme.below(q)) for coupling in couplings if coupling]
    except LhagenError:  # --alphas replaces a coupling that cannot be read
        return 0.0
    return values[0] - values[1] if len(values) == 2 and abs(values[0] / values[1] - 1) > SAME_COUPLING else 0.0
