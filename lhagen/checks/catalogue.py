"""The names of the checks that need no evolution, and which of them explain others."""

from collections.abc import Iterable
from dataclasses import replace

from lhagen.checks import kinds
from lhagen.checks.findings import ERROR, NOTE, Observation

GROUPS = {
    "format": ("format", "members", "placeholder"),
    "metadata": (
        *("metadata", "ranges", "flavours", "zero-columns", "particle", "error-type", "member-types", "replica-mean"),
        *("subgrid-edges", "heavy-quark-onset", "threshold-jump"),
    ),
    "coupling": (
        *("coupling-table", "coupling-coverage", "coupling-q-squared"),
        *("coupling-mz", "coupling-running", "coupling-jump"),
    ),
    "sum rules": ("momentum", "momentum-drift", "valence", "flavour-order", *kinds.CHECKS),
    "shape": ("spikes", "kinks", "jump", "endpoint", "negative"),
}

# An error of one of these explains why a table differs from its own evolution. The most telling comes first.
CAUSES = (
    *("placeholder", "zero-columns", "jump", "momentum-drift", "flavour-order", "gluon-transversity"),
    *("coupling-q-squared", "subgrid-edges", "heavy-quark-onset", "spikes"),
)
# A warning of one of these fails no set by itself. But if the evolution fails, and no theory fits, it is the cause.
SUSPECTS = ("momentum-drift", "endpoint")

# What an error of the first check brings about in the same member.
_CONSEQUENCES = {
    "placeholder": (*GROUPS["sum rules"], *GROUPS["shape"], "particle", "zero-columns", "heavy-quark-onset"),
    "zero-columns": (
        *("jump", "momentum-drift", "momentum", "valence", "particle"),
        *("flavour-order", "heavy-quark-onset"),
    ),
    "jump": ("momentum-drift",),
}


def folded(observations: Iterable[Observation]) -> list[Observation]:
    """The observations of one member, with each cause naming its consequences in their place."""
    kept = list(observations)
    for check, consequences in _CONSEQUENCES.items():
        cause = next((one for one in kept if (one.check, one.severity) == (check, ERROR)), None)
        follow = [one for one in kept if one.check in consequences and one.severity != NOTE]
        if cause and follow:
            names = ", ".join(dict.fromkeys(one.check for one in follow))
            whole = replace(cause, message=f"{cause.message} It also shows in: {names}.")
            kept = [whole if one is cause else one for one in kept if one not in follow]
    return kept
