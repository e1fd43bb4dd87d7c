"""The `lhagen evolve` command that makes a consistent set under the theory that a set's values follow."""

import re
import shlex
from collections.abc import Sequence

from lhagen.audit.followed import Followed
from lhagen.errors import ranges
from lhagen.inference.candidate import ALPHAS, Knob
from lhagen.inputs.options import THEORY, Options, flag
from lhagen.inputs.source import Source
from lhagen.qcd.kinds import ORDERS
from lhagen.starts.stated_theory import MASS_OPTIONS, THRESHOLD_OPTIONS


def command(
    source: Source, given: Options, followed: Followed, members: Sequence[int], start: float | None
) -> str | None:
    """`given` are the user's options, and `members` those that can be read. `start` replaces the first scale."""
    place = source.recipe.get("source")
    if not (followed.inference.fits and source.files and isinstance(place, str)):
        return None
    options, corrections = given.given(THEORY), _corrections(followed)
    if "alphas" in corrections:
        options.pop("alphas_q", None)
    options |= corrections
    options.pop("members", None)
    for rival, other in (("ffns", "nf_max"), ("nf_max", "ffns")):
        if rival in options and getattr(given, rival) is None:
            options.pop(other, None)
    if source.chosen is None and list(members) != list(range(source.size)):
        options["members"] = ranges(members)
    if start and "q0" not in options:
        options |= {"q0": start, "q_min": start}
    words = ["lhagen", "evolve", place if not place.startswith("-") else f"./{place}"]
    for key, value in options.items():
        if isinstance(value, bool):
            words.append(flag(key if value else f"no_{key}"))
        else:
            words += [flag(key), f"{value:.9g}" if isinstance(value, float) else str(value)]
    return shlex.join([*words, "-o", re.sub(r"[^A-Za-z0-9_-]", "_", source.name) + "_consistent"])


def _corrections(followed: Followed) -> dict[str, object]:
    """The options that lead from the stated theory to the followed one."""
    claim, best = followed.claim, followed.best
    stated, scheme = claim.candidate, best.scheme
    subjects = {one.subject for one in followed.contradictions if not one.onset}
    options: dict[str, object] = {}
    if claim.is_guess or "order" in subjects:
        options["order"] = ORDERS[best.order]
    if best.order and best.solution != (claim.solution or "exact"):
        options["solution"] = best.solution

    if scheme.msbar and not stated.scheme.msbar:
        options["mass_scheme"] = "msbar"

    flavours = scheme.lightest, scheme.heaviest
    if is_rebuilt := claim.is_guess or flavours != (stated.scheme.lightest, stated.scheme.heaviest):
        options["nf_max" if scheme.thresholds else "ffns"] = scheme.heaviest
    if is_rebuilt or "coupling" in subjects:
        options["alphas"] = followed.rounded(ALPHAS)
        options["alphas_order"] = ORDERS[best.loops - 1]
    for quark in followed.quarks:
        is_unstated = claim.is_guess or quark not in claim.masses
        if is_unstated or MASS_OPTIONS[quark] in subjects:
            options[MASS_OPTIONS[quark]] = followed.rounded(Knob("mass", quark))
        if THRESHOLD_OPTIONS[quark] in subjects:
            options[THRESHOLD_OPTIONS[quark]] = followed.rounded(Knob("threshold", quark))
    return options
