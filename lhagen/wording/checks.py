"""Templates."""

TEMPLATES: dict[str, str | tuple[str, ...]] = {}
