"""The names of the checks that need no evolution."""

GROUPS = {
    "format": ("format", "members"),
    "metadata": (
        *("metadata", "ranges", "flavours", "zero-columns", "error-type", "replica-mean"),
        *("subgrid-edges", "heavy-quark-onset", "threshold-jump"),
    ),
    "coupling": ("coupling-table", "coupling-coverage", "coupling-q-squared", "coupling-mz", "coupling-running"),
    "sum rules": ("momentum", "valence", "flavour-order"),
    "shape": ("spikes", "kinks", "negative"),
}

# An error of one of these explains why a table differs from its own evolution. The most telling comes first.
CAUSES = ("zero-columns", "flavour-order", "coupling-q-squared", "subgrid-edges", "heavy-quark-onset", "spikes")
