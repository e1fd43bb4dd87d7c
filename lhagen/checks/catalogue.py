"""The names of the checks, in the groups that a report lists."""

GROUPS = {
    "format": ("format", "members", "placeholder"),
    "metadata": (
        *("metadata", "ranges", "flavours", "zero-columns", "particle", "error-type", "member-types", "replica-mean"),
        *("subgrid-edges", "heavy-quark-onset", "threshold-jump", "release"),
    ),
    "coupling": (
        *("coupling-table", "coupling-coverage", "coupling-q-squared"),
        *("coupling-mz", "coupling-running", "coupling-jump"),
    ),
    "sum rules": (
        *("momentum", "momentum-drift", "valence", "flavour-order"),
        *("axial-charges", "axial-drift", "tensor-charge", "tensor-running", "gluon-transversity", "parton-momentum"),
    ),
    "evolution": (
        *("evolution", "evolution-large-x", "threshold-knots", "sparse-knots"),
        *("theory", "convention", "solution", "kind"),
    ),
    "shape": ("spikes", "kinks", "jump", "endpoint", "negative"),
}
OF_MASSES = ("subgrid-edges", "heavy-quark-onset")
# What an error of the first check brings about in the same member.
CONSEQUENCES = {
    "placeholder": (*GROUPS["sum rules"], *GROUPS["shape"], "particle", "zero-columns", "heavy-quark-onset"),
    "zero-columns": ("jump", "momentum-drift", "momentum", "valence", "particle", "flavour-order", "heavy-quark-onset"),
    "jump": ("momentum-drift",),
}
